"""The forward and backward passes of a pattern model: positions' sums of weights, and gradients.

A position's sum is that of its phase's weights for each placement's entry and each feature. So a
weight's gradient is the sum of the positions' errors, each times the number of its uses there.
csrc/training/tracer.h computes both.
"""

from typing import NamedTuple, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.games.base import Game
from kinrow.models.patterns.model import PatternModel
from kinrow.models.patterns.shapes import Geometry
from kinrow.native.patterns import PHASE_GROUP, Adagrad, Boards, Tracer
from kinrow.native.play import Transcripts, replay


class PatternBatch(NamedTuple):
    """The positions of a few games that have targets."""

    boards: Boards
    targets: Array
    moves: Array  # int32: the one that was played in each

    @classmethod
    def replayed(cls, game: Game, games: Transcripts, targets: Array, parts: int) -> Self:
        """Replays games, for a model with `parts` parts to a phase. A target may be NaN."""
        wanted = ~np.isnan(targets)
        found = replay(game.rules, games, wanted, boards=True, features=True, phase_parts=parts)
        numbers = np.repeat(np.arange(len(games.plies), dtype=np.int32), games.plies)[wanted]
        features = (found.feature_counts, found.features)
        boards = Boards(numbers, found.boards, found.to_move, found.phases, *features)
        return cls(boards, targets[wanted].astype(np.float32), np.roll(games.moves, -1)[wanted])


def _rows(geometry: Geometry) -> tuple[Array, Array]:
    """Returns an entry of each row, and each entry's row. A row lies beside that of the same stones
    in the other colours, because a walk reads both at once."""
    canonical, count = geometry.canonical_entries(), geometry.entry_count
    entries, swapped = np.arange(count), canonical[geometry.colour_swap()]
    leaders = np.flatnonzero((canonical[:count] == entries) & (entries <= swapped))
    firsts = np.append(np.stack([leaders, swapped[leaders]], axis=1), canonical[count:])
    row_of = np.empty_like(canonical)
    row_of[firsts] = np.arange(len(firsts))
    return firsts, row_of[canonical]


class PatternPass:
    """The passes for a model's shapes and phases. They take weights in the tracer's order,
    where the entries that symmetry ties share a row."""

    def __init__(self, model: PatternModel) -> None:
        self._geometry = geometry = model.geometry
        self._phases = len(model.weights)
        self._firsts, self._row_of = _rows(geometry)
        by_side = self._row_of[: geometry.entry_count], self._row_of[geometry.colour_swap()]
        rows = np.stack(by_side, axis=1, dtype=np.int32)
        features = geometry.weight_count - geometry.entry_count
        self._tracer = Tracer(geometry.layout(), rows, features, self._phases)

    def pack(self, by_phase: Array) -> Array:
        """Puts weights that are [phase, entry] into the tracer's order."""
        packed = np.zeros(self._tracer.shape, np.float32)
        for phase, weights in enumerate(by_phase):
            packed[phase // PHASE_GROUP, :, phase % PHASE_GROUP] = weights.take(self._firsts)
        return packed

    def unpack(self, weights: Array) -> Array:
        by_phase = weights.swapaxes(1, 2).reshape(-1, len(self._firsts))
        return by_phase[: self._phases].take(self._row_of, axis=1)

    def _boards(self, batch: PatternBatch) -> Boards:
        """Returns the boards as the shapes see them, with features only if those have weights."""
        boards = batch.boards._replace(cells=self._geometry.contents(batch.boards.cells))
        if self._geometry.features:
            return boards
        counts = np.zeros_like(boards.feature_counts)
        return boards._replace(feature_counts=counts, features=boards.features[:0])

    def sums(self, weights: Array, batch: PatternBatch) -> Array:
        return self._tracer.sums(self._boards(batch), weights)

    def step(
        self, weights: Array, moments: Array, batch: PatternBatch, errors: Array, rule: Adagrad
    ) -> None:
        """Takes one step along the gradient of `errors` @ `sums`, in place."""
        self._tracer.step(self._boards(batch), errors, rule, weights, moments)
