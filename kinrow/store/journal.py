"""A file that games are appended to as they end, so that a kill loses only those in progress.

An entry is its length and CRC-32, a line of JSON, and then its arrays, raw. Reading ends at the
first entry that is not whole, and the next to be written takes its place.
"""

import os
import struct
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kinrow.common.disk import WriteError, sync_folder
from kinrow.common.json_text import from_json, to_json
from kinrow.native.play import EFFORT, Ending, Records

_FRAME = struct.Struct("<QI")
_ARRAYS = {"winners": "i1", "plies": "<i4", "digests": "<u8", "moves": "<i4", "seeds": "<u8"}
_ARRAYS |= {"swapped": "i1"}
_SYNC_SECONDS = 5.0  # of games, that a power cut may lose


class JournalEntry(NamedTuple):
    records: Records
    totals: dict[str, Any]  # of the work so far, such as its seconds


def _packed(entry: JournalEntry) -> bytes:
    records = entry.records
    arrays = [getattr(records, name).astype(dtype) for name, dtype in _ARRAYS.items()]
    header = {
        **entry.totals,
        "lengths": [len(array) for array in arrays],
        "efforts": records.efforts.ravel().tolist(),
        "endings": records.endings.tolist(),
    }
    if len(records.margins):
        header["margins"] = records.margins.tolist()
    return b"".join([to_json(header).encode(), b"\n", *(array.tobytes() for array in arrays)])


def _unpacked(data: bytes) -> JournalEntry:
    offset = data.index(b"\n") + 1
    header, arrays = from_json(data[:offset]), {}
    for (name, dtype), length in zip(_ARRAYS.items(), header.pop("lengths"), strict=True):
        arrays[name] = np.frombuffer(data, dtype, length, offset).copy()
        offset += arrays[name].nbytes
    efforts = np.array(list(map(tuple, header.pop("efforts"))), EFFORT).reshape(-1, 2)
    endings = np.fromiter((each and Ending(*each) for each in header.pop("endings")), object)
    arrays["margins"] = np.array(header.pop("margins", []), float)
    return JournalEntry(Records(**arrays, efforts=efforts, endings=endings), header)


class Journal:
    def __init__(self, path: Path, before_write: Callable[[], None] = lambda: None) -> None:
        self.path = path
        self.is_damaged = False  # whether reading ended at a wrong entry, and not a cut one
        self._before_write = before_write
        self._end = 0  # of the last entry that was read or written
        self._synced_at = time.monotonic()

    def entries(self) -> Iterator[JournalEntry]:
        """Yields the whole entries. The next `append` replaces any that the caller leaves."""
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

    def groups(self, size: int) -> Iterator[list[JournalEntry]]:
        """Yields the entries `size` at a time. The next `append` replaces a last, short group."""
        entries, end = self.entries(), 0
        while len(group := list(islice(entries, size))) == size:
            end = self._end
            yield group
        self._end = end

    def append(self, entries: Iterable[JournalEntry], sync: bool = False) -> None:
        self._before_write()
        is_new = not self._end
        try:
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
        if is_new:
            sync_folder(self.path.parent)
