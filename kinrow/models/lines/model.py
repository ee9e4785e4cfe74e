"""The weights of a line network, which gives a value and a policy from the lines through each
cell."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import prod
from typing import Any, NamedTuple, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.lines.codes import board_lines, line_codes
from kinrow.native.lines import CHANNEL_COUNTS, CHANNEL_UNIT, MAX_LAYERS, SCALE, UNIT_COUNTS, Lines

TOTAL_UNIT = 1 / 16  # the hidden layer's input for each unit of a channel's total
_LARGEST = 2**13 - 1  # so that the sum of a cell's four lines fits 16 bits


@dataclass(frozen=True)
class LineSpec:
    """The size of a line network."""

    channels: int = 16  # of a cell, for each player
    hidden: tuple[int, ...] = (32,)  # the units of each of the value head's layers
    by_colour: bool = False  # whether Black's weights differ from White's

    def __post_init__(self) -> None:
        if type(self.channels) is not int or self.channels not in CHANNEL_COUNTS:
            choices = f"it must be one of {[*CHANNEL_COUNTS]}"
            raise InputError(f"channels is {quoted(self.channels)}; {choices}")
        sized = all(type(units) is int and units in UNIT_COUNTS for units in self.hidden)
        if not (sized and 1 <= len(self.hidden) <= MAX_LAYERS):
            choices = f"it must be 1 to {MAX_LAYERS} layers, each one of {[*UNIT_COUNTS]}"
            raise InputError(f"hidden is {quoted([*self.hidden])}; {choices}")

    def __str__(self) -> str:
        colours = ", by colour" * self.by_colour
        return f"{self.channels} channels, hidden layers {[*self.hidden]}{colours}"


_UNSTATED = LineSpec(16, (32,), False)  # what a file means if its header has no `network`


class LineWeights(NamedTuple):
    """Views of a line network's weights. A layer has its bias and then a row for each input."""

    features: Array  # [feature, channel]; a row of the table is the sum of its features' rows
    policy: Array  # [channel]; a move's logit is this times its cell's channels
    hidden: list[Array]
    output: Array


def _quantised(weights: Array) -> Array:
    whole: Array = np.rint(weights * CHANNEL_UNIT).clip(-_LARGEST, _LARGEST).astype(np.int16)
    return whole


class LineLayout:
    """Says where a line network's weights lie, and numbers the lines of a game's board.

    A network by colour has a second set of all its weights, which Black adds to the first and White
    subtracts from it. So most of what one colour learns serves the other too.
    """

    def __init__(self, game: Game, spec: LineSpec | None = None) -> None:
        length = game.winning_line or 0
        if not 3 <= length <= 5:
            raise InputError(
                "a line network is for three to five in a row, with one stone a turn and no "
                f"gravity, not {game}"
            )
        self.game, self.spec = game, spec or LineSpec()
        self.codes = line_codes(length)
        self.starts, self.touches = board_lines(game.width, game.height, length)
        widths = [2 * self.spec.channels, *self.spec.hidden]
        self._shapes: list[tuple[int, ...]] = [
            (self.codes.feature_count, self.spec.channels),
            (widths[0],),
            *((1 + inputs, units) for inputs, units in pairwise(widths)),
            (1 + widths[-1],),
        ]
        *self._cuts, self.set_size = np.cumsum([prod(shape) for shape in self._shapes]).tolist()
        self.size = self.set_size * (1 + self.spec.by_colour)

    def parts(self, weights: Array) -> LineWeights:
        """Returns views of the first set of weights."""
        pieces = np.split(weights[: self.set_size], self._cuts)
        features, policy, *hidden, output = map(np.reshape, pieces, self._shapes)
        return LineWeights(features, policy, hidden, output)

    def sides(self, weights: Array) -> list[LineWeights]:
        """Returns Black's weights and White's, or the one set that both use."""
        if not self.spec.by_colour:
            return [self.parts(weights)]
        shared, difference = weights.reshape(2, -1)
        return [self.parts(shared + difference), self.parts(shared - difference)]

    def features_of(self, rows: Array | slice) -> Array:
        """Returns the rows' features as [row, player, 4]. White's follow Black's in a network by
        colour."""
        white = np.array([[0], [self.codes.feature_count * self.spec.by_colour]], np.int32)
        features: Array = self.codes.features[rows] + white
        return features

    def table(self, sides: list[LineWeights], rows: Array | slice) -> Array:
        """Returns the summed features as [row, channel], with the first player's channels first."""
        weights, features = np.concatenate([s.features for s in sides]), self.features_of(rows)
        sums: Array = weights.take(features[..., 0], axis=0)
        for column in range(1, features.shape[-1]):
            sums += weights.take(features[..., column], axis=0)
        return sums.reshape(len(sums), -1)

    def policies(self, sides: list[LineWeights]) -> Array:
        """Returns the policy weights as [mover, channel], with the first player's channels
        first."""
        return np.stack([sides[0].policy, np.roll(sides[-1].policy, self.spec.channels)])


def _value_head(side: LineWeights, roll: int) -> Array:
    """Lays out one mover's value head as kr_line_weights has it."""
    bias, first = np.split(side.hidden[0], [1])
    first = np.roll(first, roll, axis=0) * np.float32(TOTAL_UNIT / CHANNEL_UNIT)
    return np.concatenate([bias, first, *side.hidden[1:], side.output], axis=None)


class LineModel(Model):
    """A line network. `weights` is one float32 array of all its parts."""

    kind = "lines"
    scale = SCALE

    def __init__(self, game: Game, weights: Array, spec: LineSpec | None = None) -> None:
        self.game, self.weights, self.spec = game, weights, spec or LineSpec()

    @cached_property
    def evaluator(self) -> Lines:
        layout, channels = LineLayout(self.game, self.spec), self.spec.channels
        sides = layout.sides(self.weights)
        return Lines(
            channels,
            self.spec.hidden,
            starts=layout.starts,
            touches=layout.touches,
            rows=layout.codes.rows,
            table=_quantised(layout.table(sides, slice(None))),
            policy=_quantised(layout.policies(sides)),
            layers=np.stack([_value_head(sides[0], 0), _value_head(sides[-1], channels)]),
        )

    def for_game(self, game: Game) -> Self:
        if LineLayout(game, self.spec).size != self.weights.size:
            return super().for_game(game)
        return type(self)(game, self.weights, self.spec)

    def weights_as(self, spec: LineSpec) -> Array:
        """Returns the weights for `spec`, which must be the model's own, or that with
        `by_colour`."""
        if spec not in (self.spec, replace(self.spec, by_colour=True)):
            raise InputError(f"it has {self.spec}, and this learner's network has {spec}")
        return np.pad(self.weights, (0, LineLayout(self.game, spec).size - self.weights.size))

    def header(self) -> dict[str, Any]:
        return {} if self.spec == _UNSTATED else {"network": asdict(self.spec)}

    @classmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        stated = header.get("network") or asdict(_UNSTATED)
        try:
            spec = LineSpec(stated["channels"], tuple(stated["hidden"]), bool(stated["by_colour"]))
        except (KeyError, TypeError):
            raise InputError(f"{quoted(stated)} is not the size of a line network") from None
        weights = checked(arrays, "weights", np.float32, (LineLayout(game, spec).size,))
        return cls(game, np.ascontiguousarray(weights), spec)
