"""Wraps the C evaluator of pattern models, and the tracer that fits their weights."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import check, created, ffi, kernels, lib, pointer
from kinrow.native.model import Evaluator

MAX_SHAPE: int = lib.KR_MAX_SHAPE
MAX_PLAYABLE_SHAPE: int = lib.KR_MAX_PLAYABLE_SHAPE
MAX_PLACEMENTS: int = lib.KR_MAX_PLACEMENTS
MAX_WEIGHT: int = lib.KR_MAX_WEIGHT
PHASE_GROUP: int = lib.KR_PHASE_GROUP


@dataclass(frozen=True)
class Layout:
    """Says where patterns lie on the board. kr_layout describes the fields."""

    cell_count: int
    entry_count: int
    offsets: Array  # int32 [placements]
    cells: Array  # int32 [placements, MAX_SHAPE], padded with -1
    playable_step: int = 0

    def struct(self) -> Any:
        """Returns a kr_layout, which points into this layout's arrays and must not outlive them."""
        if self.cells.shape != (len(self.offsets), MAX_SHAPE):
            raise ValueError("a layout needs a row of cells for each offset")
        counts = (self.cell_count, len(self.offsets), self.entry_count, self.playable_step)
        return ffi.new("kr_layout *", (*counts, pointer(self.offsets), pointer(self.cells)))


class Patterns(Evaluator):
    """A pattern model in the C core, made by kr_patterns_new from int16 arrays. Without `features`,
    it is a model of votes."""

    def __init__(self, layout: Layout, tables: Array, features: Array | None = None) -> None:
        kind = lib.KR_PATTERNS_VOTES if features is None else lib.KR_PATTERNS_SUM
        if features is None:
            features = np.empty((len(tables), 0), np.int16)
        if tables.shape != (len(features), layout.entry_count, 2):
            raise ValueError("the tables do not fit the layout")
        arrays = (pointer(tables), len(tables), pointer(features), features.shape[1])
        super().__init__(lib.kr_patterns_new, layout.struct(), kind, *arrays)


class Boards(NamedTuple):
    """A batch of boards to learn from. kr_boards describes the fields."""

    games: Array  # int32
    cells: Array  # int8 [board, cell]
    to_move: Array  # int8
    phases: Array  # int8
    feature_counts: Array  # int32
    features: Array  # int16

    def struct(self, cell_count: int) -> Any:
        """Returns a kr_boards, which points into these arrays and must not outlive them."""
        count, by_board = len(self.games), (self.to_move, self.phases, self.feature_counts)
        if self.cells.shape != (count, cell_count) or set(map(len, by_board)) != {count}:
            raise ValueError("the boards do not fit the layout")
        return ffi.new("kr_boards *", (count, len(self.features), *map(pointer, self)))


class Adagrad(NamedTuple):
    """The constants of a Tracer's step. kr_adagrad gives the formula."""

    rate: float
    min_scale: float
    moment_decay: float
    limit: float
    sparse: bool


class Tracer:
    """Computes the sums of a layout's weights on many boards at once, and steps along their
    gradient.

    Weights are float32 [group of phases, row, phase in the group]. `rows` is int32 [entry, side to
    move], and `features` rows follow the last that it names.
    """

    def __init__(self, layout: Layout, rows: Array, features: int, phases: int) -> None:
        if rows.shape != (layout.entry_count, 2):
            raise ValueError("the rows do not fit the layout")
        self.shape = (math.ceil(phases / PHASE_GROUP), int(rows.max()) + 1 + features, PHASE_GROUP)
        self._kernels, self._cell_count = kernels(), layout.cell_count
        fields = (*self.shape[:2], features, pointer(rows))
        structs = (layout.struct(), ffi.new("kr_rows *", fields))
        self._handle = created(self._kernels.tracer_new, self._kernels.tracer_free, *structs)

    def _table(self, table: Array) -> Any:
        if table.shape != self.shape:
            raise ValueError("the table does not fit the layout")
        return pointer(table)

    def sums(self, boards: Boards, weights: Array) -> Array:
        sums = np.empty(len(boards.games), np.float32)
        arrays = (boards.struct(self._cell_count), self._table(weights), pointer(sums))
        check(self._kernels.tracer_sums(self._handle, *arrays))
        return sums

    def step(
        self, boards: Boards, errors: Array, rule: Adagrad, weights: Array, moments: Array
    ) -> None:
        """Moves the weights along the gradient of `errors` @ sums, and updates their moments."""
        if len(errors) != len(boards.games):
            raise ValueError("each board needs an error")
        arguments = (boards.struct(self._cell_count), pointer(errors), rule)
        tables = (self._table(weights), self._table(moments))
        check(self._kernels.tracer_step(self._handle, *arguments, *tables))
