"""The `votes` model: a forest whose trees vote. The C core evaluates it as a table of patterns."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns.model import geometry_header, read_geometry
from kinrow.models.patterns.shapes import Geometry
from kinrow.native.patterns import Patterns

FIRST_WINS, SECOND_WINS, DRAW = range(3)  # what a tree can predict


class VoteModel(Model):
    """Loos's forest: each placement that holds a stone votes for a result.

    The score, always from the side of the player who is searching, is the sum over win, draw and
    loss of 100 times that result's share of the votes times its worth. `predictions` is uint8
    [entry]; in an entry, digit 1 is the first player and 2 the second.
    """

    kind = "votes"
    array_names = ("predictions", "worth")
    unit = 1024
    scale = 100 * unit
    largest_worth = 9.0

    def __init__(self, geometry: Geometry, predictions: Array, worth: Array) -> None:
        self.game = geometry.game
        self.geometry = geometry
        self.predictions = predictions
        self.worth = worth  # float64: win, draw, loss

    @cached_property
    def evaluator(self) -> Patterns:
        win, draw, loss = np.rint(self.worth * self.unit)
        by_player = np.array([[win, loss, draw], [loss, win, draw]], np.int16)
        tables = np.ones((2, len(self.predictions), 2), np.int16)
        tables[:, :, 0] = by_player[:, self.predictions]
        tables[:, self.geometry.bounds[:-1]] = 0  # an empty placement has no vote
        return Patterns(self.geometry.layout(repeats=True), tables)

    def header(self) -> dict[str, Any]:
        return geometry_header(self.geometry)

    @classmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        geometry = read_geometry(game, header)
        if geometry.playable:
            raise InputError("its header marks playable cells, which trees that vote do not see")
        predictions = checked(arrays, "predictions", np.uint8, (geometry.entry_count,))
        worth = checked(arrays, "worth", np.float64, (3,))
        if predictions.max() > DRAW or np.abs(worth).max() > cls.largest_worth:
            raise InputError("its predictions or their worth are out of range")
        geometry.layout(repeats=True)
        return cls(geometry, predictions, worth)
