"""Keeps large shared values in memory files, which the parent writes once and every worker reads.

Through the pipes, the parent would copy each value once for each worker, and the others would wait.
"""

import contextlib
import mmap
import os
import pickle
import tempfile
from collections.abc import Collection
from typing import IO, Any

MAX_FILES = 128  # a message carries at most 253 descriptors, and a process may have only 1,024
_MIN_BYTES = 1 << 16


def _unnamed_file() -> IO[bytes]:
    if hasattr(os, "memfd_create"):
        return os.fdopen(os.memfd_create("kinrow"), "w+b")
    return tempfile.TemporaryFile()


class PayloadFiles:
    def __init__(self) -> None:
        self._files: dict[int, IO[bytes]] = {}

    def offer(self, key: int, payload: bytes) -> bytes | int:
        """Returns the descriptor of a file that holds the payload, or else the payload itself."""
        if key not in self._files and len(payload) >= _MIN_BYTES and len(self._files) < MAX_FILES:
            with contextlib.suppress(OSError), contextlib.ExitStack() as on_failure:
                file = on_failure.enter_context(_unnamed_file())
                file.write(payload)
                file.flush()
                self._files[key] = file
                on_failure.pop_all()
        return self._files[key].fileno() if key in self._files else payload

    def keep_only(self, keys: Collection[int]) -> None:
        for key in self._files.keys() - keys:
            with self._files.pop(key) as file:
                file.truncate(0)  # a worker that was forked meanwhile has it open too


def load_file(descriptor: int) -> Any:
    """Unpickles the value in a file, and closes the descriptor."""
    with open(descriptor, "rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data:
        return pickle.loads(data)
