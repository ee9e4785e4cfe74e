"""The trainer of a line network."""

from typing import Annotated

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.common.fields import ONE_OR_MORE, Settings, Switch, count
from kinrow.games.base import Game
from kinrow.models.base import Model
from kinrow.models.lines import LineLayout, LineModel, LineSpec
from kinrow.models.lines.gradient import initial_weights
from kinrow.training.trainers import DenseTrainer


class LineNetworkSettings(Settings):
    channels: Annotated[int, count(1, 1000)] = LineSpec.channels
    """of a cell, for each player: 16, 32, 48 or 64"""
    hidden: Annotated[list[Annotated[int, count(1, 1000)]], ONE_OR_MORE] = [*LineSpec.hidden]
    """the units of each of the value head's layers, one to three: 32, 64, 96 or 128"""
    by_colour: Switch | None = None
    """Black's weights may differ from White's; default on where the rules do, as in renju"""

    def spec(self, game: Game) -> LineSpec:
        by_colour = game.sides_differ if self.by_colour is None else self.by_colour
        return LineSpec(self.channels, tuple(self.hidden), by_colour)


class LineTrainer(DenseTrainer[LineModel]):
    def __init__(self, game: Game, spec: LineSpec) -> None:
        self._layout = LineLayout(game, spec)

    def _initial_weights(self, random: np.random.Generator) -> Array:
        return initial_weights(self._layout, random)[None]

    def _weights_of(self, model: Model) -> Array:
        if not isinstance(model, LineModel):
            raise InputError(f"it is a {model.kind} model, and this learner needs a line network")
        return model.weights_as(self._layout.spec)[None]

    def model(self) -> LineModel:
        return LineModel(self._layout.game, self.train_state.weights[0], self._layout.spec)
