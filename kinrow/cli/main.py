"""The `kinrow` command: runs one subcommand, and turns its failure into a message and a status."""

import contextlib
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from kinrow.cli.parser import build_parser
from kinrow.core.errors import KinrowError


def _fail(message: object, status: int) -> int:
    with contextlib.suppress(OSError):
        print(f"kinrow: {message}", file=sys.stderr)
    return status


def main(argv: Sequence[str] | None = None) -> int:
    # BLAS starts a thread a core when NumPy is imported, and kinrow would never use them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        arguments = build_parser().parse_args(argv)
        module, function = arguments.handler
        status: int | None = getattr(import_module(f"kinrow.cli.{module}"), function)(arguments)
        sys.stdout.flush()
    except KinrowError as error:
        return _fail(error, error.exit_status)
    except KeyboardInterrupt:
        return _fail("stopped by Ctrl-C", 130)
    except MemoryError:
        return _fail("out of memory; use fewer workers or smaller settings", 1)
    except BrokenPipeError:  # as under `| head`; Python would complain again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else error, 1)
    return status or 0
