"""Wraps the C evaluator of a line network."""

from kinrow.common.arrays import Array
from kinrow.native.library import ffi, lib, pointers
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
