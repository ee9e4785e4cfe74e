"""A set of 64-bit digests in which adding costs the same however many it holds."""

import numpy as np

from kinrow.common.arrays import Array

_ODD = np.uint64(0x9E3779B97F4A7C15)


class DigestSet:
    """A hash table with linear probing, never more than two thirds full. 0 marks an empty slot."""

    def __init__(self, capacity: int) -> None:
        self._slots = np.zeros(capacity * 3 // 2 + 1, np.uint64)

    def add(self, digests: Array) -> Array:
        """Takes [group, digest], and gives for each group how many were new to it."""
        groups, size = len(digests), np.uint64(len(self._slots))
        salts = np.arange(1, groups + 1, dtype=np.uint64)[:, None]
        keys, firsts = np.unique(np.maximum(digests * _ODD + salts, 1), return_index=True)
        owners, places = firsts // max(digests.shape[1], 1), keys % size
        new = np.zeros(groups, np.int64)
        while len(keys):
            empty = self._slots[places] == 0
            self._slots[places[empty]] = keys[empty]  # of several keys for one slot, one gets it
            placed = self._slots[places] == keys
            new += np.bincount(owners[placed & empty], minlength=groups)
            keys, owners, places = keys[~placed], owners[~placed], (places[~placed] + 1) % size
        return new
