"""The `kinrow` command: runs one subcommand, and turns its failure into a message and a status."""

import codecs
import contextlib
import gc
import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import TextIO

from kinrow.cli.parser import argument_warnings, flag_name, parse_arguments
from kinrow.common.errors import InputError, KinrowError, SettingError
from kinrow.common.user_code import diverted_prints


def _escape(error: UnicodeError) -> tuple[str, int]:
    """A byte of a path that is not UTF-8 is shown as that byte, not as Python's stand-in for it."""
    assert isinstance(error, UnicodeEncodeError)
    escaped = error.object[error.start : error.end].encode("ascii", "backslashreplace")
    return escaped.decode().replace("\\udc", "\\x"), error.end


def _prepare_streams() -> None:
    """A closed standard stream becomes /dev/null. Otherwise the next file that is opened would get
    its descriptor, and with it the output of child processes."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, os.O_RDWR)  # the lowest free one, so the closed one
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode))
    codecs.register_error("kinrow.escape", _escape)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="kinrow.escape")


def _flush_or_discard(stream: TextIO) -> None:
    """Python flushes again as it exits, and would report a failure there with status 120."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _say(message: object) -> None:
    with contextlib.suppress(OSError):
        print(f"kinrow: {message}", file=sys.stderr)


def _fail(message: object, status: int) -> int:
    _say(message)
    return status


def _run_command(arguments: Namespace) -> int | None:
    from kinrow.cli.output import Output  # late, so that `--help` is quick

    try:
        spec, given = arguments.spec, vars(arguments)
        checked = (
            spec.of(**{name: given[name] for name in spec.model_fields}) if spec else arguments
        )
        for warning in argument_warnings(arguments):
            _say(f"warning: {warning}")
        with diverted_prints(), Output(arguments) as output:
            status: int | None = arguments.run(checked, output)
    except SettingError as error:
        flag = arguments.spec.flags().get(error.key) if arguments.spec else None
        name = flag.metavar if flag and flag.positional else flag_name(error.key)
        raise InputError(f"{name}: {error.problem}") from None
    return status


def _parsed(argv: Sequence[str] | None) -> Namespace:
    """Reads the command line, which imports the command. In a process of its own, what is imported
    lasts to the end, so the collector is spared going through it."""
    if argv is not None:
        return parse_arguments(argv)
    gc.disable()
    try:
        return parse_arguments(sys.argv[1:])
    finally:
        gc.freeze()
        gc.enable()


def _run(argv: Sequence[str] | None) -> int:
    try:
        status = _run_command(_parsed(argv))
        sys.stdout.flush()
    except KinrowError as error:
        return _fail(error, error.exit_status)
    except KeyboardInterrupt:
        return _fail("stopped by Ctrl-C", 130)
    except MemoryError:
        return _fail("out of memory; use fewer workers or smaller settings", 1)
    except BrokenPipeError:  # as under `| head`
        return 1
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else error, 1)
    return status or 0


def main(argv: Sequence[str] | None = None) -> int:
    # BLAS starts a thread a core when NumPy is imported, and kinrow would never use them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _prepare_streams()
    try:
        return _run(argv)
    finally:
        _flush_or_discard(sys.stdout)
        _flush_or_discard(sys.stderr)
