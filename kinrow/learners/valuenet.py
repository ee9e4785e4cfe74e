"""The `valuenet` learner: a network gives a position's value, and play takes the move that leads
to the best one, after Brenninkmeijer and Hardeman."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import SettingError, blaming
from kinrow.common.fields import (
    PlayerOptions,
    Probability,
    Settings,
    Text,
    choice,
    count,
    number,
)
from kinrow.games.base import Game
from kinrow.learners.base import Report, TrainerLearner
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.network import NetworkModel
from kinrow.players.options import search_settings
from kinrow.players.player import Player
from kinrow.training.checks import Unused, unused_with
from kinrow.training.dataset import Dataset
from kinrow.training.fit_network import DescentSettings, NetworkTrainer, mean_cost
from kinrow.training.growth import shortened_trace
from kinrow.training.inputs import Inputs
from kinrow.training.layers import NetworkSettings
from kinrow.training.optimisers import OptimiserSettings
from kinrow.training.pipeline import Pipeline, PipelineSettings
from kinrow.training.rounds import Round, Rounds, Steps
from kinrow.training.self_play import Episodes, SelfPlay, training_batch, training_player
from kinrow.training.targets import lambda_targets, one_step_targets, outcome_targets
from kinrow.workers.tasks import Task


class Targets(Settings):
    form: Annotated[str, choice("lambda", "outcome", "td")] = "lambda"
    """lambda: TD(lambda) on searched values; outcome: the game's result; td: a small step towards
    the value of the same player's next position"""
    trace_decay: Probability = 0.85
    """lambda: 1 learns from results alone, 0 from the next search alone"""
    shorten_after: Rounds = 0
    """lambda: rounds until trace_decay falls by a fifth, as it does again each time that the rounds
    double; 0 is never"""
    step_size: Probability = 0.015
    """td: how far a target moves from the position's value towards the next one's"""
    discount: Probability = 1
    """td: multiplies the next position's chance of winning"""
    margin: Annotated[float, number(0, 1000)] = 0
    """in a game with points, its end is worth tanh(lead / margin); 0 counts the result alone"""
    subsample: Probability = 1
    """the share of positions to learn from, drawn at random; those of one game are much alike"""

    def rule(self, age: int) -> Callable[[Episodes], Array]:
        if self.form == "lambda":
            decay = shortened_trace(self.trace_decay, self.shorten_after, age)
            return partial(lambda_targets, decay=decay, margin_scale=self.margin)
        if self.form == "outcome":
            return partial(outcome_targets, margin_scale=self.margin)
        return partial(
            one_step_targets,
            step_size=self.step_size,
            discount=self.discount,
            margin_scale=self.margin,
        )


class Frozen(Settings):
    player: PlayerOptions = "depth=1,epsilon=0.25"
    """how the frozen network plays"""
    rounds: Annotated[int, count(1, 10**9)] = 10
    """rounds until it is replaced by the newest network"""


class ValueSettings(Settings):
    network: NetworkSettings = NetworkSettings()
    optimiser: OptimiserSettings = OptimiserSettings()
    descent: DescentSettings = DescentSettings()
    targets: Targets = Targets()
    games: Annotated[int, count(1, 10_000_000)] = 1000
    """games a round to learn from"""
    test_games: Annotated[int, count(0, 10_000_000)] = 0
    """further games, as a test set; the metrics give both sets' costs before and after the fit"""
    player: PlayerOptions = "depth=1,epsilon=0.03"
    """how the network plays them"""
    opponent: Text = "self"
    """self, frozen (an earlier copy), or a player's name"""
    frozen: Frozen = Frozen()
    opening_plies: Annotated[int, count(0, 1000)] = 4
    """a game starts with up to this many random moves"""
    parallel: PipelineSettings = PipelineSettings()


class ValueLearner(TrainerLearner[ValueSettings]):
    summary = "a value network, fitted to the games that it plays"
    settings_type = ValueSettings
    _trainer: NetworkTrainer
    _buffer: Pipeline

    def __init__(self, game: Game, settings: ValueSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        with blaming("network"):
            self._layout = settings.network.layout(game, "sigmoid", policy_head=False)
        self._trainer = NetworkTrainer(self._layout)
        self._buffer = Pipeline(game, settings.parallel, inputs.cores)
        for key, options in (
            ("player", settings.player),
            ("frozen.player", settings.frozen.player),
        ):
            with blaming(key):
                search_settings(game, options, "the player")
        self._opponent_kind = settings.opponent.lower()
        with blaming("opponent"):
            named = self._opponent_kind not in ("self", "frozen")
            self._named_opponent = inputs.player(settings.opponent) if named else None
        if self._opponent_kind != "self" and settings.targets.form == "lambda":
            raise SettingError("targets.form", "lambda needs opponent: self; use outcome or td")
        self._frozen: Array | None = None

    def unused_settings(self) -> Iterator[Unused]:
        form = self.settings.targets.form
        if form != "lambda":
            keys = ("targets.trace_decay", "targets.shorten_after")
            yield from unused_with("targets.form", form, *keys)
        if form != "td":
            yield from unused_with("targets.form", form, "targets.step_size", "targets.discount")
        if self._opponent_kind != "frozen":
            yield from unused_with("opponent", self.settings.opponent, "frozen")

    def memory(self) -> int:
        settings, rules = self.settings, self.game.rules
        positions = 2 * settings.descent.batch_size + 1024 + rules.max_plies
        played = 20 * self.scaled(settings.games + settings.test_games) * rules.max_plies
        shards = settings.parallel.full_width(self.inputs.cores).shards
        return played + self._trainer.memory(shards) + 12 * positions * sum(self._layout.units)

    def full_round(self) -> int:
        return self.settings.parallel.full_round(self.inputs.cores)

    def _opponent(self, this: Round) -> Player | None:
        if self._opponent_kind != "frozen":
            return self._named_opponent
        if self._frozen is None or (this.number - 1) % self.settings.frozen.rounds == 0:
            self._frozen = self._trainer.model().weights
        return training_player(
            NetworkModel(self._layout, self._frozen), self.settings.frozen.player
        )

    def play_round(self, this: Round) -> Steps[Report]:
        settings, trainer = self.settings, self._trainer
        trainer.initialise(this)
        width = settings.parallel.width(self.inputs.cores, this.number)
        player, targets = training_player(trainer.model(), settings.player), settings.targets
        rule = targets.rule(settings.parallel.age(self.inputs.cores, this.number))
        self_play = SelfPlay(
            player, self._opponent(this), rule, targets.subsample, cores=width.cores
        )
        games = this.within_budget(width.scaled(settings.games + settings.test_games))
        batch = training_batch(self.game, games, settings.opening_plies, this)
        fit = partial(self._fit, this=this, shards=width.shards)
        return Report(games, (yield from self._buffer.round(self_play.dataset(batch), fit)))

    def _fit(self, played: Dataset, this: Round, shards: int) -> Steps[dict[str, float | None]]:
        settings, trainer, games = self.settings, self._trainer, len(played)
        before, train, test = trainer.model(), played, played
        if settings.test_games:
            tests = games * settings.test_games // (settings.games + settings.test_games)
            train, test = map(played.part, np.split(np.arange(games), [games - tests]))
        cost = yield from trainer.fit(train, settings.descent, settings.optimiser, this, shards)
        metrics = {"cost": cost}
        if settings.optimiser.adaptive:
            scale = trainer.train_state.rate_scale.mean()
            metrics["rate"] = settings.optimiser.rate_in(this.number) * scale
        if settings.test_games:
            tasks = {
                f"{name}_cost_{when}": Task(mean_cost, model, dataset, settings.descent.cost)
                for name, dataset in (("train", train), ("test", test))
                for when, model in (("before", before), ("after", trainer.model()))
            }
            metrics |= zip(tasks, (yield list(tasks.values())), strict=True)
        return metrics

    def state(self) -> Arrays:
        return super().state() | ({} if self._frozen is None else {"frozen": self._frozen})

    def restore(self, model: Model, state: Arrays) -> None:
        super().restore(model, state)
        if self._opponent_kind == "frozen":
            shape = (self._layout.sets, self._layout.size)
            self._frozen = checked(state, "frozen", np.float32, shape)


LEARNERS = {"valuenet": ValueLearner}
