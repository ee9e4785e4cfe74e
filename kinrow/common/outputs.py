"""Writes the output files that users name, which may be symlinks, FIFOs, devices or /dev/stdout."""

import contextlib
import os
import re
import stat
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from kinrow.common.disk import WriteError, encode_text, replacing
from kinrow.common.errors import BusyError, InputError

STANDARD_OUTPUT = "/dev/stdout"
_RUN_FILES = (".npz", ".yaml", ".json", ".jsonl")


def _open_descriptor(path: Path) -> int | None:
    """Returns the descriptor that this process has open for a path such as /dev/stdout. Opening the
    path afresh would truncate a file that the shell opened with `>>`."""
    named = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d{1,9})", str(path))
    for descriptor in [int(named[1])] if named else [1, 2]:
        with contextlib.suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def is_stream(path: Path) -> bool:
    """Tells whether the path must be written in place, since it cannot be replaced."""
    try:
        return not stat.S_ISREG(path.stat().st_mode) or _open_descriptor(path) is not None
    except FileNotFoundError:
        return False


def is_standard_output(path: Path) -> bool:
    """Tells whether the path is standard output, other than a terminal or /dev/null."""
    return _open_descriptor(path) == 1 and not path.is_char_device()


def _would_overwrite(path: Path, source: Path) -> bool:
    with contextlib.suppress(OSError, ValueError):
        if source.is_dir():
            target = path.resolve()
            return target.suffix in _RUN_FILES and target.is_relative_to(source.resolve())
        return path.samefile(source)
    return False


def check_output(path: Path, inputs: Iterable[str | Path] = ()) -> None:
    """Raises InputError if the path cannot be written, or is one of the command's inputs.

    An input that is a folder stands for the files that a run keeps there.
    """
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file")
        if path.is_file() and any(_would_overwrite(path, Path(each)) for each in inputs):
            raise InputError(f"{path} is one of the files to read; name another")
        if not is_stream(path):
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
        if path.exists() and _open_descriptor(path) is None and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: Permission denied")
    except FileNotFoundError:
        raise InputError(f"cannot write {path}; name a file in a folder that exists") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def open_in_place(path: Path) -> BinaryIO:
    """Opens the path itself, for output that is read while it grows."""
    descriptor = _open_descriptor(path)
    return path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb")


@contextlib.contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """Raises BusyError if another process is writing this file, which need not exist yet."""
    from filelock import FileLock, Timeout  # late, since it is slow to import

    file = path.resolve()
    lock = file.with_name(f".{zlib.crc32(os.fsencode(file.name)):08x}.lock")  # for a long name too
    try:
        held = FileLock(lock).acquire(timeout=0)
    except Timeout:
        raise BusyError(f"another process is writing {path}; name another file") from None
    except OSError as error:
        raise WriteError(path, error) from None
    with held:
        try:
            yield
        finally:
            lock.unlink(missing_ok=True)


@contextlib.contextmanager
def output_file(path: Path) -> Iterator[BinaryIO]:
    """Opens a path for writing. A regular file, or a symlink's target, is replaced whole or not at
    all, and anything else is written in place."""
    try:
        if is_stream(path):
            with open_in_place(path) as file:
                yield file
        else:
            target = path.resolve() if path.is_symlink() else path
            with sole_writer(path), replacing(target) as file:
                yield file
    except OSError as error:
        raise WriteError(path, error) from error


def write_output(path: Path, text: str) -> None:
    with output_file(path) as file:
        file.write(encode_text(text))
