"""The handle to a line network's inference, and the help that its training needs from C."""

import numpy as np

from kinrow.core.native import Array, check, ffi, lib, owned, pointer

CHANNELS: int = lib.KR_CHANNELS
CHANNEL_UNIT: int = lib.KR_CHANNEL_UNIT
CHANNEL_TOP: int = lib.KR_CHANNEL_TOP
TOUCHES: int = lib.KR_LINE_TOUCHES
HIDDEN: int = lib.KR_LINE_HIDDEN
SCALE: int = lib.KR_LINE_SCALE


class Lines:
    """From the arrays of kr_line_weights."""

    field = "lines"  # of kr_player

    def __init__(self, **arrays: Array) -> None:
        counts = {"cell_count": len(arrays["starts"]), "entry_count": len(arrays["table"])}
        pointers = {name: pointer(array) for name, array in arrays.items()}
        out = ffi.new("kr_lines **")
        check(lib.kr_lines_new(ffi.new("kr_line_weights *", counts | pointers), out))
        self.handle = owned(out[0], lib.kr_lines_free)


def gathered(rows: Array, numbers: Array, count: int) -> Array:
    """`count` totals. Each float32 row is added to those that its row of `numbers` names."""
    totals = np.zeros((count, rows.shape[1]), np.float32)
    numbers = np.ascontiguousarray(numbers, np.int32).reshape(len(rows), -1)
    source = (pointer(numbers), numbers.shape[1], pointer(rows), *rows.shape)
    check(lib.kr_add_rows(pointer(totals), count, *source))
    return totals
