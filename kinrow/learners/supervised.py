"""The `supervised` learner: a network or patterns, fitted to labelled positions."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Annotated

import numpy as np

from kinrow.common.errors import InputError, SettingError, blaming
from kinrow.common.fields import ONE_OR_MORE, Probability, Text, choice, count
from kinrow.games.base import Game
from kinrow.learners.base import Report, TrainerLearner
from kinrow.models.base import Arrays, Model
from kinrow.native.play import Batch
from kinrow.training.checks import Unused, unused_with
from kinrow.training.dataset import Dataset
from kinrow.training.fit_network import DescentSettings, NetworkTrainer, network_error
from kinrow.training.fit_patterns import PatternTrainer, ShapeSettings, pattern_error
from kinrow.training.inputs import Inputs
from kinrow.training.labels import held_out, recorded_games
from kinrow.training.layers import NetworkSettings
from kinrow.training.optimisers import OptimiserSettings
from kinrow.training.replay_buffer import ReplayBuffer
from kinrow.training.rounds import Round, Steps
from kinrow.training.self_play import SelfPlay
from kinrow.training.shards import ParallelSettings, Width
from kinrow.training.targets import lambda_targets
from kinrow.workers.tasks import Task

_TASKS = 16  # few, because a solver's transposition table pays off over many games
_LABELLING = ("labeller", "epsilon", "games", "first_ply", "opening_plies", "buffer_size")
_MEASURED_GAMES = 5000  # the errors are measured on so many of the newest


class SupervisedSettings(ShapeSettings):
    model: Annotated[str, choice("network", "patterns")] = "network"
    """network uses the settings network, optimiser and descent; patterns uses shapes,
    placement, features and fit"""
    network: NetworkSettings = NetworkSettings()
    optimiser: OptimiserSettings = OptimiserSettings()
    descent: DescentSettings = DescentSettings()
    labeller: Text = "heuristic:depth=4"
    """perfect, or any player that searches; it plays itself, and labels each position it meets"""
    epsilon: Probability = 0.2
    """the chance of a random move in those games, which leads to positions after blunders"""
    games: Annotated[int, count(1, 10_000_000)] = 1000
    """games labelled in a round"""
    first_ply: Annotated[int, count(0, 1000)] = 0
    """each game starts with at least so many random moves; raise it if labels are slow"""
    opening_plies: Annotated[int, count(0, 1000)] = 8
    """further random moves, at most, that a game starts with"""
    records: Annotated[list[Text], ONE_OR_MORE] = []
    """files of games to learn from instead; each position's label is its game's result"""
    buffer_size: Annotated[int, count(1, 10_000_000)] = 50_000
    """the most labelled games kept; each round passes over them all, and the oldest go first"""
    test_share: Probability = 0.1
    """the share of positions kept out of training, as the test set"""
    parallel: ParallelSettings = ParallelSettings(widening_rounds=0)


class SupervisedLearner(TrainerLearner[SupervisedSettings]):
    summary = "a network or patterns, fitted to the solver, a player's search or recorded games"
    settings_type = SupervisedSettings
    _trainer: NetworkTrainer | PatternTrainer
    _buffer: ReplayBuffer[Dataset] | None

    def __init__(self, game: Game, settings: SupervisedSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        if settings.model == "patterns":
            self._trainer = PatternTrainer(game, settings)
        else:
            with blaming("network"):
                layout = settings.network.layout(game, "sigmoid", policy_head=False)
            self._trainer = NetworkTrainer(layout)
        with blaming("labeller"):
            self._labeller = inputs.player(settings.labeller)
            if self._labeller.settings.method in ("random", "lookup"):
                raise InputError("it must search, or be perfect")
        if settings.first_ply >= game.rules.max_plies:
            raise SettingError("first_ply", f"it must be below {game.rules.max_plies} in {game}")
        self._recorded, self._left_out = Dataset.empty(game), 0
        if settings.records:
            with blaming("records"):
                records = chain.from_iterable(map(inputs.records, settings.records))
                self._recorded, self._left_out = recorded_games(game, records)
        else:
            self._buffer = ReplayBuffer(Dataset.empty(game), self.scaled(settings.buffer_size))
        self._in_test_set = np.empty(0, bool)  # by move; worked out once for each game

    def unused_settings(self) -> Iterator[Unused]:
        settings = self.settings
        if settings.model == "network":
            yield from unused_with("model", "network", *ShapeSettings.model_fields)
        else:
            yield from unused_with("model", "patterns", "network", "optimiser", "descent")
        if settings.records:
            for key in _LABELLING:
                yield Unused(key, "with records, which take the labeller's place", "records")
        elif self._labeller.settings.epsilon not in (0, settings.epsilon):
            yield Unused("labeller", "to give it an epsilon, which learner.epsilon replaces")

    def total_games(self, budget: int) -> int:
        """Each round passes over all the records."""
        return budget + (-budget % len(self._recorded) if self._recorded else 0)

    def memory(self) -> int:
        game, trainer = self.game, self._trainer
        games = self.scaled(self.settings.buffer_size)
        moves = len(self._recorded.targets) or games * game.rules.max_plies // 2
        shards = self.settings.parallel.full_width(self.inputs.cores).shards
        if isinstance(trainer, PatternTrainer):
            return trainer.memory(shards) + moves * max(
                40, (game.width * game.height + 100) // shards
            )
        return trainer.memory(shards) + 40 * moves

    def full_round(self) -> int:
        return self.settings.parallel.full_round(self.inputs.cores)

    def _label(self, this: Round, width: Width) -> Steps[Dataset]:
        """The labeller plays itself, and each position that it searched gets the value found."""
        settings, games = self.settings, this.within_budget(width.scaled(self.settings.games))
        player = self._labeller.with_settings(
            replace(self._labeller.settings, epsilon=settings.epsilon)
        )
        longest = min(settings.first_ply + settings.opening_plies, self.game.rules.max_plies - 1)
        batch = Batch(this.seed(), 0, games, settings.first_ply, longest, paired=False)
        labelling = SelfPlay(player, None, partial(lambda_targets, decay=0))
        return labelling.dataset(batch, math.ceil(games / width.scaled(_TASKS)))

    def _split(self, games: Dataset, new: Dataset) -> tuple[Dataset, Dataset]:
        """The training set and the test set of games that end with the `new` ones."""
        share = self.settings.test_share
        if not len(self._in_test_set):
            self._in_test_set = held_out(games, share)
        elif new:
            marks = np.append(self._in_test_set, held_out(new, share))
            self._in_test_set = marks[len(marks) - len(games.targets) :]
        return games.masked(~self._in_test_set), games.masked(self._in_test_set)

    def play_round(self, this: Round) -> Steps[Report]:
        settings, trainer = self.settings, self._trainer
        width = settings.parallel.width(self.inputs.cores, this.number)
        games, new = self._recorded, Dataset.empty(self.game)
        if self._buffer is not None:
            new = yield from self._label(this, width)
            self._buffer.add([new])
            games = self._buffer.games
        train, test = self._split(games, new)

        shuffled = train.part(this.random.permutation(len(train)))
        measured = [each.newest(_MEASURED_GAMES) for each in (train, test)]
        if isinstance(trainer, PatternTrainer):
            yield from trainer.fit(shuffled, this, width.shards)
            size = settings.fit.batch_size
            errors = yield [Task(pattern_error, trainer.model(), each, size) for each in measured]
        else:
            trainer.initialise(this)
            yield from trainer.fit(
                shuffled, settings.descent, settings.optimiser, this, width.shards
            )
            errors = yield [Task(network_error, trainer.model(), each) for each in measured]
        metrics = {"error": errors[0], "test_error": errors[1], "positions": games.target_count}
        return Report(
            len(new or games), metrics, self._warning(train) if this.number == 1 else None
        )

    def _warning(self, train: Dataset) -> str | None:
        if not train.target_count:
            return "no position is left to learn from; lower learner.test_share or learner.epsilon"
        if self._left_out:
            return f"records left out as illegal, undecided or of another game: {self._left_out:,}"
        return None

    def restore(self, model: Model, state: Arrays) -> None:
        super().restore(model, state)
        self._in_test_set = np.empty(0, bool)


LEARNERS = {"supervised": SupervisedLearner}
