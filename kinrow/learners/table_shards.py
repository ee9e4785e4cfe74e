"""Position tables that learn in shards: each plays on from a copy, and their changes are merged.

Entries are kept in the order of their hashes, as a table exports them, so no step has to sort.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.models.table import TableModel
from kinrow.native.table import MAX_WEIGHT, TableRule, key_hashes, train_tables


class Entries(NamedTuple):
    keys: Array
    weights: Array

    def take(self, rows: Array) -> "Entries":
        return Entries(self.keys.take(rows), self.weights.take(rows, axis=0))


def _known_moves(weights: Array) -> Array:
    """Counts each entry's weights that are not 0. An entry with none plays as a missing one."""
    counts: Array = np.einsum("ij->i", (weights != 0).view(np.uint8))
    return counts


def _changed(start: TableModel, after: Entries) -> Entries:
    old = np.searchsorted(key_hashes(after.keys), key_hashes(start.keys))
    differences = _known_moves(after.weights)
    differences[old] = _known_moves(after.weights.take(old, axis=0) ^ start.weights)
    return after.take(np.flatnonzero(differences))


def train_shard(
    starts: Sequence[TableModel], rule: TableRule, seed: int, games: range
) -> tuple[list[Entries], Array]:
    """Returns the entries that these games changed in each table, and train_tables's results."""
    room = len(games) * starts[0].game.rules.max_plies
    tables = [start.table(len(start.keys) + room) for start in starts]
    results = train_tables((tables[0], tables[-1]), rule, seed, games)
    pairs = zip(starts, tables, strict=True)
    return [_changed(start, Entries(*table.export())) for start, table in pairs], results


def merged(start: Entries, shards: Sequence[Entries], backs_up: bool, limit: int) -> Entries:
    """Sums added rewards, or takes a backed-up weight from the last shard that changed it.

    Beyond `limit` entries, those with the fewest known moves are dropped: they were met least.
    """
    keys = np.concatenate([start.keys, *(shard.keys for shard in shards)])
    order = np.argsort(key_hashes(keys), kind="stable")  # which merges the sorted runs
    keys = keys.take(order)
    is_first = np.diff(keys, prepend=~keys[:1]) != 0
    rows = np.empty(len(keys), np.intp)
    rows[order] = np.cumsum(is_first) - 1
    sizes = np.cumsum([len(part.keys) for part in (start, *shards)])
    start_rows, *shard_rows = np.split(rows, sizes[:-1])
    before = np.zeros((np.count_nonzero(is_first), start.weights.shape[1]), np.int16)
    _as_rows(before)[start_rows] = _as_rows(start.weights)
    weights = before.copy()
    for places, (_, theirs) in zip(shard_rows, shards, strict=True):
        old, now = before.take(places, axis=0), weights.take(places, axis=0)
        if backs_up:
            now = np.where(theirs != old, theirs, now)
        else:
            now = (now.astype(np.int32) + theirs - old).clip(-MAX_WEIGHT, MAX_WEIGHT)
        _as_rows(weights)[places] = _as_rows(now.astype(np.int16, copy=False))
    entries = Entries(keys[is_first], weights)
    if len(weights) <= limit:
        return entries
    fewest_first = np.argsort(_known_moves(weights), kind="stable")
    return entries.take(np.sort(fewest_first[len(weights) - limit :]))


def _as_rows(weights: Array) -> Array:
    """Returns a view with one item for each entry, which NumPy copies several times as fast."""
    return weights.view(f"V{weights.shape[1] * weights.itemsize}")[:, 0]
