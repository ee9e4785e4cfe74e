"""The `valuenet` learner: a network gives a position's value, and play takes the move that leads
to the best one, after Brenninkmeijer and Hardeman."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from kinrow.arena.games import play_batch
from kinrow.core.fields import (
    PlayerOptions,
    Probability,
    SettingError,
    Settings,
    Text,
    choice,
    count,
    number,
)
from kinrow.core.native import Array
from kinrow.core.play import Batch, Records, replay
from kinrow.games.base import Game
from kinrow.learners.backprop import (
    NetworkLearner,
    NetworkSettings,
    OptimiserSettings,
)
from kinrow.learners.base import Report, Round, Steps, about
from kinrow.learners.lessons import Course
from kinrow.learners.selfplay import final_values, lambda_targets, task_batches
from kinrow.learners.values import DescentSettings, descend, mean_cost
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.network import NetworkModel
from kinrow.players.names import find_player, model_player
from kinrow.players.options import search_settings
from kinrow.players.player import Player
from kinrow.workers.tasks import Task


class Targets(Settings):
    form: Annotated[str, choice("lambda", "outcome", "td")] = "lambda"
    """lambda: TD(lambda) on searched values; outcome: the game's result; td: a small step towards
    the value of the same player's next position"""
    trace_decay: Probability = 0.85
    """lambda: 1 learns from results alone, 0 from the next search alone"""
    step: Probability = 0.015
    """td: the share of the way that a target goes"""
    discount: Probability = 1
    """td: of the next position's chance of winning"""
    margin: Annotated[float, number(0, 1000)] = 0
    """in a game with points, its end is worth tanh(lead / margin); 0 counts the result alone"""
    share: Probability = 1
    """of the positions, drawn at random, to learn from; those of one game are much alike"""


class Frozen(Settings):
    player: PlayerOptions = "depth=1,epsilon=0.25"
    """how the frozen network plays"""
    rounds: Annotated[int, count(1, 10**9)] = 10
    """until it is replaced by the newest"""


class ValueSettings(Settings):
    network: NetworkSettings = NetworkSettings()
    optimiser: OptimiserSettings = OptimiserSettings()
    descent: DescentSettings = DescentSettings()
    targets: Targets = Targets()
    games: Annotated[int, count(1, 10_000_000)] = 1000
    """games a round to learn from"""
    test_games: Annotated[int, count(0, 10_000_000)] = 0
    """more games, kept out; the metrics then have the cost on both, before and after learning"""
    player: PlayerOptions = "depth=1,epsilon=0.03"
    """how the network plays them"""
    opponent: Text = "self"
    """self, frozen (an earlier copy), or a player's name"""
    frozen: Frozen = Frozen()
    opening_plies: Annotated[int, count(0, 1000)] = 4
    """a game starts with up to this many random moves"""


def own_move_targets(
    records: Records, values: Array, movers: Array, own: Array, finals: Array, settings: Targets
) -> Array:
    """The study's targets, for the position after each `own` move and for the player who made it.

    `values` has the network's value of those positions, and `finals` each game's for the first
    player. The discount applies to a chance, from 0 to 1.
    """
    games = np.repeat(np.arange(len(finals)), records.plies)
    targets = np.where(own, finals[games] * (1 - 2 * movers), np.nan)
    if settings.form == "td":
        places = np.flatnonzero(own)
        places = places[np.argsort((2 * games + movers)[places], kind="stable")]
        goes_on = np.diff((2 * games + movers)[places]) == 0
        now, then = places[:-1][goes_on], places[1:][goes_on]
        aim = settings.discount * (1 + values[then]) - 1
        targets[now] = values[now] + settings.step * (aim - values[now])
    return targets


def _play(player: Player, opponent: Player, batch: Batch, settings: Targets) -> Course:
    records, rules = play_batch(player, opponent, batch, keep_moves=True), player.game.rules
    if settings.form == "lambda" and opponent is player:
        targets = lambda_targets(player, records, settings.trace_decay, settings.margin)
    else:
        to_move, margins, *_ = replay(rules, records.transcripts)
        movers = replay(rules, records.transcripts, before=True).to_move
        seats = np.repeat(batch.first + np.arange(batch.count), records.plies) % 2
        own = (records.from_search != 0) & ((movers == seats) | (opponent is player))
        finals = final_values(records, margins, settings.margin)
        values = player.values(records.scores)
        targets = own_move_targets(records, values, movers, own, finals, settings)
        targets = (targets * np.where(to_move == movers, 1, -1)).astype(np.float32)
        targets[np.cumsum(records.plies) - 1] = np.nan  # the rules judge a finished game
    chance = np.random.default_rng([batch.seed, batch.first])
    targets[chance.random(len(targets)) >= settings.share] = np.nan
    return Course(player.game, records.transcripts, targets, batch.count)


class ValueLearner(NetworkLearner[ValueSettings]):
    summary = "a network that judges positions, fitted to the games that it plays"
    settings_type = ValueSettings

    def __init__(self, game: Game, settings: ValueSettings) -> None:
        super().__init__(game, settings)
        with about("network"):
            self._blueprint = settings.network.blueprint(game, "sigmoid", rates_moves=False)
        for key, options in (
            ("player", settings.player),
            ("frozen.player", settings.frozen.player),
        ):
            with about(key):
                search_settings(game, options, "the player")
        self._form = settings.opponent.lower()
        with about("opponent"):
            named = self._form not in ("self", "frozen")
            self._named = find_player(settings.opponent, game) if named else None
        if self._form != "self" and settings.targets.form == "lambda":
            raise SettingError("targets.form", "lambda needs opponent: self; use outcome or td")
        self._frozen: Array | None = None

    def memory(self) -> int:
        settings, rules = self.settings, self.game.rules
        positions = 2 * settings.descent.batch + 1024 + rules.max_plies
        played = 20 * (settings.games + settings.test_games) * rules.max_plies
        return played + 80 * self._blueprint.size + 12 * positions * sum(self._blueprint.units)

    def _players(self, model: NetworkModel, number: int) -> tuple[Player, Player]:
        player = model_player(model, self.settings.player)
        player.settings = replace(player.settings, style="careful")
        if self._form != "frozen":
            return player, self._named or player
        if self._frozen is None or (number - 1) % self.settings.frozen.rounds == 0:
            self._frozen = model.weights
        frozen = NetworkModel(self._blueprint, self._frozen)
        opponent = model_player(frozen, self.settings.frozen.player)
        opponent.settings = replace(opponent.settings, style="careful")
        return player, opponent

    def play_round(self, this: Round) -> Steps[Report]:
        settings, blueprint = self.settings, self._blueprint
        start = self._current(this)
        players = self._players(start.model(blueprint), this.number)
        games = settings.games + settings.test_games
        batches = task_batches(self.game, games, (0, settings.opening_plies), this)
        played = Course.join((yield [Task(_play, *players, b, settings.targets) for b in batches]))
        train, test = map(played.part, np.split(np.arange(games), [settings.games]))
        fitting = (settings.descent, settings.optimiser)
        ((self._trainee, cost),) = yield [
            Task(descend, blueprint, start, train, fitting, this.number)
        ]
        metrics = {"cost": cost}
        if settings.optimiser.adaptive:
            metrics["rate"] = settings.optimiser.rate_in(this.number) * self._trainee.pace.mean()
        if settings.test_games:
            tasks = {
                f"{name}_cost_{when}": Task(
                    mean_cost, blueprint, trainee.weights, course, settings.descent.cost
                )
                for name, course in (("train", train), ("test", test))
                for when, trainee in (("before", start), ("after", self._trainee))
            }
            metrics |= zip(tasks, (yield list(tasks.values())), strict=True)
        return Report(games, metrics)

    def state(self) -> Arrays:
        return super().state() | ({} if self._frozen is None else {"frozen": self._frozen})

    def restore(self, model: Model, state: Arrays) -> None:
        super().restore(model, state)
        if self._form == "frozen":
            shape = (self._blueprint.sets, self._blueprint.size)
            self._frozen = checked(state, "frozen", np.float32, shape)


LEARNERS = {"valuenet": ValueLearner}
