"""A file that games are appended to as they end, so that a kill loses only those in progress.

An entry is its length and CRC-32, a line of JSON, and then its arrays, raw. Reading ends at the
first entry that is not whole, and the next to be written takes its place.
"""

import os
import struct
import time
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kinrow.common.disk import WriteError
from kinrow.common.json_text import from_json, to_json
from kinrow.native.play import EFFORT, Ending, Records

_FRAME = struct.Struct("<QI")
_ARRAYS = {"winners": "i1", "plies": "<i4", "digests": "<u8", "moves": "<i4", "seeds": "<u8"}
_ARRAYS |= {"swapped": "i1"}
_SYNC_SECONDS = 5.0  # of games, that a power cut may lose


class Entry(NamedTuple):
    records: Records  # with their moves
    seconds: float = 0.0  # that the match has lasted so far


def _packed(entry: Entry) -> bytes:
    records = entry.records
    arrays = [getattr(records, name).astype(dtype) for name, dtype in _ARRAYS.items()]
    header = {
        "seconds": entry.seconds,
        "lengths": [len(array) for array in arrays],
        "efforts": records.efforts.ravel().tolist(),
        "endings": records.endings.tolist(),
    }
    return b"".join([to_json(header).encode(), b"\n", *(array.tobytes() for array in arrays)])


def _unpacked(data: bytes) -> Entry:
    offset = data.index(b"\n") + 1
    header, arrays = from_json(data[:offset]), {}
    for (name, dtype), length in zip(_ARRAYS.items(), header["lengths"], strict=True):
        arrays[name] = np.frombuffer(data, dtype, length, offset).copy()
        offset += arrays[name].nbytes
    efforts = np.array(list(map(tuple, header["efforts"])), EFFORT).reshape(-1, 2)
    endings = np.fromiter((each and Ending(*each) for each in header["endings"]), object)
    return Entry(Records(**arrays, efforts=efforts, endings=endings), header["seconds"])


class Journal:
    def __init__(self, path: Path, before_write: Callable[[], None]) -> None:
        self.path = path
        self.is_damaged = False  # whether reading ended at a wrong entry, and not a cut one
        self._before_write = before_write
        self._end = 0  # of the last entry that was read or written
        self._synced_at = time.monotonic()

    def entries(self) -> Iterator[Entry]:
        """Any that the caller does not take are replaced by the next `append`."""
        self._end = 0
        if not self.path.exists():
            return
        with self.path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            while len(frame := file.read(_FRAME.size)) == _FRAME.size:
                length, checksum = _FRAME.unpack(frame)
                if not 0 < length <= size - file.tell():
                    return
                if zlib.crc32(data := file.read(length)) != checksum:
                    self.is_damaged = True
                    return
                self._end = file.tell()
                yield _unpacked(data)

    def append(self, entries: list[Entry], sync: bool = False) -> None:
        self._before_write()
        try:
            self.path.parent.mkdir(exist_ok=True)
            with self.path.open("ab") as file:
                file.truncate(self._end)
                for data in map(_packed, entries):
                    file.write(_FRAME.pack(len(data), zlib.crc32(data)) + data)
                file.flush()
                if sync or time.monotonic() - self._synced_at > _SYNC_SECONDS:
                    os.fsync(file.fileno())
                    self._synced_at = time.monotonic()
                self._end = os.fstat(file.fileno()).st_size
        except OSError as error:
            raise WriteError(self.path, error) from error
