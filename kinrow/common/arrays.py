"""Names the type of a NumPy array, for annotations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def group_members(sizes: Array, groups: Array) -> Array:
    """Returns the places of some groups' items, where groups of these sizes lie end to end."""
    shifts = np.repeat(np.cumsum(sizes)[groups] - np.cumsum(sizes[groups]), sizes[groups])
    places: Array = shifts + np.arange(len(shifts))
    return places
