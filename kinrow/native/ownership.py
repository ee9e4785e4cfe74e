"""Estimates who would own each point of a board if the game were played out."""

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import interruptible, lib, pointer


def ownership(board: Array, playouts: int) -> Array:
    """Returns the share of playouts in which each player ends with each cell, as [player, cell]."""
    cells, owners = np.ascontiguousarray(board, np.int8), np.empty((2, board.size), np.int32)
    side = len(board)
    assert cells.shape == (side, side)
    interruptible(
        lambda stop: lib.kr_ownership(side, pointer(cells), playouts, 0, stop, pointer(owners))
    )
    return owners / playouts
