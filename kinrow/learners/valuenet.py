"""The `valuenet` learner: a network gives a position's value, and play takes the move that leads
to the best one, after Brenninkmeijer and Hardeman."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, ClassVar

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import SettingError
from kinrow.common.fields import PlayerOptions, Probability, Settings, Text, choice, count
from kinrow.games.base import Game
from kinrow.learners.self_play import SelfPlayLearner
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.network import NetworkModel
from kinrow.players.player import Player
from kinrow.training.checks import checked_opponent, checked_search, tagged_union
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_network import ValueFitSettings, ValueTrainer, mean_cost
from kinrow.training.growth import shortened_trace
from kinrow.training.inputs import Inputs
from kinrow.training.play_settings import Games, Margin, OpeningPlies, ShortenAfter, TraceDecay
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.self_play import Episodes, SelfPlay, training_batch, training_player
from kinrow.training.shards import OverlapSettings, RoundSize
from kinrow.training.targets import lambda_targets, one_step_targets, outcome_targets
from kinrow.workers.tasks import Task


class Targets(Settings):
    form: Annotated[str, choice("lambda", "outcome", "td")] = "lambda"
    """lambda: TD(lambda) on searched values; outcome: the game's result; td: TD(0), a small step
    towards the value of the same player's next position"""
    trace_decay: TraceDecay = 0.85
    shorten_after: ShortenAfter = 0
    step_size: Probability = 0.015
    """alpha in TD(0): how far a target moves from the position's value towards the next one's"""
    discount: Probability = 1
    """gamma in TD(0): multiplies the next position's chance of winning"""
    margin: Margin = 0
    subsample: Probability = 1
    """the share of positions to learn from, drawn at random; lower it if games are long, since
    their positions are much alike"""

    unused_settings: ClassVar = tagged_union(
        "form", {"lambda": ["trace_decay", "shorten_after"], "td": ["step_size", "discount"]}
    )

    def rule(self, age: int) -> Callable[[Episodes], Array]:
        if self.form == "lambda":
            decay = shortened_trace(self.trace_decay, self.shorten_after, age)
            return partial(lambda_targets, decay=decay, margin_scale=self.margin)
        if self.form == "outcome":
            return partial(outcome_targets, margin_scale=self.margin)
        step = partial(one_step_targets, step_size=self.step_size, discount=self.discount)
        return partial(step, margin_scale=self.margin)


class Frozen(Settings):
    player: PlayerOptions = "depth=1,epsilon=0.25"
    """the frozen network's search options"""
    rounds: Annotated[int, count(1, 10**9)] = 10
    """rounds until the frozen network is replaced by the newest"""


class ValueSettings(ValueFitSettings):
    targets: Targets = Targets()
    games: Games = 1000
    """games a round to learn from"""
    test_games: Annotated[int, count(0, 10_000_000)] = 0
    """further games, as a test set; the metrics give both sets' costs before and after the fit"""
    player: PlayerOptions = "depth=1,epsilon=0.03"
    """the network's search options in those games"""
    opponent: Text = "self"
    """self, frozen (an earlier copy of the network), or a player's name"""
    frozen: Frozen = Frozen()
    opening_plies: OpeningPlies = 4
    # A new network is short of steps rather than games, and shards add no steps.
    parallel: OverlapSettings = OverlapSettings(widening_rounds=96)

    unused_settings: ClassVar = tagged_union("opponent", {"frozen": ["frozen"]})


class ValueLearner(SelfPlayLearner[ValueSettings]):
    summary = "studying TD learning, and quick Go players: a value network, fitted to its own games"
    main_settings = ("network.hidden", "network.features", "targets.trace_decay")
    settings_type = ValueSettings
    trainer: ValueTrainer

    def __init__(self, game: Game, settings: ValueSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs, settings.parallel.overlap)
        self.parallel = settings.parallel
        self.trainer = ValueTrainer(game, settings)
        checked_search(game, "player", settings.player)
        checked_search(game, "frozen.player", settings.frozen.player)
        self._named = checked_opponent(inputs, "opponent", settings.opponent, "self", "frozen")
        if settings.opponent.lower() != "self" and settings.targets.form == "lambda":
            raise SettingError("targets.form", "lambda needs opponent: self; use outcome or td")
        self._plays_frozen = settings.opponent.lower() == "frozen"
        self._frozen: Array | None = None

    def memory(self) -> int:
        settings, size, plies = self.settings, self.full_size(), self.game.rules.max_plies
        positions = 2 * settings.descent.batch_size + 1024 + plies
        fit = self.trainer.memory(size.shards) + 12 * positions * sum(self.trainer.layout.units)
        return fit + 20 * size.scaled(settings.games + settings.test_games) * plies

    def _opponent(self, this: Round) -> Player | None:
        if not self._plays_frozen:
            return self._named
        if self._frozen is None or (this.number - 1) % self.settings.frozen.rounds == 0:
            self._frozen = self.trainer.model().weights
        frozen = NetworkModel(self.trainer.layout, self._frozen)
        return training_player(frozen, self.settings.frozen.player)

    def self_play(self, this: Round, size: RoundSize) -> list[Steps[LabelledGames]]:
        settings, targets = self.settings, self.settings.targets
        players = training_player(self.model(), settings.player), self._opponent(this)
        play = SelfPlay(*players, targets.rule(size.age), targets.subsample, cores=size.cores)
        games = this.take_games(size.scaled(settings.games + settings.test_games))
        this.search = play.player.settings
        return [play.dataset(training_batch(self.game, games, settings.opening_plies, this))]

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        settings, before = self.settings, self.model()
        if not settings.test_games:
            return (yield from self.trainer.fit(games, this, size))
        tests = len(games) * settings.test_games // (settings.games + settings.test_games)
        train, test = map(games.part, np.split(np.arange(len(games)), [len(games) - tests]))
        metrics = yield from self.trainer.fit(train, this, size)
        tasks = {
            f"{name}_cost_{when}": Task(mean_cost, model, dataset, settings.descent.cost)
            for name, dataset in (("train", train), ("test", test))
            for when, model in (("before", before), ("after", self.model()))
        }
        return {**metrics, **dict(zip(tasks, (yield list(tasks.values())), strict=True))}

    def state(self) -> Arrays:
        return super().state() | ({} if self._frozen is None else {"frozen": self._frozen})

    def restore(self, model: Model, state: Arrays) -> None:
        super().restore(model, state)
        if self._plays_frozen:
            self._frozen = checked(state, "frozen", np.float32, self.trainer.model().weights.shape)


LEARNERS = {"valuenet": ValueLearner}
