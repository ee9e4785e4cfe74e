"""Writes files so that a kill or a full disk never leaves half of one."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from kinrow.common.errors import KinrowError

PARTIAL = ".partial"
_NAME_KEPT = 50  # characters, so that a temporary name stays within the usual 255 bytes
_LINKED_BYTES = 16 << 20  # a file of this size or more is linked, not copied


class WriteError(KinrowError):
    def __init__(self, path: Path, error: OSError) -> None:
        super().__init__(f"cannot write {path}: {error.strerror or error}")


def sync_folder(folder: Path) -> None:
    with contextlib.suppress(OSError):  # some network file systems cannot sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _temporary_name(path: Path) -> Path:
    return path.with_name(f".{path.name[:_NAME_KEPT]}.{os.getpid()}{PARTIAL}")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Gives a temporary file, which is then synced and renamed to `path`."""
    partial = _temporary_name(path)
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise WriteError(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
    sync_folder(path.parent)


def copy_file(source: Path, path: Path) -> None:
    """Copies a file atomically. A large one is hard-linked, where the file system allows."""
    partial = _temporary_name(path)
    with contextlib.suppress(OSError):
        if source.stat().st_size >= _LINKED_BYTES:
            try:
                os.link(source, partial)
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)
            sync_folder(path.parent)
            return
    with replacing(path) as file, source.open("rb") as original:
        shutil.copyfileobj(original, file)


def encode_text(text: str) -> bytes:
    """Encodes text as UTF-8. A path in it that is not UTF-8 keeps its own bytes."""
    return text.encode(errors="surrogateescape")


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(encode_text(text))
