"""Starts a command as a fork of the test's process, which saves importing everything again."""

import io
import logging
import os
import signal
import sys
import traceback
import warnings
from functools import partial

from kinrow.cli.main import main


def _run_and_exit(function):
    status = 1
    try:
        os.closerange(3, os.sysconf("SC_OPEN_MAX"))  # Popen returns once its own pipe is closed
        for number in (signal.SIGPIPE, signal.SIGXFSZ):  # as in a new interpreter
            signal.signal(number, signal.SIG_IGN)
        streams = (io.FileIO(descriptor, "w", closefd=False) for descriptor in (1, 2))
        sys.stdout, sys.stderr = (io.TextIOWrapper(each, write_through=True) for each in streams)
        # pytest collects logs and warnings, which a real command would print.
        logging.root.handlers.clear()
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.showwarning = lambda message, *place: print(message, file=sys.stderr)
        status = function()
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status or 0)


def fork(shell, function, **options):
    """As `shell.start`, for a function that gives an exit status."""
    return shell.start(program=["true"], preexec_fn=partial(_run_and_exit, function), **options)


def fork_kinrow(shell, *arguments):
    return fork(shell, partial(main, list(map(str, arguments))))
