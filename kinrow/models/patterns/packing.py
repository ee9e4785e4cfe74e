"""Unpacks the weights of the models that ship in the package. tests/pack_pretrained.py packs them.

Each entry is stored as its difference from the one that symmetry ties it to, and each phase as its
difference from the one before. The differences are folded so that small ones of either sign are
small numbers, and the low bytes lie apart from the high ones, which are mostly 0. A zip file
compresses that several times as well as floats.
"""

import numpy as np

from kinrow.common.arrays import Array
from kinrow.models.base import Arrays, checked
from kinrow.models.patterns.shapes import Geometry


def unpack_steps(packed: Array) -> Array:
    """Unpacks uint8 [2, phase, weight] into int16 [phase, weight]."""
    folded = packed[0] | packed[1].astype(np.uint16) << 8
    changes = (folded >> 1 ^ -(folded & 1)).view(np.int16)
    steps: Array = changes.cumsum(0, dtype=np.int16)
    return steps


def unpacked(geometry: Geometry, arrays: Arrays) -> Array:
    """Returns the int16 steps of a model's weights, from its file's array `packed`."""
    shape = (2, arrays["packed"].size // (2 * geometry.weight_count), geometry.weight_count)
    steps = unpack_steps(checked(arrays, "packed", np.uint8, shape))
    tied = geometry.canonical_entries()
    steps += (tied != np.arange(len(tied))) * steps.take(tied, axis=1)
    return steps
