"""The trainer of a line network."""

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.models.base import Model
from kinrow.models.line_pass import initial_weights
from kinrow.models.lines import LineLayout, LineModel
from kinrow.training.trainers import DenseTrainer


class LineTrainer(DenseTrainer[LineModel]):
    def __init__(self, game: Game) -> None:
        self._layout = LineLayout(game)

    def _initial_weights(self, random: np.random.Generator) -> Array:
        return initial_weights(self._layout, random)[None]

    def _weights_of(self, model: Model) -> Array:
        if not isinstance(model, LineModel):
            raise InputError(f"it is a {model.kind} model, and this learner needs a line network")
        return model.weights[None]

    def model(self) -> LineModel:
        return LineModel(self._layout.game, self.train_state.weights[0])
