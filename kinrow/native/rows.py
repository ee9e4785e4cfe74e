"""Wraps the kernels that read, add to and step scattered rows of a float32 table."""

from typing import Any, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import check, ffi, kernels, pointer


def scatter_add(rows: Array, numbers: Array, count: int) -> Array:
    """Returns `count` rows of totals. Each float32 row of `rows` is added to the totals that its
    row of `numbers` lists."""
    totals = np.zeros((count, rows.shape[1]), np.float32)
    numbers = np.ascontiguousarray(numbers, np.int32).reshape(len(rows), -1)
    source = (pointer(numbers), numbers.shape[1], pointer(rows), *rows.shape)
    check(kernels().add_rows(pointer(totals), count, *source))
    return totals


def _row_list(numbers: Array, width: int) -> Any:
    return ffi.new("kr_row_list *", (*numbers.shape, width, pointer(numbers)))


def sum_rows(table: Array, numbers: Array) -> Array:
    """Returns table[numbers].sum(1), for int32 numbers and a multiple of 8 columns."""
    sums = np.empty((len(numbers), table.shape[1]), np.float32)
    rows = _row_list(numbers, table.shape[1])
    check(kernels().sum_rows(pointer(table), len(table), rows, pointer(sums)))
    return sums


class RmsProp(NamedTuple):
    """The constants of a step on rows. kr_rmsprop gives the formula."""

    rate: float
    moment_decay: float
    floor: float


class RowTable:
    """Weights, with a moment for each row. A step changes both arrays in place."""

    def __init__(self, weights: Array, moments: Array) -> None:
        if moments.shape != weights.shape[:1]:
            raise ValueError("each row needs a moment")
        self.weights, self.moments = weights, moments
        self._places = np.zeros(len(weights), np.int32)

    def step(self, numbers: Array, by_sum: Array, rule: RmsProp) -> None:
        """Steps along the gradient that follows from that of `sum_rows(weights, numbers)`."""
        if by_sum.shape != (len(numbers), self.weights.shape[1]):
            raise ValueError("each sum needs a gradient")
        arrays = map(pointer, (self.weights, self.moments, self._places))
        table = ffi.new("kr_row_table *", (len(self.weights), *arrays))
        check(
            kernels().step_rows(table, _row_list(numbers, by_sum.shape[1]), pointer(by_sum), rule)
        )
