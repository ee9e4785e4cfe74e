"""Fits woods to a sample of the replay buffer, alone or on top of sums that stay as they are."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.shapes import Geometry
from kinrow.native.lines import scatter_add
from kinrow.native.patterns import ROW_LANES, Boards, Tracer
from kinrow.native.play import replay
from kinrow.training.dataset import Dataset
from kinrow.training.optimisers import WeightAverage, adagrad_step

# Most entries of a large shape should stay near zero, so a weight's first steps are small.
_MIN_WEIGHT_SCALE = 0.002
_MOMENT_DECAY = 0.998
_SNAPSHOT_STEPS = 4  # between two of the weights that are averaged


class GameBatch(NamedTuple):
    """The positions of a few games that have targets, in the order of play."""

    boards: Boards
    targets: Array
    owners: Array  # the position that each feature is in
    features: Array  # feature * padded phases + phase


def _padded_phases(phases: int) -> int:
    """So that a row, which has them for each side, fills whole vectors."""
    return math.ceil(2 * phases / ROW_LANES) * ROW_LANES // 2


def game_batches(dataset: Dataset, size: int) -> list[GameBatch]:
    rules, batches = dataset.game.rules, []
    padded = _padded_phases(rules.phases)
    for games, targets in dataset.batches(size):
        if (wanted := ~np.isnan(targets)).any():
            found = replay(rules, games, wanted, boards=True, features=True)
            numbers = np.repeat(np.arange(len(games.plies), dtype=np.int32), games.plies)[wanted]
            boards = Boards(found.boards, numbers, found.to_move * np.int8(padded) + found.phases)
            owners = np.repeat(np.arange(len(numbers), dtype=np.int32), found.feature_counts)
            features = found.features * np.int32(padded) + found.phases.take(owners)
            batches.append(GameBatch(boards, targets[wanted], owners, features))
    return batches


class GamePass:
    """The forward and backward passes of patterns over whole games.

    It takes weights packed as [row, padded phase], where entries that symmetry ties share a row.
    """

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        self._tracer = Tracer(geometry.layout())
        self._phases = geometry.game.rules.phases
        self._padded = _padded_phases(self._phases)
        self._firsts, self._row_of = np.unique(geometry.canonical_entries(), return_inverse=True)
        by_side = self._row_of[: geometry.entry_count], self._row_of[geometry.colour_swap()]
        self._rows = np.stack(by_side, axis=1).astype(np.int32)  # [entry, side to move]
        self._first_feature = len(self._firsts) - (geometry.weight_count - geometry.entry_count)

    def pack(self, by_phase: Array) -> Array:
        packed = np.zeros((len(self._firsts), self._padded), np.float32)
        packed[:, : self._phases] = by_phase.T[self._firsts]
        return packed

    def unpack(self, packed: Array) -> Array:
        return np.ascontiguousarray(packed[self._row_of, : self._phases].T)

    def sums(self, packed: Array, batches: Sequence[GameBatch]) -> list[Array]:
        table = packed.take(self._rows, axis=0).reshape(len(self._rows), -1)
        every = [self._tracer.sums(batch.boards, table) for batch in batches]
        if self._geometry.features:
            for sums, batch in zip(every, batches, strict=True):
                np.add.at(sums, batch.owners, packed[self._first_feature :].take(batch.features))
        return every

    def gradient(self, batch: GameBatch, errors: Array) -> Array:
        """Of the sum of `errors` times `sums`."""
        by_entry = self._tracer.gradient(batch.boards, errors, 2 * self._padded)
        packed = scatter_add(by_entry.reshape(-1, self._padded), self._rows, len(self._firsts))
        if self._geometry.features:
            of_features = packed[self._first_feature :].reshape(-1)
            np.add.at(of_features, batch.features, errors.take(batch.owners))
        return packed


def pattern_sums(model: PatternModel, batches: Sequence[GameBatch]) -> list[Array]:
    forward = GamePass(model.geometry)
    return forward.sums(forward.pack(model.weights), batches)


def fit_tables(
    geometry: Geometry,
    tables: Array,
    batches: Sequence[GameBatch],
    rate: float,
    frozen: Sequence[Array] | None = None,
) -> Array:
    """One pass of gradient descent on the cross-entropy of tanh(frozen + the patterns' sum).

    `tables` is as WoodFactory.weight_tables gives them. So is the result, whose first row is the
    mean of the weights over the later half of the pass.
    """
    if not batches:
        return tables
    forward, limit = GamePass(geometry), PatternModel.largest_weight
    moments, weights = map(forward.pack, tables[1:])
    average = WeightAverage(weights.shape)
    for done, batch in enumerate(batches):
        sums = forward.sums(weights, [batch])[0] + (frozen[done] if frozen else 0)
        gradient = forward.gradient(batch, batch.targets - np.tanh(sums))
        weights, moments = adagrad_step(
            weights, moments, gradient, rate, _MIN_WEIGHT_SCALE, _MOMENT_DECAY
        )
        weights.clip(-limit, limit, out=weights)
        left = len(batches) - 1 - done
        if left <= done and left % _SNAPSHOT_STEPS == 0:
            average.add(weights)
    return np.stack([forward.unpack(row) for row in (average.mean(), moments, weights)])
