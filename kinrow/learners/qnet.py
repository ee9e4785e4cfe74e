"""The `qnet` learner: Q-learning with a network that has an output for each move, after
Björkqvist and Wester.

A step plays a few games in C, and then makes all of their updates at once. Each step needs the one
before, so a round is one task, or one for each replica.
"""

from math import ceil
from typing import Annotated

import numpy as np

from kinrow.arena.games import play_batch, split
from kinrow.core.fields import (
    ONE_OR_MORE,
    Probability,
    SettingError,
    Settings,
    Switch,
    Text,
    choice,
    count,
    number,
)
from kinrow.core.native import Array
from kinrow.core.network import OUTPUT_MASK, UNIT
from kinrow.core.play import Batch, Records, replay
from kinrow.core.search import SearchSettings
from kinrow.games.base import Game
from kinrow.learners.backprop import (
    NetworkLearner,
    NetworkSettings,
    OptimiserSettings,
    Pass,
    Trainee,
    rows_of_sets,
    turn_some,
)
from kinrow.learners.base import Report, Round, Steps, about
from kinrow.learners.selfplay import final_values, own_moves
from kinrow.models.network import ACTIVATIONS, OUTPUT_ACTIVATIONS, Blueprint, NetworkModel
from kinrow.players.names import find_player
from kinrow.players.player import Player
from kinrow.workers.tasks import Task


class Softmax(Settings):
    start: Annotated[float, number(0, 1000)] = 8
    """the inverse temperature that moves are drawn with"""
    games_a_unit: Annotated[int, count(1, 10**15)] | None = None
    """it rises by 1 over so many games"""

    def after(self, games: int) -> float:
        return self.start + games / (self.games_a_unit or np.inf)


class QSettings(Settings):
    network: NetworkSettings = NetworkSettings()
    output: Annotated[str, choice(*OUTPUT_ACTIVATIONS[1:])] = "bipolar"
    """the activation of the outputs: bipolar or arctan"""
    optimiser: OptimiserSettings = OptimiserSettings()
    games: Annotated[int, count(1, 10**9)] = 10_000
    """games a round, for each replica"""
    batch: Annotated[int, count(1, 1024)] = 16
    """games a step; their gradients are summed"""
    replicas: Annotated[int, count(1, 1024)] = 1
    """copies that learn apart for a round, each on a core, and are then averaged"""
    opponent: Annotated[list[Text], ONE_OR_MORE] = ["self"]
    """self, or a player's name; those of a list take a step each, in turn"""
    softmax: Softmax = Softmax()
    opening_plies: Annotated[int, count(0, 1000)] = 4
    """a game starts with up to this many random moves"""
    step: Probability = 1
    """the share of the way from the old Q to the new that a target goes"""
    trace_decay: Probability = 0.7
    """lambda: 0 is one-step Q-learning, and 1 learns from results alone"""
    margin: Annotated[float, number(0, 1000)] = 0
    """in a game with points, its end is worth tanh(lead / margin); 0 counts the result alone"""
    symmetries: Switch = True
    """learn each position under one of the board's symmetries"""


def lambda_returns(chains: Array, best: Array, rewards: Array, decay: float) -> Array:
    """Peng and Williams's return of each decision.

    A chain is one player's decisions in one game, and `chains` numbers them for each decision, in
    the order played. `best` has each one's highest Q, and `rewards` each chain's result.
    """
    lengths = np.bincount(chains, minlength=len(rewards))
    order, places = np.argsort(chains, kind="stable"), np.empty_like(chains)
    places[order] = np.arange(len(chains)) - (np.cumsum(lengths) - lengths)[chains[order]]
    # Column t + 1 has what decision t gains by its next step; a return sums those, decayed.
    gains = np.zeros((len(rewards), lengths.max() + 1), np.float32)
    gains[chains, places] = (1 - decay) * best
    gains[np.arange(len(rewards)), lengths] = rewards
    if decay:
        ahead = np.subtract.outer(*[np.arange(gains.shape[1])] * 2)
        gains = gains @ np.where(ahead >= 0, decay ** np.abs(ahead), 0).astype(np.float32)
    returns: Array = gains[chains, places + 1]
    return returns


class _Replica:
    def __init__(
        self,
        blueprint: Blueprint,
        settings: QSettings,
        trainee: Trainee,
        opponents: list[Player | None],
    ) -> None:
        self.game = blueprint.game
        self.blueprint = blueprint
        self.settings = settings
        self.trainee = trainee
        self.opponents = opponents  # None is the network itself

    def train(self, games: Batch, number: int) -> tuple[Trainee, float]:
        """Plays round `number`. Gives the mean squared error of the returns too."""
        settings, self.trainee = self.settings, self.trainee.copy()
        rate, errors = settings.optimiser.rate_in(number), []
        for step, batch in enumerate(split(games, settings.batch)):
            played = ((number - 1) * settings.games + batch.first) * settings.replicas
            greed = SearchSettings("alphabeta", softmax=settings.softmax.after(played))
            model = NetworkModel(self.blueprint, self.trainee.weights)
            player = Player("qnet", self.game, greed, model)
            turn = (number - 1) * ceil(settings.games / settings.batch) + step
            opponent = self.opponents[turn % len(self.opponents)]
            records = play_batch(player, opponent or player, batch, keep_moves=True)
            wanted = self._decisions(records)
            if opponent:
                wanted &= own_moves(self.game, records, batch.first)
            errors.append(self._learn(records, wanted, step, rate))
        return self.trainee, float(np.mean(errors))

    def _decisions(self, records: Records) -> Array:
        """Which moves were chosen, and have an output."""
        rules = self.game.rules
        chosen: Array = (records.from_search != 0) & (records.moves & OUTPUT_MASK < rules.outputs)
        return chosen

    def _learn(self, records: Records, wanted: Array, step: int, rate: float) -> float:
        settings, game, output = self.settings, self.game, ACTIVATIONS[self.settings.output]
        games = np.repeat(np.arange(len(records.plies)), records.plies)
        survey = self.blueprint.form.features
        positions = replay(
            game.rules, records.transcripts, wanted, before=True, boards=True, survey=survey
        )
        rewards = np.outer(final_values(records, positions.margins, settings.margin), [1, -1])
        best = output.of(records.scores[wanted].astype(np.float32) / UNIT)
        chains = 2 * games[wanted] + positions.to_move
        returns = lambda_returns(chains, best, rewards.ravel(), settings.trace_decay)
        moves = records.moves[wanted] & OUTPUT_MASK
        if settings.symmetries:
            moves = game.output_images[turn_some(game, positions, step), moves]
        inputs, squares = self.blueprint.inputs(positions), 0.0
        for own, rows in enumerate(rows_of_sets(self.blueprint, positions.to_move)):
            forward = Pass(self.blueprint, self.trainee.weights[own], inputs[rows], moves[rows])
            values = output.of(forward.sums)
            misses = returns[rows, None] - values
            errors = settings.step * misses * output.slope(forward.sums, values)
            self.trainee.step(own, forward.gradient(errors), settings.optimiser, rate)
            squares += float(np.vdot(misses, misses))
        return squares / max(len(moves), 1)


class QLearner(NetworkLearner[QSettings]):
    summary = "Q-learning, with a network that rates each move"
    settings_type = QSettings

    def __init__(self, game: Game, settings: QSettings) -> None:
        super().__init__(game, settings)
        with about("network"):
            self._blueprint = settings.network.blueprint(game, settings.output, rates_moves=True)
        with about("optimiser"):
            settings.optimiser.refuse_adaptive()
        if not settings.opponent:
            raise SettingError("opponent", "list at least one player, or self")
        with about("opponent"):
            self._opponents = [
                None if name.lower() == "self" else find_player(name, game)
                for name in settings.opponent
            ]

    def memory(self) -> int:
        positions = self.settings.batch * self.game.rules.max_plies
        copies = 8 + 6 * self.settings.replicas
        return 4 * copies * 2 * self._blueprint.size + 12 * positions * sum(self._blueprint.units)

    def play_round(self, this: Round) -> Steps[Report]:
        settings, blueprint = self.settings, self._blueprint
        start = self._current(this)
        longest = min(settings.opening_plies, self.game.rules.max_plies // 2)
        results = yield [
            Task(
                _Replica.train,
                _Replica(blueprint, settings, start, self._opponents),
                Batch(this.seed(), 0, settings.games, 0, longest, paired=False),
                this.number,
            )
            for _ in range(settings.replicas)
        ]
        trainees, errors = zip(*results, strict=True)
        self._trainee = Trainee._make(np.mean(each, 0) for each in zip(*trainees, strict=True))
        games = settings.games * settings.replicas
        softmax = settings.softmax.after(this.number * games)
        return Report(games, {"error": float(np.mean(errors)), "softmax": softmax})


LEARNERS = {"qnet": QLearner}
