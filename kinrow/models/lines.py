"""Line networks, which judge a position and rate its moves by the lines through each cell."""

from collections.abc import Mapping
from functools import cached_property
from math import prod
from typing import Any, NamedTuple, Self

import numpy as np

from kinrow.core.errors import InputError
from kinrow.core.lines import CHANNEL_UNIT, CHANNELS, HIDDEN, SCALE, Lines
from kinrow.core.native import Array
from kinrow.games.base import Game
from kinrow.games.mnk import KInARow
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.line_codes import codes, layout

TOTAL_UNIT = 1 / 16  # the hidden layer's input for each unit of a channel's total
_LARGEST = 2**13 - 1  # four of them fit 16 bits


class Parts(NamedTuple):
    """Views of a line network's weights. A layer has its bias and then a row for each input."""

    traits: Array  # [trait, channel]; an entry is the sum of its traits' rows
    rating: Array
    hidden: Array
    output: Array


def _rounded(weights: Array) -> Array:
    whole: Array = np.rint(weights * CHANNEL_UNIT).clip(-_LARGEST, _LARGEST).astype(np.int16)
    return whole


class LinePlan:
    """How a line network lies on a game's board."""

    def __init__(self, game: Game) -> None:
        if not (isinstance(game, KInARow) and game.is_gomoku_like and 3 <= game.k <= 5):
            raise InputError(
                "a line network is for three to five in a row, with one stone a turn and no "
                f"gravity, not {game}"
            )
        self.game = game
        self.codes = codes(game.k)
        self.starts, self.touches = layout(game.width, game.height, game.k)
        self._shapes = [
            (self.codes.trait_count, CHANNELS),
            (2 * CHANNELS,),
            (1 + 2 * CHANNELS, HIDDEN),
            (1 + HIDDEN,),
        ]
        *self._cuts, self.size = np.cumsum([prod(shape) for shape in self._shapes]).tolist()

    def parts(self, weights: Array) -> Parts:
        return Parts._make(map(np.reshape, np.split(weights, self._cuts), self._shapes))

    def table(self, parts: Parts, entries: Array | slice) -> Array:
        """[entry, channel], with the first player's channels first."""
        traits = self.codes.traits[entries]
        rows: Array = parts.traits.take(traits[..., 0], axis=0)
        for column in range(1, traits.shape[-1]):
            rows += parts.traits.take(traits[..., column], axis=0)
        return rows.reshape(len(rows), -1)


class LineModel(Model):
    """`weights` is one float32 array of all the parts."""

    kind = "lines"
    scale = SCALE

    def __init__(self, game: Game, weights: Array) -> None:
        self.game = game
        self.weights = weights

    @cached_property
    def evaluator(self) -> Lines:
        plan = LinePlan(self.game)
        parts = plan.parts(self.weights)
        hidden = parts.hidden.copy()
        hidden[1:] *= TOTAL_UNIT / CHANNEL_UNIT
        table, rating = _rounded(plan.table(parts, slice(None))), _rounded(parts.rating)
        board = {"starts": plan.starts, "touches": plan.touches}
        return Lines(**board, table=table, rating=rating, hidden=hidden, output=parts.output)

    def for_game(self, game: Game) -> Self:
        if LinePlan(game).size != self.weights.size:
            return super().for_game(game)
        return type(self)(game, self.weights)

    def header(self) -> dict[str, Any]:
        return {}

    def arrays(self) -> Arrays:
        return {"weights": self.weights}

    @classmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        weights = checked(arrays, "weights", np.float32, (LinePlan(game).size,))
        return cls(game, np.ascontiguousarray(weights))


MODELS = {LineModel.kind: LineModel}
