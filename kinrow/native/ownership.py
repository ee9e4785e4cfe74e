"""Who would own each point of a board if the game were played out."""

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import interruptible, lib, pointer


def ownership(board: Array, playouts: int) -> Array:
    """[player, cell]: the share of playouts in which the cell ends as that player's."""
    cells, owners = np.ascontiguousarray(board, np.int8), np.empty((2, board.size), np.int32)
    side = len(board)
    assert cells.shape == (side, side)
    interruptible(
        lambda stop: lib.kr_ownership(side, pointer(cells), playouts, 0, stop, pointer(owners))
    )
    return owners / playouts
