"""The forward and backward passes of a pattern model: positions' sums of weights, and gradients.

Both kernels follow a game from board to board, and touch only the placements that changed. They
differ in what a batch costs. The dense one visits every weight, and is about five times as quick
on a forest of a few small shapes. The sparse one visits only the weights that the batch uses, and
is two or three times as quick on tables of several hundred thousand entries.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array, group_members
from kinrow.games.base import Game
from kinrow.models.patterns.shapes import Geometry
from kinrow.native.lines import scatter_add
from kinrow.native.patterns import ROW_LANES, Boards, Tracer
from kinrow.native.play import Transcripts, replay


class PatternBatch(NamedTuple):
    """The positions of a few games that have targets."""

    games: Array  # the number of each position's game, within the batch
    boards: Array  # [position, cell]
    to_move: Array
    phases: Array
    targets: Array
    owners: Array  # the position that each of `features` is in
    features: Array


class PatternPass(ABC):
    """A kernel. Its weights are one flat array, in an order of its own."""

    def __init__(self, geometry: Geometry, phase_parts: int = 1) -> None:
        self._geometry, self._layout = geometry, geometry.layout()
        self._tracer = Tracer(self._layout)
        self._phases = geometry.game.rules.phases * phase_parts

    @classmethod
    def batch(cls, game: Game, games: Transcripts, targets: Array, parts: int) -> PatternBatch:
        """Replays games, for a model with `parts` parts to a phase. A target may be NaN."""
        wanted = ~np.isnan(targets)
        found = replay(game.rules, games, wanted, boards=True, features=True, phase_parts=parts)
        numbers = np.repeat(np.arange(len(games.plies), dtype=np.int32), games.plies)[wanted]
        owners = np.repeat(np.arange(len(numbers), dtype=np.int32), found.feature_counts)
        # An unpickled array has a dtype object of its own, which makes add.at 20 times as slow.
        targets = targets[wanted].astype(np.float32).view(np.float32)
        by_position = (numbers, found.boards, found.to_move, found.phases, targets)
        return PatternBatch(*by_position, owners, found.features)

    @abstractmethod
    def pack(self, by_phase: Array) -> Array:
        """Puts weights that are [phase, entry] into the kernel's order."""

    @abstractmethod
    def unpack(self, weights: Array) -> Array: ...

    @abstractmethod
    def sums(self, weights: Array, batches: Sequence[PatternBatch]) -> list[Array]: ...

    @abstractmethod
    def gradient(self, batch: PatternBatch, errors: Array) -> tuple[Array | slice, Array]:
        """Returns the places of some weights, which may repeat, and the gradient of
        `errors` @ `sums` at them. The batch must be the last that `sums` was given."""


class DensePass(PatternPass):
    """Runs in C, where one vector carries a board's sums for several phases and both sides.

    Weights are [row, padded phase], and the entries that symmetry ties share a row.
    """

    def __init__(self, geometry: Geometry, phase_parts: int = 1) -> None:
        super().__init__(geometry, phase_parts)
        self._padded = math.ceil(2 * self._phases / ROW_LANES) * ROW_LANES // 2
        self._firsts, self._row_of = np.unique(geometry.canonical_entries(), return_inverse=True)
        by_side = self._row_of[: geometry.entry_count], self._row_of[geometry.colour_swap()]
        self._rows = np.stack(by_side, axis=1).astype(np.int32)  # [entry, side to move]
        self._first_feature = len(self._firsts) - (geometry.weight_count - geometry.entry_count)

    def pack(self, by_phase: Array) -> Array:
        packed = np.zeros((len(self._firsts), self._padded), np.float32)
        packed[:, : self._phases] = by_phase.T[self._firsts]
        return packed.ravel()

    def unpack(self, weights: Array) -> Array:
        rows = weights.reshape(-1, self._padded)
        return np.ascontiguousarray(rows[self._row_of, : self._phases].T)

    def _boards(self, batch: PatternBatch) -> Boards:
        columns = batch.to_move * np.int8(self._padded) + batch.phases
        return Boards(batch.boards, batch.games, columns)

    def _features(self, batch: PatternBatch) -> Array:
        rows = batch.features + np.int32(self._first_feature)
        places: Array = rows * np.int32(self._padded) + batch.phases.take(batch.owners)
        return places

    def sums(self, weights: Array, batches: Sequence[PatternBatch]) -> list[Array]:
        table = weights.reshape(-1, self._padded).take(self._rows, 0).reshape(len(self._rows), -1)
        every = [self._tracer.sums(self._boards(batch), table) for batch in batches]
        if self._geometry.features:
            for sums, batch in zip(every, batches, strict=True):
                np.add.at(sums, batch.owners, weights.take(self._features(batch)))
        return every

    def gradient(self, batch: PatternBatch, errors: Array) -> tuple[slice, Array]:
        by_entry = self._tracer.gradient(self._boards(batch), errors, 2 * self._padded)
        by_row = scatter_add(by_entry.reshape(-1, self._padded), self._rows, len(self._firsts))
        if self._geometry.features:
            np.add.at(by_row.ravel(), self._features(batch), errors.take(batch.owners))
        return slice(None), by_row.ravel()


class SparsePass(PatternPass):
    """Runs in NumPy, on lists of the entries that change. Weights are [phase, entry], and the first
    of the entries that symmetry ties stands for them all.

    A chain is the positions of one game that share a phase and a side to move. Each sum in a chain
    follows from the one before by the placements that changed, and a changed placement's gradient
    is the sum of the chain's errors from there on.
    """

    def __init__(self, geometry: Geometry, phase_parts: int = 1) -> None:
        super().__init__(geometry, phase_parts)
        starts = geometry.weight_count * np.arange(self._phases)[:, None]
        empty, self._empty_counts = np.unique(self._layout.offsets, return_counts=True)
        self._empty = starts + empty  # [phase, shape]
        self._weight_of = (starts + geometry.canonical_entries()).ravel()  # for each entry
        self._seen = np.zeros(len(self._weight_of), bool)
        self._table = np.zeros(len(self._weight_of), np.float32)

    @classmethod
    def batch(cls, game: Game, games: Transcripts, targets: Array, parts: int) -> PatternBatch:
        """Replays games, sorts the positions into chains, and makes digit 1 the side to move."""
        batch = super().batch(game, games, targets, parts)
        *by_position, owners, features = batch
        batch.boards[:] ^= (batch.boards != 0) * (3 * batch.to_move[:, None])
        order = np.lexsort((batch.to_move, batch.phases, batch.games))
        counts = np.bincount(owners, minlength=len(order))
        owners = np.repeat(np.arange(len(order), dtype=np.int32), counts[order])
        features = features.take(group_members(counts, order))
        return PatternBatch._make([*(array[order] for array in by_position), owners, features])

    def pack(self, by_phase: Array) -> Array:
        return by_phase.flatten()

    def unpack(self, weights: Array) -> Array:
        return weights.take(self._weight_of).reshape(self._phases, -1)

    def _trace_batch(self, batch: PatternBatch) -> None:
        """Finds the batch's chains, the entries that change along them, and all that it uses."""
        geometry, begins = self._geometry, np.zeros(len(batch.games), bool)
        for column in (batch.games, batch.phases, batch.to_move):
            begins |= np.diff(column, prepend=-1) != 0
        self._chain = np.cumsum(begins) - 1
        self._firsts = np.flatnonzero(begins)
        self._lasts = np.append(self._firsts[1:], len(begins)) - 1
        bases = batch.phases.astype(np.int32) * geometry.weight_count
        self._trace = self._tracer.run(geometry.contents(batch.boards), np.where(begins, bases, -1))
        self._owners = batch.owners[: len(batch.owners) * geometry.features].astype(np.intp)
        self._features = bases.take(self._owners) + batch.features[: len(self._owners)]
        self._features += geometry.entry_count
        for entries in (self._trace.after, self._empty, self._features):
            self._seen[entries] = True
        self._entries = np.flatnonzero(self._seen)
        self._seen[self._entries] = False
        self._used: Array = self._weight_of.take(self._entries)

    def _sums(self, weights: Array, batch: PatternBatch) -> Array:
        self._trace_batch(batch)
        counts, before, after = self._trace
        self._table[self._entries] = weights.take(self._used)
        changes = self._table.take(after)
        changes -= self._table.take(before)
        gains = np.zeros(len(counts))
        gains[counts > 0] = np.add.reduceat(changes, (np.cumsum(counts) - counts)[counts > 0])
        running = np.cumsum(gains)
        on_empty_board = self._table[self._empty] @ self._empty_counts
        sums: Array = running - (running - gains)[self._firsts][self._chain]
        sums += on_empty_board[batch.phases]
        sums += np.bincount(self._owners, self._table.take(self._features), len(sums))
        return sums

    def sums(self, weights: Array, batches: Sequence[PatternBatch]) -> list[Array]:
        return [self._sums(weights, batch) for batch in batches]

    def gradient(self, batch: PatternBatch, errors: Array) -> tuple[Array, Array]:
        counts, before, after = self._trace
        running = np.cumsum(errors)
        suffix_sums = running[self._lasts][self._chain] - running + errors
        by_change = np.repeat(suffix_sums.astype(np.float32), counts)
        self._table[self._entries] = 0
        by_phase = np.bincount(batch.phases, errors, len(self._empty))
        self._table[self._empty] = np.outer(by_phase, self._empty_counts)
        np.add.at(self._table, after, by_change)
        np.subtract.at(self._table, before, by_change)
        np.add.at(self._table, self._features, errors.astype(np.float32).take(self._owners))
        by_entry = self._table.take(self._entries)
        self._table[self._used] = 0
        np.add.at(self._table, self._used, by_entry)
        return self._used, self._table.take(self._used)
