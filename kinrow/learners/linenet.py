"""The `linenet` learner: a line network learns the values and the moves that its own search finds.

The fit runs beside the round's games, so it learns from those of earlier rounds.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import SettingError, blaming
from kinrow.common.fields import Probability, Settings, count, number
from kinrow.games.base import Game
from kinrow.learners.base import Report, TrainerLearner
from kinrow.models.lines import LineLayout
from kinrow.models.lines.gradient import CellHistory, LinePass
from kinrow.training.checks import Unused, unused_with
from kinrow.training.dataset import Dataset
from kinrow.training.fit_lines import LineNetworkSettings, LineTrainer
from kinrow.training.growth import buffer_window
from kinrow.training.inputs import Inputs
from kinrow.training.optimisers import OptimiserSettings, TrainState, WeightAverage
from kinrow.training.play_settings import SelfPlaySettings
from kinrow.training.replay_buffer import ReplayBuffer
from kinrow.training.rounds import Round, Steps
from kinrow.training.shards import ParallelSettings, Width, beside


class LineSettings(Settings):
    network: LineNetworkSettings = LineNetworkSettings()
    self_play: SelfPlaySettings = SelfPlaySettings(player="nodes=500,reductions=on,epsilon=0.01")
    balanced_openings: Probability = 0.5
    """the share of games that start from a cluster of stones which the model judges even"""
    buffer_size: Annotated[int, count(1, 10_000_000)] = 20_000
    """games that the replay buffer keeps; the oldest go first"""
    buffer_growth: Probability | None = None
    """round n learns from the last 2 x n^buffer_growth rounds' games; default the whole buffer"""
    samples: Annotated[int, count(1, 10_000_000)] = 4000
    """games sampled from the replay buffer and learnt from, in a round"""
    batch_size: Annotated[int, count(1, 1024)] = 16
    """games a step"""
    policy_weight: Annotated[float, number(0, 100)] = 0.1
    """the weight of the policy loss, where that of the value loss is 1"""
    optimiser: OptimiserSettings = OptimiserSettings(learning_rate=0.004, decay_rounds=20)
    parallel: ParallelSettings = ParallelSettings()


@np.errstate(over="ignore", invalid="ignore")  # the caller checks for divergence
def _fit(
    start: TrainState, dataset: Dataset, settings: LineSettings, rate: float
) -> tuple[TrainState, Array]:
    """One epoch, with the weights averaged over its later half. Gives the totals of the two losses
    too, and then how many positions had each."""
    layout = LineLayout(dataset.game, settings.network.spec(dataset.game))
    state, totals = start.copy(), np.zeros(4)
    steps, average = (
        math.ceil(len(dataset) / settings.batch_size),
        WeightAverage(state.weights.shape),
    )
    for step, (games, after) in enumerate(dataset.pieces(settings.batch_size)):
        targets = np.roll(after, 1)  # for the position before each move; a game's first gets NaN
        has_value, has_policy = (
            ~np.isnan(targets),
            targets > -1,
        )  # in a lost position, any move does
        forward = LinePass(layout, state.weights[0], CellHistory(layout, games))
        errors = np.nan_to_num(targets - np.tanh(forward.sums))
        gradient = forward.gradient(errors, np.float32(settings.policy_weight) * has_policy)
        state.step(0, gradient / len(targets), settings.optimiser, rate)
        policy_loss = forward.policy_losses @ has_policy
        totals += [errors @ errors, policy_loss, has_value.sum(), has_policy.sum()]
        if step >= steps // 2:
            average.add(state.weights)
    state.weights[:] = average.mean()
    return state, totals


class LineLearner(TrainerLearner[LineSettings]):
    summary = "a network on the lines through each cell, with a value head and a policy head"
    settings_type = LineSettings
    _trainer: LineTrainer
    _buffer: ReplayBuffer[Dataset]

    def __init__(self, game: Game, settings: LineSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        with blaming("network"):
            spec = settings.network.spec(game)
        with blaming("kind"):
            self._trainer = LineTrainer(game, spec)
        with blaming("optimiser"):
            settings.optimiser.refuse_adaptive()
        with blaming("self_play"):
            settings.self_play.check(game)
            if settings.self_play.other_player(inputs):
                raise SettingError("opponent", "a line network learns its own moves; use self")
        self._buffer = ReplayBuffer(Dataset.empty(game), self.scaled(settings.buffer_size))

    def unused_settings(self) -> Iterator[Unused]:
        yield from self.settings.self_play.unused(self.game)
        yield Unused("self_play.margin", f"in {self.game}, which has no points")
        if self.settings.balanced_openings and not self.settings.self_play.opening_plies:
            yield from unused_with("self_play.opening_plies", 0, "balanced_openings")

    def memory(self) -> int:
        settings, plies = self.settings, self.game.rules.max_plies
        games = 3 * settings.buffer_size + settings.samples + settings.self_play.games
        return (
            8 * self.scaled(games) + 2500 * settings.network.channels * settings.batch_size
        ) * plies

    def full_round(self) -> int:
        return self.settings.parallel.full_round(self.inputs.cores)

    def _learn(self, games: Dataset, this: Round, width: Width) -> Steps[Array]:
        settings = self.settings
        if self._buffer:  # it is sized for rounds of full width
            games = games.newest(width.scaled(settings.buffer_size))
        if settings.buffer_growth is not None:
            played = width.scaled(settings.self_play.games)
            age = settings.parallel.age(self.inputs.cores, this.number)
            games = games.newest(buffer_window(played, width.cores, age, settings.buffer_growth))
        sample = games.part(this.random.integers(len(games), size=width.scaled(settings.samples)))
        rate = settings.optimiser.rate_in(this.number)
        shards = sample.shards(width.shards)
        totals: Array = np.sum(
            (yield from self._trainer.fit_shards(_fit, shards, settings, rate)), 0
        )
        return totals

    def play_round(self, this: Round) -> Steps[Report]:
        settings, trainer, buffer = self.settings, self._trainer, self._buffer
        trainer.initialise(this)
        play = settings.self_play.model_copy(update={"margin": 0})  # an older run may have one
        width = settings.parallel.width(self.inputs.cores, this.number)
        age = settings.parallel.age(self.inputs.cores, this.number)
        self_play, batch = play.in_round(trainer.model(), None, this, width, age)
        self_play = replace(self_play, balanced_openings=settings.balanced_openings)
        playing = self_play.dataset(batch)
        if buffer:
            totals, played = yield from beside(self._learn(buffer.games, this, width), playing)
        else:  # the first fit has to wait for the first games
            played = yield from playing
            totals = yield from self._learn(played, this, width)
        buffer.add([played])
        error, loss = (total / n if n else None for total, n in totals.reshape(2, 2).T.tolist())
        metrics = {"error": error, "policy_loss": loss, "surprise": loss}  # and by its older name
        return Report(batch.count, metrics)


LEARNERS = {"linenet": LineLearner}
