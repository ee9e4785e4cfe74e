"""The `supervised` learner: a network or patterns, fitted to positions that others have judged."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np

from kinrow.arena.games import split
from kinrow.core.errors import InputError
from kinrow.core.fields import ONE_OR_MORE, Probability, SettingError, Text, choice, count
from kinrow.core.native import Array
from kinrow.core.play import Batch, Transcripts
from kinrow.games.base import Game
from kinrow.learners.backprop import NetworkLearner, NetworkSettings, OptimiserSettings
from kinrow.learners.base import Report, Round, Steps, about
from kinrow.learners.fitting import fit, mean_error
from kinrow.learners.labels import kept_out, label_games, only, recorded_games
from kinrow.learners.lessons import Course
from kinrow.learners.patterns import ShapeSettings
from kinrow.learners.values import DescentSettings, descend, mean_cost
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.network import NetworkModel
from kinrow.models.patterns import PatternModel
from kinrow.players.names import find_player
from kinrow.workers.tasks import Task

_TASKS = 16  # of labelling, in a round; a solver's table pays off over many games
_MEASURED_GAMES = 5000  # the newest; enough to tell the errors


class SupervisedSettings(ShapeSettings):
    model: Annotated[str, choice("network", "patterns")] = "network"
    """network uses the settings network, optimiser and descent; patterns uses the four above"""
    network: NetworkSettings = NetworkSettings()
    optimiser: OptimiserSettings = OptimiserSettings()
    descent: DescentSettings = DescentSettings()
    labeller: Text = "heuristic:depth=4"
    """perfect, or any player that searches; it plays itself, and labels each position it meets"""
    epsilon: Probability = 0.2
    """the chance of a random move in those games, which leads to positions after blunders"""
    games: Annotated[int, count(1, 10_000_000)] = 1000
    """labelled in a round"""
    first_ply: Annotated[int, count(0, 1000)] = 0
    """each game starts with at least so many random moves; raise it if labels are slow"""
    opening_plies: Annotated[int, count(0, 1000)] = 8
    """and with up to so many more"""
    records: Annotated[list[Text], ONE_OR_MORE] = []
    """files of games to learn from instead; each position's label is its game's result"""
    store: Annotated[int, count(1, 10_000_000)] = 50_000
    """the most labelled games kept; each round passes over them all, and the oldest go first"""
    test_share: Probability = 0.1
    """of the positions, kept out of training"""


class SupervisedLearner(NetworkLearner[SupervisedSettings]):
    summary = "a network or patterns, fitted to the solver, a player's search or recorded games"
    settings_type = SupervisedSettings

    def __init__(self, game: Game, settings: SupervisedSettings) -> None:
        super().__init__(game, settings)
        with about("network"):
            self._blueprint = settings.network.blueprint(game, "sigmoid", rates_moves=False)
        self._patterns = settings.blank_model(game) if settings.model == "patterns" else None
        self._moments = np.zeros_like(self._patterns.weights) if self._patterns else np.empty(0)
        with about("labeller"):
            self._labeller = find_player(settings.labeller, game)
            if self._labeller.settings.method in ("random", "lookup"):
                raise InputError("it must search, or be perfect")
        self._labeller.settings = replace(self._labeller.settings, epsilon=settings.epsilon)
        if settings.first_ply >= game.rules.max_plies:
            raise SettingError("first_ply", f"it must be below {game.rules.max_plies} in {game}")
        self._store: Course | None = None
        self._tests = np.empty(0, bool)  # for each move of the store
        self._left_out = 0
        if settings.records:
            with about("records"):
                self._store, self._left_out = recorded_games(game, settings.records)

    def memory(self) -> int:
        game, settings = self.game, self.settings
        if self._patterns:
            each, model = game.width * game.height + 100, 100 * self._patterns.weights.size
        else:
            each, model = 40, 80 * self._blueprint.size
        moves = (
            len(self._store.targets) if self._store else settings.store * game.rules.max_plies // 2
        )
        return model + each * moves

    def _label(self, this: Round) -> Steps[int]:
        """Brings the store up to date, and gives the games that are new."""
        settings = self.settings
        if settings.records:
            if self._store and not len(self._tests):
                self._tests = kept_out(self._store, settings.test_share)
            return len(self._store or ())
        longest = min(settings.first_ply + settings.opening_plies, self.game.rules.max_plies - 1)
        batch = Batch(this.seed(), 0, settings.games, settings.first_ply, longest, paired=False)
        parts = split(batch, math.ceil(settings.games / _TASKS))
        fresh = Course.join((yield [Task(label_games, self._labeller, part) for part in parts]))
        store = Course.join([self._store, fresh]) if self._store else fresh
        self._store = store.part(np.arange(len(store))[-settings.store :])
        tests = np.append(self._tests, kept_out(fresh, settings.test_share))
        self._tests = tests[len(tests) - len(self._store.targets) :]
        return settings.games

    def play_round(self, this: Round) -> Steps[Report]:
        games = yield from self._label(this)
        assert self._store
        store = replace(self._store, games_a_lesson=self.settings.fit.batch)
        train, test = only(store, ~self._tests), only(store, self._tests)
        yield from self._fit(train.part(this.random.permutation(len(store))), this)
        newest = np.arange(len(store))[-_MEASURED_GAMES:]
        errors = yield [Task(_error, self.model(), each.part(newest)) for each in (train, test)]
        metrics = dict(zip(("error", "test_error"), errors, strict=True))
        metrics["positions"] = int(np.count_nonzero(~np.isnan(store.targets)))
        warning = None
        if self._left_out and this.number == 1:
            warning = (
                f"records left out as illegal, undecided or of another game: {self._left_out:,}"
            )
        return Report(games, metrics, warning)

    def _fit(self, course: Course, this: Round) -> Steps[None]:
        settings = self.settings
        if self._patterns:
            rate = settings.fit.rate_in(this.number)
            (fitted,) = yield [Task(fit, self._patterns, self._moments, course, rate)]
            self._patterns = PatternModel(self._patterns.geometry, fitted.weights)
            self._moments = fitted.moments
        else:
            start, fitting = self._current(this), (settings.descent, settings.optimiser)
            task = Task(descend, self._blueprint, start, course, fitting, this.number)
            ((self._trainee, _),) = yield [task]

    def model(self) -> Model:
        return self._patterns or super().model()

    def state(self) -> Arrays:
        state = {"moments": self._moments} if self._patterns else super().state()
        if self._store and not self.settings.records:
            state |= self._store.games._asdict()
            state |= {"targets": self._store.targets, "tests": self._tests}
        return state

    def restore(self, model: Model, state: Arrays) -> None:
        if self._patterns:
            self.start_from(model)
            self._moments = checked(state, "moments", np.float32, self._moments.shape)
        else:
            super().restore(model, state)
        if not self.settings.records:
            self._store, self._tests = _stored_games(self.game, state)

    def start_from(self, model: Model) -> None:
        if self._patterns:
            self._patterns = self.settings.adopt(model)
            self._moments = np.zeros_like(self._patterns.weights)
        else:
            super().start_from(model)


def _error(model: Model, course: Course) -> float:
    """The mean squared error of the values, from -1 to 1."""
    if isinstance(model, PatternModel):
        return mean_error(model, course)
    assert isinstance(model, NetworkModel)
    return 8 * mean_cost(model.blueprint, model.weights, course, "quadratic")


def _stored_games(game: Game, state: Arrays) -> tuple[Course, Array]:
    plies = checked(state, "plies", np.int32, (state["plies"].size,))
    seeds = checked(state, "seeds", np.uint64, plies.shape)
    moves = checked(state, "moves", np.int32, (int(plies.sum()),))
    tests, targets = checked(state, "tests", bool, moves.shape), state["targets"]
    checked({"targets": np.nan_to_num(targets)}, "targets", np.float32, moves.shape)
    return Course(game, Transcripts(plies, seeds, moves), targets, 1), tests


LEARNERS = {"supervised": SupervisedLearner}
