"""Wraps the C evaluator of pattern models, and the tracer with which learners index their
tables."""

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
ROW_LANES = 8  # the width of a table that a Tracer sums is a multiple of this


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


class Trace(NamedTuple):
    counts: Array  # of changed entries, for each board
    before: Array
    after: Array


class Boards(NamedTuple):
    """A batch of boards for a Tracer. kr_boards describes the fields."""

    cells: Array  # int8 [board, cell]
    games: Array  # int32
    columns: Array  # int8


class Tracer:
    """Finds the table entries of a layout's placements, on many boards at once."""

    def __init__(self, layout: Layout) -> None:
        self._kernels = kernels()
        self._handle = created(self._kernels.tracer_new, self._kernels.tracer_free, layout.struct())
        self._cell_count = layout.cell_count
        self._entry_count = layout.entry_count
        self._entries = np.empty((2, 0), np.int64)

    def _struct(self, boards: Boards) -> Any:
        count = len(boards.games)
        if boards.cells.shape != (count, self._cell_count) or len(boards.columns) != count:
            raise ValueError("the boards do not fit the layout")
        return ffi.new("kr_boards *", (count, *map(pointer, boards)))

    def sums(self, boards: Boards, table: Array) -> Array:
        """Returns each board's sum of table entries. See kr_kernels.tracer_sums."""
        if len(table) != self._entry_count:
            raise ValueError("the table does not fit the layout")
        sums = np.empty(len(boards.games), np.float32)
        arrays = (self._struct(boards), pointer(table), table.shape[1], pointer(sums))
        check(self._kernels.tracer_sums(self._handle, *arrays))
        return sums

    def gradient(self, boards: Boards, errors: Array, width: int) -> Array:
        """Returns the gradient of those sums as a new table. See kr_kernels.tracer_gradient."""
        if len(errors) != len(boards.games):
            raise ValueError("each board needs an error")
        table = np.zeros((self._entry_count, width), np.float32)
        arrays = (self._struct(boards), pointer(errors), width, pointer(table))
        check(self._kernels.tracer_gradient(self._handle, *arrays))
        return table

    def run(self, boards: Array, bases: Array) -> Trace:
        """Lists the entries that change from board to board. See kr_kernels.tracer_run. The next
        run overwrites the result."""
        if boards.shape != (len(bases), self._cell_count):
            raise ValueError("the boards do not fit the layout")
        counts = np.empty(len(bases), np.int64)
        while True:
            before, after = self._entries
            inputs = (pointer(boards), pointer(bases), len(bases))
            outputs = (pointer(counts), pointer(before), pointer(after), len(before))
            total = check(self._kernels.tracer_run(self._handle, *inputs, *outputs))
            if total <= len(before):
                return Trace(counts, before[:total], after[:total])
            self._entries = np.empty((2, max(2 * total, 1 << 17)), np.int64)
