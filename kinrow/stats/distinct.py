"""Counts distinct games by their digests, so that copies of a game are not taken for evidence."""

import numpy as np

from kinrow.common.arrays import Array

EXACT_UP_TO = 1 << 20  # beyond this many distinct digests, the count is an estimate
_ODD = np.uint64(0x9E3779B97F4A7C15)  # multiplying by it mixes the high bits, and loses nothing


def _mixed(digests: Array) -> Array:
    return digests.astype(np.uint64, copy=False) * _ODD


def pair_digests(digests: Array) -> Array:
    """Returns one digest for each row of two games."""
    mixed: Array = _mixed(digests[:, 0]) ^ digests[:, 1].astype(np.uint64)
    return mixed


class DistinctCounter:
    """Counts exactly up to `limit`, and beyond that estimates in the same memory.

    The estimate is by adaptive sampling: only digests below a threshold are kept, and it is halved
    whenever too many are. The kept digests lie in sorted arrays, each at least twice as long as the
    next, so that counting after every few digests stays cheap.
    """

    def __init__(self, limit: int = EXACT_UP_TO) -> None:
        self._limit = limit
        self._sorted: list[Array] = []
        self._pending: list[Array] = []
        self._pending_count = self._added = self._halvings = 0
        self._running = 0  # the last count that `add_counting` gave

    def add(self, digests: Array) -> None:
        mixed = _mixed(digests)
        self._added += len(digests)
        self._pending.append(mixed[mixed < self._threshold()] if self._halvings else mixed)
        self._pending_count += len(self._pending[-1])
        if self._pending_count > self._limit:
            self._sort_pending()

    def count(self) -> int:
        self._sort_pending()
        return min(sum(map(len, self._sorted)) << self._halvings, self._added)

    def add_counting(self, digests: Array) -> Array:
        """Adds the digests, and returns the count after each. Past the limit it takes every digest
        for new, so that the counts do not depend on how the digests were batched."""
        self._sort_pending()
        before = self._running
        is_new = np.zeros(len(digests), bool)
        values, firsts = np.unique(_mixed(digests), return_index=True)
        is_new[firsts[self._are_new(values)]] = True
        is_new |= before + np.cumsum(is_new) - is_new >= self._limit
        counts: Array = before + np.cumsum(is_new)
        self._running += int(is_new.sum())
        self.add(digests)
        return counts

    def _threshold(self) -> np.uint64:
        return np.uint64(1 << (64 - self._halvings))

    def _are_new(self, values: Array) -> Array:
        is_new = np.ones(len(values), bool)
        for held in filter(len, self._sorted):
            is_new &= held.take(np.searchsorted(held, values), mode="clip") != values
        return is_new

    def _sort_pending(self) -> None:
        parts, size = self._pending, self._pending_count
        self._pending, self._pending_count = [], 0
        if not size:
            return
        while self._sorted and len(self._sorted[-1]) < 2 * size:
            parts.append(self._sorted.pop())
            size += len(parts[-1])
        values = np.concatenate(parts)
        values.sort()
        is_first = np.append(True, values[1:] != values[:-1])
        if len(values := values[is_first & self._are_new(values)]):
            self._sorted.append(values)
        while sum(map(len, self._sorted)) > self._limit:
            self._halvings += 1
            self._sorted = [held[: held.searchsorted(self._threshold())] for held in self._sorted]
