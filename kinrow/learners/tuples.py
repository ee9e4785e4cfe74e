"""The `tuples` learner: Thill, Bagheri, Koch and Konen's n-tuples for games with gravity.

Every game changes the weights that the next one plays by, so a round is a single task.
"""

from itertools import product
from typing import Annotated, NamedTuple

import numpy as np

from kinrow.core.errors import InputError
from kinrow.core.fields import PlayerOptions, Probability, Settings, count, number
from kinrow.core.native import Array
from kinrow.core.patterns import MAX_PLAYABLE_SHAPE
from kinrow.core.play import Batch
from kinrow.core.tuples import TupleRule, train_tuples
from kinrow.games.base import Game
from kinrow.learners.base import Learner, Report, Round, Steps, about
from kinrow.learners.rates import falling_rate
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns import PatternModel
from kinrow.models.shapes import Geometry, Shape, check_gravity
from kinrow.players.names import model_player
from kinrow.players.options import search_settings
from kinrow.workers.tasks import Task

_SNAPSHOTS = 16  # of the weights in a round; the model is their mean


class TupleSettings(Settings):
    tuples: Annotated[int, count(1, 1000)] = 70
    """shapes, each a random walk that stays in place"""
    cells: Annotated[int, count(1, MAX_PLAYABLE_SHAPE)] = 7
    """of each"""
    games: Annotated[int, count(1, 10_000_000)] = 100_000
    """games a round"""
    player: PlayerOptions = "depth=1,epsilon=0.1"
    """how the model plays them"""
    rate: Annotated[float, number(0, 100)] = 4
    """the largest step of a position's sum, as a multiple of its error"""
    halved_after: Annotated[int, count(1, 10**9)] = 30
    """rounds until the rate is a half; after twice as many it is a third, and so on"""
    trace_decay: Probability = 0.6
    """TD's lambda: 1 learns from results alone, 0 from the next search alone"""
    discount: Probability = 0.995
    """what each ply leaves of a result's worth, so that it wins soon and loses late"""


class _Trained(NamedTuple):
    learnt: Array
    mean: Array  # [entry, side to move]
    error: float


def _random_walk(game: Game, cells: int, random: np.random.Generator) -> Shape:
    board = list(product(range(game.width), range(game.height)))
    path = [board[random.integers(len(board))]]
    while len(set(path)) < min(cells, len(board)):
        x, y = path[-1]
        near = [(u, v) for u, v in board if max(abs(u - x), abs(v - y)) == 1]
        path.append(near[random.integers(len(near))])
    return tuple(dict.fromkeys(path))


def _second_side_swapped(geometry: Geometry, weights: Array) -> Array:
    """In an entry, digit 1 is the side to move to a model, and the first player to the trainer."""
    return np.stack([weights[0], weights[1, geometry.colour_swap()]])


def _train(geometry: Geometry, start: Array, settings: TupleSettings, this: Round) -> _Trained:
    strategy = model_player(PatternModel.blank(geometry), settings.player).strategy
    rate = falling_rate(settings.rate, settings.halved_after, this.number)
    rule = TupleRule(rate / len(geometry.layout().offsets), settings.trace_decay, settings.discount)
    learnt, total = start.copy(), np.zeros(start.shape[:2], np.float32)
    tally, seed = np.zeros(2), this.seed()
    for snapshot in range(_SNAPSHOTS):
        first, end = (settings.games * n // _SNAPSHOTS for n in (snapshot, snapshot + 1))
        batch = Batch(seed, first, end - first)
        tally += train_tuples(geometry.game.rules, strategy, learnt, rule, batch)
        total += learnt[..., 0]
    return _Trained(learnt, total / _SNAPSHOTS, tally[0] / max(tally[1], 1))


class TupleLearner(Learner[TupleSettings]):
    summary = "patterns that learn from each game of self-play as it ends, for games with gravity"
    settings_type = TupleSettings

    def __init__(self, game: Game, settings: TupleSettings) -> None:
        super().__init__(game, settings)
        with about("kind"):
            check_gravity(game)
        with about("player"):
            search_settings(game, settings.player, "the player")
        self._model: PatternModel | None = None
        self._learnt = np.empty((0, 2, 3), np.float32)  # as kr_tuples_train has them

    def memory(self) -> int:
        return int(200 * self.settings.tuples * 4**self.settings.cells)

    def play_round(self, this: Round) -> Steps[Report]:
        settings = self.settings
        if not self._model:
            walks = [
                _random_walk(self.game, settings.cells, this.random) for _ in range(settings.tuples)
            ]
            self.start_from(
                PatternModel.blank(Geometry(self.game, tuple(walks), True, playable=True))
            )
        geometry = self.model().geometry
        (trained,) = yield [Task(_train, geometry, self._learnt, settings, this)]
        self._model = PatternModel(geometry, _second_side_swapped(geometry, trained.mean.T))
        self._learnt = trained.learnt
        return Report(settings.games, {"error": float(trained.error)})

    def model(self) -> PatternModel:
        assert self._model
        return self._model

    def state(self) -> Arrays:
        return {"learnt": self._learnt}

    def restore(self, model: Model, state: Arrays) -> None:
        self.start_from(model)
        self._learnt = checked(state, "learnt", np.float32, self._learnt.shape)

    def start_from(self, model: Model) -> None:
        if not (isinstance(model, PatternModel) and model.geometry.playable):
            raise InputError("this learner needs patterns that see playable cells, as its own do")
        self._model = model
        self._learnt = np.zeros((model.geometry.entry_count, 2, 3), np.float32)
        self._learnt[..., 0] = _second_side_swapped(model.geometry, model.weights).T


LEARNERS = {"tuples": TupleLearner}
