"""Wraps the C evaluator of a line network, and the one inner loop of its training."""

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import check, ffi, kernels, lib, pointer, pointers
from kinrow.native.model import Evaluator

CHANNEL_COUNTS = range(lib.KR_CHANNEL_STEP, lib.KR_MAX_CHANNELS + 1, lib.KR_CHANNEL_STEP)
UNIT_COUNTS = range(lib.KR_LINE_UNIT_STEP, lib.KR_LINE_MAX_UNITS + 1, lib.KR_LINE_UNIT_STEP)
MAX_LAYERS: int = lib.KR_LINE_LAYERS
CHANNEL_UNIT: int = lib.KR_CHANNEL_UNIT
CHANNEL_TOP: int = lib.KR_CHANNEL_TOP
TOUCHES: int = lib.KR_LINE_TOUCHES
SCALE: int = lib.KR_LINE_SCALE


class Lines(Evaluator):
    """A line network in the C core, made from the arrays of kr_line_weights."""

    def __init__(self, channels: int, units: tuple[int, ...], **arrays: Array) -> None:
        sizes = {"channels": channels, "units": units, "cell_count": len(arrays["starts"])}
        sizes |= {"entry_count": len(arrays["rows"]), "row_count": len(arrays["table"])}
        super().__init__(lib.kr_lines_new, ffi.new("kr_line_weights *", sizes | pointers(arrays)))


def scatter_add(rows: Array, numbers: Array, count: int) -> Array:
    """Returns `count` rows of totals. Each float32 row of `rows` is added to the totals that its
    row of `numbers` lists."""
    totals = np.zeros((count, rows.shape[1]), np.float32)
    numbers = np.ascontiguousarray(numbers, np.int32).reshape(len(rows), -1)
    source = (pointer(numbers), numbers.shape[1], pointer(rows), *rows.shape)
    check(kernels().add_rows(pointer(totals), count, *source))
    return totals
