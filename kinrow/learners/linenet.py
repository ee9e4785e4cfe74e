"""The `linenet` learner: a line network learns the values and the moves that its own search finds.

The fit needs one core, so it runs beside the round's games, and learns from earlier rounds'.
"""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np

from kinrow.core.errors import InputError
from kinrow.core.fields import Probability, SettingError, Settings, count, number
from kinrow.core.native import Array
from kinrow.core.play import Batch, Book, Transcripts
from kinrow.games.base import Game
from kinrow.learners.backprop import OptimiserSettings, Trainee
from kinrow.learners.base import Learner, Report, Round, Steps, about
from kinrow.learners.lessons import Course
from kinrow.learners.line_fitting import LinePass, Stages
from kinrow.learners.selfplay import SelfPlaySettings, play_course, task_batches
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.lines import LineModel, LinePlan
from kinrow.players.player import Player
from kinrow.workers.tasks import Task

_CANDIDATES = 8  # for each even opening
_CLUSTER = 5  # the side of the square that its stones lie in


class LineSettings(Settings):
    self_play: SelfPlaySettings = SelfPlaySettings(player="nodes=500,reductions=on,epsilon=0.01")
    even_openings: Probability = 0.5
    """the share of games that start from a cluster of stones which the model judges even"""
    store: Annotated[int, count(1, 10_000_000)] = 20_000
    """the most games kept; the oldest go first"""
    draws: Annotated[int, count(1, 10_000_000)] = 4000
    """games drawn from the store and learnt from, in a round"""
    batch: Annotated[int, count(1, 1024)] = 16
    """games a step"""
    moves: Annotated[float, number(0, 100)] = 0.1
    """how much predicting the search's move counts, where predicting its value counts 1"""
    optimiser: OptimiserSettings = OptimiserSettings(rate=0.004, halved_after=20)


def first_weights(plan: LinePlan, random: np.random.Generator) -> Array:
    """Every channel starts open. Patterns start alike, so a rare one plays as its kind does."""
    weights = np.zeros(plan.size, np.float32)
    parts = plan.parts(weights)
    parts.traits[:] = 0.01
    kinds = np.unique(plan.codes.traits[..., 1::2])
    parts.traits[kinds] += random.normal(0, 0.05, parts.traits[kinds].shape)
    for part in (parts.rating, parts.hidden[1:], parts.output[1:]):
        part[:] = random.normal(0, 0.2, part.shape)
    return weights


def even_opening(player: Player, longest: int, random: np.random.Generator) -> list[int]:
    """The most even of a few random clusters."""
    game, best, least = player.game, [], np.inf
    board = np.arange(game.width * game.height).reshape(game.height, game.width)
    for _ in range(_CANDIDATES):
        y, x = (int(random.integers(max(side - _CLUSTER, 0) + 1)) for side in board.shape)
        cells = random.permutation(board[y : y + _CLUSTER, x : x + _CLUSTER].ravel())
        moves, position = cells[: random.integers(longest + 1)].tolist(), game.start().position
        for move in moves:
            position.play(move)
        if not position.view().over and (lead := abs(player.searcher.evaluate(position))) < least:
            best, least = moves, lead
    return best


def _play(player: Player, batch: Batch, settings: LineSettings) -> Course:
    random = np.random.default_rng([batch.seed, batch.first])
    if random.random() < settings.even_openings:
        book = Book([even_opening(player, batch.max_opening, random) for _ in range(batch.count)])
        batch = replace(batch, min_opening=0, max_opening=0, book=book)
    return play_course(player, batch, settings.self_play.trace_decay, 0)


def _fit(
    start: Trainee, course: Course, settings: LineSettings, number: int
) -> tuple[Trainee, dict[str, float]]:
    plan, trainee, totals = LinePlan(course.game), start.copy(), np.zeros(4)
    steps, later = math.ceil(len(course) / settings.batch), np.zeros_like(trainee.weights)
    for step, (games, after) in enumerate(course.pieces(settings.batch)):
        targets = np.roll(after, 1)  # a game's last is NaN, and so becomes the next game's first
        known, taught = ~np.isnan(targets), targets > -1  # any move will do in a lost position
        forward = LinePass(plan, trainee.weights[0], Stages(plan, games))
        errors = np.nan_to_num(targets - np.tanh(forward.sums))
        gradient = forward.gradient(errors, np.float32(settings.moves) * taught) / len(targets)
        trainee.step(0, gradient, settings.optimiser, settings.optimiser.rate_in(number))
        totals += [errors @ errors, forward.surprises @ taught, known.sum(), taught.sum()]
        if step >= steps // 2:
            later += trainee.weights
    trainee.weights[:] = later / (steps - steps // 2)  # steadier than the last step's
    error, surprise = (totals[:2] / np.maximum(totals[2:], 1)).tolist()
    return trainee, {"error": error, "surprise": surprise}


class LineLearner(Learner[LineSettings]):
    summary = "a network on the lines through each cell, which judges positions and orders moves"
    settings_type = LineSettings

    def __init__(self, game: Game, settings: LineSettings) -> None:
        super().__init__(game, settings)
        with about("kind"):
            self._plan = LinePlan(game)
        with about("optimiser"):
            settings.optimiser.refuse_adaptive()
        with about("self_play"):
            settings.self_play.check(game)
            if settings.self_play.other_player(game):
                raise SettingError("opponent", "a line network learns its own moves; use self")
        self._trainee: Trainee | None = None
        self._store: Course | None = None

    def memory(self) -> int:
        settings, plies = self.settings, self.game.rules.max_plies
        games = 3 * settings.store + settings.draws + settings.self_play.games
        return (8 * games + 40_000 * settings.batch) * plies

    def play_round(self, this: Round) -> Steps[Report]:
        settings, play = self.settings, self.settings.self_play
        start = self._trainee or Trainee.starting(first_weights(self._plan, this.random)[None])
        player, games = play.in_round(LineModel(self.game, start.weights[0]), this.number)
        batches = task_batches(self.game, games, (0, play.opening_plies), this)
        playing = [Task(_play, player, batch, settings) for batch in batches]
        store = self._store or Course.join((yield playing))
        drawn = store.part(this.random.integers(len(store), size=settings.draws))
        fitting = Task(_fit, start, drawn, settings, this.number)
        (self._trainee, metrics), *played = yield [fitting, *(playing if self._store else [])]
        store = Course.join([store, *played])
        self._store = store.part(np.arange(len(store))[-settings.store :])
        return Report(games, metrics)

    def model(self) -> Model:
        assert self._trainee
        return LineModel(self.game, self._trainee.finite_weights()[0])

    def state(self) -> Arrays:
        assert self._trainee
        assert self._store
        plies, _, moves = self._store.games
        games = {
            "plies": plies,
            "moves": moves,
            "targets": np.nan_to_num(self._store.targets, nan=2),
        }
        return self._trainee.memories() | games

    def restore(self, model: Model, state: Arrays) -> None:
        self._trainee = Trainee.restored(self._weights_of(model), state)
        plies = checked(state, "plies", np.int32, (np.size(state.get("plies", 0)),))
        moves = checked(state, "moves", np.int32, (int(plies.sum()),))
        targets = checked(state, "targets", np.float32, moves.shape)
        if plies.min(initial=1) < 1 or not np.isin(moves, range(len(self._plan.starts))).all():
            raise InputError("its store of games is damaged")
        games = Transcripts(plies, np.zeros(len(plies), np.uint64), moves)
        self._store = Course(self.game, games, np.where(targets == 2, np.nan, targets), 1)

    def start_from(self, model: Model) -> None:
        self._trainee = Trainee.starting(self._weights_of(model))

    def _weights_of(self, model: Model) -> Array:
        if not isinstance(model, LineModel):
            raise InputError(f"it is a {model.kind} model, and this learner needs a line network")
        return model.weights[None]


LEARNERS = {"linenet": LineLearner}
