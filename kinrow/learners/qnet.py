"""The `qnet` learner: Q-learning with a network that has an output for each move, after
Björkqvist and Wester.

A step plays a few games in C, and then makes all of their updates at once; `qnet_online` updates
after every move instead. Each step needs the one before, so a round is a task for each replica.
"""

import math
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar

import numpy as np

from kinrow.arena.games import split
from kinrow.common.errors import SettingError
from kinrow.common.fields import (
    ONE_OR_MORE,
    Probability,
    Settings,
    Switch,
    Text,
    choice,
    count,
    number,
)
from kinrow.games.base import Game
from kinrow.learners.base import Learner
from kinrow.learners.qnet_online import learn_online
from kinrow.models.network import NetworkLayout, NetworkModel
from kinrow.models.network.gradient import NetworkPass, rows_by_side
from kinrow.models.network.model import ACTIVATIONS, OUTPUT_ACTIVATIONS
from kinrow.native.network import OUTPUT_MASK, UNIT
from kinrow.native.play import Batch
from kinrow.native.qnet import QRule
from kinrow.native.search import SearchSettings
from kinrow.players.player import Player
from kinrow.training.checks import checked_opponent, tagged_union, unused_with
from kinrow.training.fit_network import NetworkSettings, NetworkWeights, Symmetries, augment
from kinrow.training.inputs import Inputs
from kinrow.training.optimisers import OptimiserSettings, TrainState
from kinrow.training.play_settings import Margin, OpeningPlies
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.self_play import Episodes, training_batch
from kinrow.training.shards import RoundSize
from kinrow.training.targets import final_values, q_lambda_returns
from kinrow.workers.tasks import Task


class Softmax(Settings):
    inverse_temperature: Annotated[float, number(0, 1000)] = 8
    """beta: moves are drawn in proportion to exp(beta x Q); raise it to explore less"""
    annealing_games: Annotated[int, count(1, 10**15)] | None = None
    """beta rises by 1 over every this many games; by default it stays as it is"""

    def after(self, games: int) -> float:
        return self.inverse_temperature + games / (self.annealing_games or np.inf)


class QSettings(Settings):
    network: NetworkSettings = NetworkSettings()
    initial_range: Annotated[float, number(0, 100)] | None = None
    """the first weights and biases are uniform within this of 0; by default Glorot and Bengio's"""
    output: Annotated[str, choice(*OUTPUT_ACTIVATIONS[1:])] = "bipolar"
    """the activation of the outputs: bipolar or arctan"""
    optimiser: OptimiserSettings = OptimiserSettings()
    games: Annotated[int, count(1, 10**9)] = 10_000
    """games a round, for each replica"""
    online: Switch = False
    """update after every move, as published, and not after each batch of games"""
    add_reward: Switch = False
    """with online, add step_size x the reward to a game's last Q, instead of moving Q towards it"""
    colour_games: Annotated[int, count(1, 10**15)] = 1
    """with online and an opponent, the number of games in a row that it plays with one colour"""
    batch_size: Annotated[int, count(1, 1024)] = 16
    """games in each gradient step; their gradients are summed"""
    replicas: Annotated[int, count(1, 1024)] = 1
    """copies of the network that learn separately for a round, each on a core, and are then
    averaged. The number is for two cores, and grows with the job's"""
    opponent: Annotated[list[Text], ONE_OR_MORE] = ["self"]
    """self, or a player's name; in a list, each is the opponent for one step, in turn"""
    softmax: Softmax = Softmax()
    opening_plies: OpeningPlies = 4
    step_size: Probability = 1
    """alpha: how far a target moves from the old Q towards the return"""
    trace_decay: Probability = 0.7
    """lambda in Q(lambda): 0 is one-step Q-learning, and 1 learns from results alone"""
    margin: Margin = 0
    symmetries: Symmetries = True

    unused_settings: ClassVar = [
        *tagged_union("online", {"on": ["add_reward", "colour_games"], "off": ["batch_size"]}),
        unused_with("opponent", "self", "colour_games"),
    ]


@dataclass(frozen=True)
class _Replica:
    layout: NetworkLayout
    settings: QSettings
    opponents: list[Player | None]  # None is the network itself
    count: int  # of replicas

    def train_online(
        self, start: TrainState, games: Batch, number: int
    ) -> tuple[TrainState, list[float]]:
        """Plays round `number`. Games are numbered through the run, for the softmax and colours."""
        settings, softmax = self.settings, self.settings.softmax
        rule = QRule(
            rate=settings.optimiser.rate_in(number),
            momentum=settings.optimiser.momentum,
            step_size=settings.step_size,
            adds_reward=settings.add_reward,
            softmax=softmax.inverse_temperature,
            softmax_rise=self.count / (softmax.annealing_games or np.inf),
            colour_games=settings.colour_games,
        )
        numbered = replace(games, first=(number - 1) * settings.games)
        return learn_online(self.layout, start, rule, self.opponents[0], numbered)

    @np.errstate(over="ignore", invalid="ignore")  # each step checks for divergence
    def train(self, start: TrainState, games: Batch, number: int) -> tuple[TrainState, list[float]]:
        """Plays round `number`. Also returns each step's mean squared TD error."""
        settings, state, errors = self.settings, start.copy(), []
        rate = settings.optimiser.rate_in(number)
        for step, batch in enumerate(split(games, settings.batch_size)):
            played = ((number - 1) * settings.games + batch.first) * self.count
            search = SearchSettings("alphabeta", softmax=settings.softmax.after(played))
            model = NetworkModel(self.layout, state.weights)
            turn = (number - 1) * math.ceil(settings.games / settings.batch_size) + step
            opponent = self.opponents[turn % len(self.opponents)]
            episodes = Episodes(Player("qnet", model.game, search, model), opponent, batch)
            if (error := self._learn(state, episodes, step, rate)) is not None:
                errors.append(error)
            state.check_divergence()
        return state, errors

    def _learn(self, state: TrainState, episodes: Episodes, step: int, rate: float) -> float | None:
        """Moves the Q of each of the network's decisions towards its return."""
        settings, layout, records = self.settings, self.layout, episodes.records
        game, output = layout.game, ACTIVATIONS[settings.output]
        actions = records.moves & OUTPUT_MASK
        wanted = episodes.own & episodes.greedy & (actions < game.rules.outputs)  # not a pass
        positions = layout.replay(records.transcripts, wanted, before=True)
        actions = actions[wanted]

        finals = final_values(records.winners, positions.margins, settings.margin)
        best = output.apply(records.scores[wanted].astype(np.float32) / UNIT)
        chains = 2 * episodes.games[wanted] + positions.to_move
        rewards = np.outer(finals, [1, -1]).ravel()
        returns = q_lambda_returns(chains, best, rewards, settings.trace_decay)

        if settings.symmetries:
            actions = game.output_images[augment(game, positions, step), actions]
        inputs, squares = layout.inputs(positions), 0.0
        for index, rows in enumerate(rows_by_side(layout, positions.to_move)):
            forward = NetworkPass(layout, state.weights[index], inputs[rows], actions[rows])
            values = output.apply(forward.sums)
            td_errors = returns[rows, None] - values
            errors = settings.step_size * td_errors * output.derivative(forward.sums, values)
            state.step(index, forward.gradient(errors), settings.optimiser, rate)
            squares += float(np.vdot(td_errors, td_errors))
        return squares / len(actions) if len(actions) else None


def _check_online(settings: QSettings) -> None:
    """Refuses the settings that the C code for updates after every move does not support."""
    optimiser, network = settings.optimiser, settings.network
    for key, is_met, value in (
        ("network.hidden", len(network.hidden) == 1, "one layer"),
        ("network.features", not network.features, "off"),
        ("optimiser.method", optimiser.method == "sgd", "sgd"),
        ("optimiser.weight_decay", not optimiser.weight_decay, "0"),
        ("opponent", len(settings.opponent) == 1, "one player, or self"),
        ("trace_decay", not settings.trace_decay, "0"),
        ("margin", not settings.margin, "0"),
        ("symmetries", not settings.symmetries, "off"),
    ):
        if not is_met:
            raise SettingError(key, f"with online: on, it must be {value}")


class QLearner(Learner[QSettings]):
    summary = "studying Q-learning, and play with no search: a network with an output for each move"
    main_settings = ("network.hidden", "opponent", "trace_decay")
    settings_type = QSettings
    trainer: NetworkWeights

    def __init__(self, game: Game, settings: QSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        layout = settings.network.layout(game, settings.output, policy_head=True)
        self.trainer = NetworkWeights(layout, settings.initial_range)
        self._replicas = RoundSize(inputs.cores).scaled(settings.replicas)
        settings.optimiser.refuse_adaptive()
        if not settings.opponent:
            raise SettingError("opponent", "list at least one player, or self")
        self._opponents = [
            checked_opponent(inputs, "opponent", name, "self") for name in settings.opponent
        ]
        if settings.online:
            _check_online(settings)

    def memory(self) -> int:
        positions = self.settings.batch_size * self.game.rules.max_plies
        copies, layout = 8 + 6 * self._replicas, self.trainer.layout
        return 4 * copies * 2 * layout.size + 12 * positions * sum(layout.units)

    def play_round(self, this: Round) -> Steps[Metrics]:
        settings, trainer = self.settings, self.trainer
        trainer.begin_round(this, self.round_size(this))
        count = self._replicas
        games = this.take_games(settings.games * count)
        shares = [len(range(first, games, count)) for first in range(count)]
        batches = [training_batch(self.game, n, settings.opening_plies, this) for n in shares if n]
        replica = _Replica(trainer.layout, settings, self._opponents, count)
        train = _Replica.train_online if settings.online else _Replica.train
        results = yield [Task(train, replica, trainer.train_state, b, this.number) for b in batches]
        trainer.update(TrainState.mean([state for state, _ in results]))

        errors = [np.mean(steps) for _, steps in results if steps]
        played = (this.number - 1) * settings.games * count + games
        error = float(np.mean(errors)) if errors else None
        return {"error": error, "softmax": settings.softmax.after(played)}


LEARNERS = {"qnet": QLearner}
