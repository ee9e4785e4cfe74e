"""Packs a table of 16-bit weights into a small form, for the models that ship in the package.

Each phase is stored as its difference from the one before. The differences are folded so that small
ones of either sign are small numbers, and the low bytes lie apart from the high ones, which are
mostly 0. A zip file compresses that several times as well as floats.
"""

import numpy as np

from kinrow.common.arrays import Array


def pack_steps(steps: Array) -> Array:
    """Packs int16 [phase, weight] into uint8 [2, phase, weight]."""
    changes = np.diff(steps, axis=0, prepend=np.int16(0))
    folded = (changes << 1 ^ changes >> 15).view(np.uint16)
    return np.stack([folded & 255, folded >> 8]).astype(np.uint8)


def unpack_steps(packed: Array) -> Array:
    folded = packed[0] | packed[1].astype(np.uint16) << 8
    changes = (folded >> 1 ^ -(folded & 1)).view(np.int16)
    steps: Array = changes.cumsum(0, dtype=np.int16)
    return steps
