"""The trainer of a line network, which learns a search's values and its moves."""

import math
from typing import Annotated

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, blaming
from kinrow.common.fields import ONE_OR_MORE, Settings, Switch, count, number
from kinrow.games.base import Game
from kinrow.models.base import Model
from kinrow.models.lines import LineLayout, LineModel, LineSpec
from kinrow.models.lines.gradient import CellHistory, LinePass, initial_weights
from kinrow.training.dataset import LabelledGames
from kinrow.training.optimisers import OptimiserSettings, TrainState, WeightAverage
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import RoundSize
from kinrow.training.trainers import DenseWeights, Trainer


class LineNetworkSettings(Settings):
    channels: Annotated[int, count(1, 1000)] = 16
    """numbers that describe a cell, for each player: 16, 32, 48 or 64. More are slower to train and
    to search, so raise it only for a long run"""
    hidden: Annotated[list[Annotated[int, count(1, 1000)]], ONE_OR_MORE] = [32]
    """the units in each of the value head's one to three layers: 32, 64, 96 or 128"""
    by_colour: Switch | None = None
    """let Black's weights differ from White's; by default on where the rules do, as in renju"""

    def spec(self, game: Game) -> LineSpec:
        by_colour = game.sides_differ if self.by_colour is None else self.by_colour
        return LineSpec(self.channels, tuple(self.hidden), by_colour)


class LineFitSettings(Settings):
    network: LineNetworkSettings = LineNetworkSettings()
    batch_size: Annotated[int, count(1, 1024)] = 16
    """games in each gradient step"""
    policy_weight: Annotated[float, number(0, 100)] = 0.1
    """the weight of the policy loss, where that of the value loss is 1"""
    optimiser: OptimiserSettings = OptimiserSettings(learning_rate=0.004, decay_rounds=20)


@np.errstate(over="ignore", invalid="ignore")  # the caller checks for divergence
def fit_lines(
    start: TrainState, dataset: LabelledGames, settings: LineFitSettings, rate: float
) -> tuple[TrainState, Array]:
    """Runs one epoch, and averages the weights over its later half.

    Also returns [value, policy][the total loss, the number of positions that had one].
    """
    layout = LineLayout(dataset.game, settings.network.spec(dataset.game))
    state, average, totals = start.copy(), WeightAverage(start.weights.shape), np.zeros((2, 2))
    steps = math.ceil(len(dataset) / settings.batch_size)
    for step, (games, after) in enumerate(dataset.batches(settings.batch_size)):
        targets = np.roll(after, 1)  # for the position before each move; a game's first gets NaN
        has_value = ~np.isnan(targets)
        has_policy = targets > -1  # in a lost position, one move is as good as another
        forward = LinePass(layout, state.weights[0], CellHistory(layout, games))
        errors = np.nan_to_num(targets - np.tanh(forward.sums))
        gradient = forward.gradient(errors, np.float32(settings.policy_weight) * has_policy)
        state.step(0, gradient / len(targets), settings.optimiser, rate)
        totals[0] += errors @ errors, has_value.sum()
        totals[1] += forward.policy_losses @ has_policy, has_policy.sum()
        if step >= steps // 2:
            average.add(state.weights)
    state.weights[:] = average.mean()
    return state, totals


class LineTrainer(DenseWeights[LineModel], Trainer[LineModel]):
    def __init__(self, game: Game, settings: LineFitSettings) -> None:
        settings.optimiser.refuse_adaptive()
        with blaming("network"):
            spec = settings.network.spec(game)
        with blaming("kind"):
            self._layout = LineLayout(game, spec)
        self._settings = settings

    def _initial_weights(self, random: np.random.Generator) -> Array:
        return initial_weights(self._layout, random)[None]

    def _weights_of(self, model: Model) -> Array:
        if not isinstance(model, LineModel):
            raise InputError(f"it is a {model.kind} model, and this learner needs a line network")
        return model.weights_as(self._layout.spec)[None]

    def model(self) -> LineModel:
        return LineModel(self._layout.game, self.train_state.weights[0], self._layout.spec)

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        shards, rate = games.shards(size.shards), self._settings.optimiser.rate_in(this.number)
        totals = yield from self.fit_shards(fit_lines, shards, self._settings, rate)
        error, loss = (total / n if n else None for total, n in np.sum(totals, 0).tolist())
        return {"error": error, "policy_loss": loss}
