"""Arrays that only grow, so that a round writes only the rows that it added.

Each is a file of raw rows. A checkpoint holds the index, which gives each array's type, shape and
checksum. Bytes past what the index gives are from a round that was not saved, and are overwritten.
"""

import math
import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.disk import WriteError, sync_folder
from kinrow.common.errors import InputError

SUFFIX = ".part"


class Parts:
    def __init__(self, folder: Path, index: dict[str, dict[str, Any]] | None = None) -> None:
        self._folder = folder
        self.index = index or {}

    def append(self, name: str, rows: Array) -> None:
        """The rows count as saved once the index is."""
        path, data = self._folder / (name + SUFFIX), rows.tobytes()
        empty = {"dtype": rows.dtype.str, "shape": [0, *rows.shape[1:]], "crc32": 0}
        entry = self.index.get(name, empty)
        try:
            self._folder.mkdir(exist_ok=True)
            with path.open("ab") as file:
                file.truncate(_size(entry))
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise WriteError(path, error) from error
        if entry is empty:
            sync_folder(self._folder)
        shape = [entry["shape"][0] + len(rows), *rows.shape[1:]]
        self.index[name] = entry | {"shape": shape, "crc32": zlib.crc32(data, entry["crc32"])}

    def read(self, name: str) -> Array:
        path, entry = self._folder / (name + SUFFIX), self.index[name]
        try:
            data = path.read_bytes()[: _size(entry)]
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        if len(data) != _size(entry) or zlib.crc32(data) != entry["crc32"]:
            raise InputError(f"{path} is damaged: it does not match its checksum")
        return np.frombuffer(data, entry["dtype"]).reshape(entry["shape"])


def _size(entry: dict[str, Any]) -> int:
    return int(math.prod(entry["shape"]) * np.dtype(entry["dtype"]).itemsize)
