"""Wraps the C evaluator of a shape network, and the inner loops of its training."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import check, created, ffi, kernels, lib, pointer, pointers
from kinrow.native.model import Evaluator
from kinrow.native.patterns import Boards, Layout

CHANNEL_COUNTS = [
    2**n for n in range(8) if lib.KR_SHAPENET_MIN_CHANNELS <= 2**n <= lib.KR_SHAPENET_MAX_CHANNELS
]
UNIT_COUNTS = range(
    lib.KR_SHAPENET_UNIT_STEP, lib.KR_SHAPENET_MAX_UNITS + 1, lib.KR_SHAPENET_UNIT_STEP
)
MAX_LAYERS: int = lib.KR_SHAPENET_LAYERS
CHANNEL_UNIT: int = lib.KR_SHAPENET_UNIT
CHANNEL_TOP: int = lib.KR_SHAPENET_TOP
WEIGHT_UNIT: int = 1 << lib.KR_SHAPENET_WEIGHT_BITS
OUTPUT_DIVISOR: int = 1 << lib.KR_SHAPENET_OUTPUT_BITS
LOGIT_DIVISOR: int = 1 << lib.KR_SHAPENET_LOGIT_BITS


@dataclass(frozen=True)
class AccumulatorLayout:
    """Says which accumulator each placement adds to. kr_shapenet_layout describes the fields."""

    layout: Layout
    accumulator_count: int
    accumulators: Array  # int32 [placement]

    def struct(self, channels: int) -> Any:
        """Returns a kr_shapenet_layout, which must not outlive this layout's arrays."""
        if len(self.accumulators) != len(self.layout.offsets):
            raise ValueError("a layout needs an accumulator for each placement")
        layout = self.layout.struct()
        fields = (layout[0], self.accumulator_count, channels, pointer(self.accumulators))
        return ffi.new("kr_shapenet_layout *", fields)


class ShapeNet(Evaluator):
    """A shape network in the C core, made from the arrays of kr_shapenet_weights."""

    def __init__(self, layout: AccumulatorLayout, units: tuple[int, ...], **arrays: Array) -> None:
        row_count, channels = arrays["table"].shape
        sizes = {"row_count": row_count, "units": units, "phase_count": len(arrays["biases"])}
        sizes["feature_count"] = arrays["features"].shape[1]
        weights = ffi.new("kr_shapenet_weights *", sizes | pointers(arrays))
        super().__init__(lib.kr_shapenet_new, layout.struct(channels), weights)


class AccumulatorPass:
    """Runs a shape network from its table to its totals, and back, on one batch at a time."""

    def __init__(self, layout: AccumulatorLayout, channels: int, pair_of_entry: Array) -> None:
        if len(pair_of_entry) != layout.layout.entry_count:
            raise ValueError("the pairs do not fit the layout")
        self._kernels, self._width = kernels(), 2 * channels
        self._cell_count = layout.layout.cell_count
        self._pairs = np.empty(pair_of_entry.max() + 1, np.int32)
        arguments = (layout.struct(channels), pointer(pair_of_entry), len(self._pairs))
        new, free = self._kernels.shapenet_pass_new, self._kernels.shapenet_pass_free
        self._handle = created(new, free, *arguments)

    def trace(self, boards: Boards) -> Array:
        """Takes a batch, and returns the pairs of rows that it uses."""
        self._boards, self._struct = boards, boards.struct(self._cell_count)
        self._used = check(
            self._kernels.shapenet_trace(self._handle, self._struct, pointer(self._pairs))
        )
        return self._pairs[: self._used].copy()

    def totals(self, table: Array, policy: Any = ffi.NULL) -> Array:
        """Returns each board's totals, from the channels of the pairs that it uses."""
        if table.size != self._used * self._width:
            raise ValueError("the table does not fit the batch")
        totals = np.empty((len(self._boards.games), self._width), np.float32)
        arrays = (self._struct, pointer(table), policy, pointer(totals))
        check(self._kernels.shapenet_forward(self._handle, *arrays))
        return totals

    def totals_and_policy(
        self, table: Array, policy: Array, moves: Array, weight: float
    ) -> tuple[Array, Array, Array]:
        """Also returns the moves' chances, and the gradient of `policy`, as kr_shapenet_policy
        describes them."""
        if policy.shape != (2, self._width) or len(moves) != len(self._boards.games):
            raise ValueError("the policy does not fit the batch")
        chances, gradient = np.ones(len(moves), np.float32), np.empty_like(policy)
        fields = (pointer(policy), pointer(moves), weight, pointer(chances), pointer(gradient))
        return self.totals(table, ffi.new("kr_shapenet_policy *", fields)), chances, gradient

    def table_gradient(self, by_totals: Array) -> Array:
        """Returns the gradient of the last table, and overwrites that of the totals."""
        if by_totals.shape != (len(self._boards.games), self._width):
            raise ValueError("each board needs a gradient")
        by_table = np.empty((self._used, self._width), np.float32)
        check(self._kernels.shapenet_backward(self._handle, pointer(by_totals), pointer(by_table)))
        return by_table
