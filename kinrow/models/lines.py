"""Line networks, which give a value and a policy from the lines through each cell."""

from collections.abc import Mapping
from functools import cached_property
from math import prod
from typing import Any, NamedTuple, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.line_codes import board_lines, line_codes
from kinrow.native.lines import CHANNEL_UNIT, CHANNELS, HIDDEN, SCALE, Lines

TOTAL_UNIT = 1 / 16  # the hidden layer's input for each unit of a channel's total
_LARGEST = 2**13 - 1  # so that the sum of a cell's four lines fits 16 bits


class LineWeights(NamedTuple):
    """Views of a line network's weights. A layer has its bias and then a row for each input."""

    features: Array  # [feature, channel]; an entry is the sum of its features' rows
    policy: Array  # [channel]; a move's logit is this times its cell's channels
    hidden: Array
    output: Array


def _quantised(weights: Array) -> Array:
    whole: Array = np.rint(weights * CHANNEL_UNIT).clip(-_LARGEST, _LARGEST).astype(np.int16)
    return whole


class LineLayout:
    """Where a line network's weights lie, and the lines of a game's board."""

    def __init__(self, game: Game) -> None:
        length = game.winning_line or 0
        if not 3 <= length <= 5:
            raise InputError(
                "a line network is for three to five in a row, with one stone a turn and no "
                f"gravity, not {game}"
            )
        self.game = game
        self.codes = line_codes(length)
        self.starts, self.touches = board_lines(game.width, game.height, length)
        self._shapes = [
            (self.codes.feature_count, CHANNELS),
            (2 * CHANNELS,),
            (1 + 2 * CHANNELS, HIDDEN),
            (1 + HIDDEN,),
        ]
        *self._cuts, self.size = np.cumsum([prod(shape) for shape in self._shapes]).tolist()

    def parts(self, weights: Array) -> LineWeights:
        return LineWeights._make(map(np.reshape, np.split(weights, self._cuts), self._shapes))

    def table(self, parts: LineWeights, entries: Array | slice) -> Array:
        """[entry, channel], with the first player's channels first."""
        features = self.codes.features[entries]
        rows: Array = parts.features.take(features[..., 0], axis=0)
        for column in range(1, features.shape[-1]):
            rows += parts.features.take(features[..., column], axis=0)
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
        layout = LineLayout(self.game)
        parts = layout.parts(self.weights)
        hidden = parts.hidden.copy()
        hidden[1:] *= TOTAL_UNIT / CHANNEL_UNIT
        table, policy = _quantised(layout.table(parts, slice(None))), _quantised(parts.policy)
        board = {"starts": layout.starts, "touches": layout.touches}
        return Lines(**board, table=table, policy=policy, hidden=hidden, output=parts.output)

    def for_game(self, game: Game) -> Self:
        if LineLayout(game).size != self.weights.size:
            return super().for_game(game)
        return type(self)(game, self.weights)

    def header(self) -> dict[str, Any]:
        return {}

    def arrays(self) -> Arrays:
        return {"weights": self.weights}

    @classmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        weights = checked(arrays, "weights", np.float32, (LineLayout(game).size,))
        return cls(game, np.ascontiguousarray(weights))


MODELS = {LineModel.kind: LineModel}
