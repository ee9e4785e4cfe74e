"""The `supervised` learner: a network or patterns, fitted to labelled positions."""

import math
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Annotated, ClassVar

import numpy as np

from kinrow.common.errors import SettingError, blaming
from kinrow.common.fields import ONE_OR_MORE, Probability, Text, choice, count
from kinrow.games.base import Game
from kinrow.learners.self_play import SelfPlayLearner
from kinrow.models.base import Arrays, Model
from kinrow.native.play import Batch
from kinrow.training.checks import Unused, checked_teacher, tagged_union
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_network import ValueFitSettings, ValueTrainer
from kinrow.training.fit_patterns import PatternTrainer, ShapeSettings
from kinrow.training.inputs import Inputs
from kinrow.training.labels import held_out, recorded_games
from kinrow.training.play_settings import Games
from kinrow.training.replay_buffer import LastRound, ReplayBuffer
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.self_play import SelfPlay
from kinrow.training.shards import ParallelSettings, RoundSize
from kinrow.training.targets import lambda_targets

_TASKS = 16  # few, because a solver's transposition table pays off over many games
_MEASURED_GAMES = 5000  # the errors are measured on this many of the newest games


class SupervisedSettings(ValueFitSettings, ShapeSettings):
    model: Annotated[str, choice("network", "patterns")] = "network"
    """network uses the settings network, optimiser and descent; patterns uses shapes,
    placement, features and fit"""
    labeller: Text = "heuristic:depth=4"
    """perfect, or any player that searches; it plays itself, and labels each position it meets"""
    epsilon: Probability = 0.2
    """the chance of a random move in those games, which leads to positions after blunders"""
    games: Games = 1000
    """games labelled in a round"""
    first_ply: Annotated[int, count(0, 1000)] = 0
    """each game starts with at least this many random moves; raise it if labelling is slow"""
    opening_plies: Annotated[int, count(0, 1000)] = 8
    """up to this many further random moves follow those of first_ply"""
    records: Annotated[list[Text], ONE_OR_MORE] = []
    """files of games to learn from instead; each position's label is its game's result"""
    buffer_size: Games = 50_000
    """the most labelled games kept; each round passes over them all, and the oldest go first"""
    test_share: Probability = 0.1
    """the share of positions kept out of training, as the test set"""
    parallel: ParallelSettings = ParallelSettings(widening_rounds=0)

    unused_settings: ClassVar = [
        *tagged_union(
            "model",
            {
                "network": [*ValueFitSettings.model_fields],
                "patterns": [*ShapeSettings.model_fields],
            },
        ),
        Unused(
            ["labeller", "epsilon", "games", "first_ply", "opening_plies", "buffer_size"],
            lambda section, _: section.records,
            "with records, which take the labeller's place",
            "records",
        ),
        Unused(
            ["labeller"],
            lambda section, learner: learner.labeller.settings.epsilon not in (0, section.epsilon),
            "to give it an epsilon, which learner.epsilon replaces",
        ),
    ]


class SupervisedLearner(SelfPlayLearner[SupervisedSettings]):
    summary = "learning from a solver, a player or records: a network or patterns"
    main_settings = ("labeller", "records", "model")
    settings_type = SupervisedSettings
    trainer: ValueTrainer | PatternTrainer

    def __init__(self, game: Game, settings: SupervisedSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        self.parallel = settings.parallel
        trainer_type = PatternTrainer if settings.model == "patterns" else ValueTrainer
        self.trainer = trainer_type(game, settings)
        self.labeller = checked_teacher(inputs, "labeller", settings.labeller)
        if settings.first_ply >= game.rules.max_plies:
            raise SettingError("first_ply", f"it must be below {game.rules.max_plies} in {game}")
        self._recorded, self._left_out = LabelledGames.empty(game), 0
        if settings.records:
            with blaming("records"):
                records = chain.from_iterable(map(inputs.records, settings.records))
                self._recorded, self._left_out = recorded_games(game, records)
            self.buffer = LastRound(self._recorded)
        else:
            capacity = self.full_size().scaled(settings.buffer_size)
            self.buffer = ReplayBuffer(LabelledGames.empty(game), capacity)
        self._in_test_set = np.empty(0, bool)  # for each stored move; it is hashed only once

    def total_games(self, budget: int) -> int:
        """Rounds the budget up to whole passes over any records."""
        return budget + (-budget % len(self._recorded) if self._recorded else 0)

    def memory(self) -> int:
        game, size, move_bytes = self.game, self.full_size(), 40
        if self.settings.model == "patterns":
            move_bytes = max(move_bytes, (game.width * game.height + 100) // size.shards)
        labelled = size.scaled(self.settings.buffer_size) * game.rules.max_plies // 2
        moves = len(self._recorded.targets) or labelled
        return self.trainer.memory(size.shards) + moves * move_bytes

    def begin_round(self, this: Round, size: RoundSize) -> None:
        """Leaves the model until the fit, since it plays no games."""

    def self_play(self, this: Round, size: RoundSize) -> list[Steps[LabelledGames]]:
        """Has the labeller play itself. Each position that it searched gets the value found."""
        settings, labeller = self.settings, self.labeller
        if self._recorded:
            this.games += len(self._recorded)
            return []
        player = labeller.with_settings(replace(labeller.settings, epsilon=settings.epsilon))
        games = this.take_games(size.scaled(settings.games))
        longest = min(settings.first_ply + settings.opening_plies, self.game.rules.max_plies - 1)
        batch = Batch(this.seed(), 0, games, settings.first_ply, longest, paired=False)
        labelling = SelfPlay(player, None, partial(lambda_targets, decay=0))
        return [labelling.dataset(batch, math.ceil(games / size.scaled(_TASKS)))]

    def store(self, played: LabelledGames) -> None:
        super().store(played)
        if len(self._in_test_set):
            marks = np.append(self._in_test_set, held_out(played, self.settings.test_share))
            self._in_test_set = marks[len(marks) - len(self.buffer.games.targets) :]

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        if not len(self._in_test_set):
            self._in_test_set = held_out(games, self.settings.test_share)
        train, test = games.masked(~self._in_test_set), games.masked(self._in_test_set)
        if this.number == 1:
            this.warning = self._warning(train)
        shuffled = train.part(this.random.permutation(len(train)))
        self.trainer.begin_round(this, size)
        yield from self.trainer.fit(shuffled, this, size)
        measured = (each.newest(_MEASURED_GAMES) for each in (train, test))
        error, test_error = yield [*map(self.trainer.error_task, measured)]
        return {"error": error, "test_error": test_error, "positions": games.target_count}

    def _warning(self, train: LabelledGames) -> str | None:
        if not train.target_count:
            return "no position is left to learn from; lower learner.test_share or learner.epsilon"
        if self._left_out:
            return f"records left out as illegal, undecided or of another game: {self._left_out:,}"
        return None

    def restore(self, model: Model, state: Arrays) -> None:
        super().restore(model, state)
        self._in_test_set = np.empty(0, bool)


LEARNERS = {"supervised": SupervisedLearner}
