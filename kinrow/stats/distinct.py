"""Counts distinct games by their digests, so that copies of a game are not taken for evidence."""

import numpy as np

from kinrow.common.arrays import Array

EXACT_UP_TO = 1 << 20  # distinct digests
_ODD = np.uint64(0x9E3779B97F4A7C15)  # multiplying by it mixes the high bits, and loses nothing


def _runs(ordered: Array) -> int:
    return len(ordered) - int(np.count_nonzero(ordered[1:] == ordered[:-1]))


def pair_digests(digests: Array) -> Array:
    """One for each row of two games."""
    mixed: Array = (digests[:, 0].astype(np.uint64) * _ODD) ^ digests[:, 1].astype(np.uint64)
    return mixed


class DistinctCounter:
    """Exact up to `limit`, and beyond that an estimate in the same memory, by adaptive sampling:
    only digests below a threshold are kept, and it is halved whenever too many are."""

    def __init__(self, limit: int = EXACT_UP_TO) -> None:
        self._limit = limit
        self._buffer = np.empty(2 * limit, np.uint64)  # its pages cost nothing until they are used
        self._used = self._added = self._halvings = 0

    def add(self, digests: Array) -> None:
        self._added += len(digests)
        for start in range(0, len(digests), self._limit):
            if self._used + min(len(digests) - start, self._limit) > len(self._buffer):
                self._compact()
            kept = self._sample(digests[start : start + self._limit].astype(np.uint64) * _ODD)
            self._buffer[self._used : self._used + len(kept)] = kept
            self._used += len(kept)

    def _sample(self, mixed: Array) -> Array:
        return mixed[mixed < 1 << (64 - self._halvings)] if self._halvings else mixed

    def _sorted(self) -> Array:
        held = self._buffer[: self._used]
        held.sort()
        return held

    def _compact(self) -> None:
        held = self._sorted()
        while _runs(held) > self._limit:
            self._halvings += 1
            held = held[: np.searchsorted(held, np.uint64(1 << (64 - self._halvings)))]
        held = held[np.append(True, held[1:] != held[:-1])]
        self._used = len(held)
        self._buffer[: self._used] = held

    def count(self) -> int:
        return min(_runs(self._sorted()) << self._halvings, self._added)


class RunningCount:
    """Gives the count after each digest. It remembers only the first `limit` distinct ones, and
    takes any other for new."""

    def __init__(self, limit: int = 1 << 17) -> None:
        self._limit = limit
        self._seen: set[int] = set()
        self._count = 0

    def add(self, digests: Array) -> Array:
        counts = []
        for digest in digests.tolist():
            self._count += digest not in self._seen
            if len(self._seen) < self._limit:
                self._seen.add(digest)
            counts.append(self._count)
        return np.array(counts, np.int64)
