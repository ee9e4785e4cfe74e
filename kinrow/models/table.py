"""The `table` model, which maps whole positions to a weight for each move."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model, checked
from kinrow.native.table import Keying, Table

_MAX_CELLS = 40  # 3^40 fits 64 bits


def keying(game: Game) -> Keying:
    """Returns the codes from which a game's 64-bit keys are made.

    A key is the sum of each cell's content, 0 to 2, times its code. Codes are powers of 3. Where
    stones stack they are powers of 2, with one spare for each column: a column has no gaps, so its
    digits 1 and 2 spell a number in bijective base 2.
    """
    width, height = game.width, game.height
    if game.board_is_position and game.stacks_stones and width * (height + 1) <= 64:
        codes = [2 ** (x * (height + 1) + y) for y in range(height) for x in range(width)]
    elif game.board_is_position and width * height <= _MAX_CELLS:
        codes = [3**cell for cell in range(width * height)]
    else:
        raise InputError(
            f"a table cannot key {game}: it takes k-in-a-row on up to {_MAX_CELLS} cells, or with "
            "gravity on a board whose width x (height + 1) is at most 64"
        )
    return Keying(np.array(codes, np.uint64)[game.cell_images], game.output_images)


class TableModel(Model):
    """A position and its moves are stored under the symmetry that gives the lowest key. `keys` is
    uint64 [entry] and `weights` int16 [entry, move]. In a missing position all moves weigh 0."""

    kind = "table"
    array_names = ("keys", "weights")
    searches = False
    scale = 10

    def __init__(self, game: Game, keys: Array, weights: Array) -> None:
        self.game = game
        self.keys = keys
        self.weights = weights

    def table(self, max_entries: int) -> Table:
        table = Table(self.game.rules, keying(self.game), max_entries)
        table.insert(self.keys, self.weights)
        return table

    @cached_property
    def evaluator(self) -> Table:
        return self.table(len(self.keys))

    @classmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        keying(game)
        count = arrays["keys"].size if "keys" in arrays else 0
        keys = checked(arrays, "keys", np.uint64, (count,))
        weights = checked(arrays, "weights", np.int16, (count, game.rules.max_moves))
        if count and keys.max() == np.iinfo(np.uint64).max:
            raise InputError("one of its keys is out of range")
        return cls(game, keys, np.ascontiguousarray(weights))


MODELS = {TableModel.kind: TableModel}
