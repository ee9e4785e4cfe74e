"""The `tuples` learner: Thill, Bagheri, Koch and Konen's n-tuples, for games whose stones stack.

Every game changes the weights that the next one plays by, so a round is a single task and runs in
C. `update_weights` states the update in NumPy, and a test holds the C to it.
"""

from itertools import product
from typing import Annotated, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.common.fields import Alias, PlayerOptions, Probability, Settings, count, number
from kinrow.games.base import Game
from kinrow.learners.base import Learner, Report
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns import PatternModel
from kinrow.models.shapes import Geometry, Shape, check_stacking
from kinrow.native.patterns import MAX_PLAYABLE_SHAPE
from kinrow.native.play import Batch
from kinrow.native.tuples import TupleRule, train_tuples
from kinrow.players.names import model_player
from kinrow.players.options import search_settings
from kinrow.training.checks import about, changed_keys
from kinrow.training.inputs import Inputs
from kinrow.training.optimisers import WeightAverage, inverse_time_decay
from kinrow.training.rounds import Round, Steps
from kinrow.workers.tasks import Task

_SNAPSHOTS = 16  # of the weights in a round; the model is their mean
_NEGLIGIBLE_ERROR = 1e-4  # one that is not worth a step


class TupleSettings(Settings):
    tuples: Annotated[int, count(1, 1000)] = 70
    """the number of shapes, each a random walk that stays in place"""
    cells: Annotated[int, count(1, MAX_PLAYABLE_SHAPE)] = 7
    """cells in each shape"""
    games: Annotated[int, count(1, 10_000_000)] = 100_000
    """games a round"""
    player: PlayerOptions = "depth=1,epsilon=0.1"
    """how the model plays them"""
    learning_rate: Annotated[float, number(0, 100), Alias("rate")] = 4
    """the largest step of a position's sum, as a multiple of its error"""
    decay_rounds: Annotated[int, count(1, 10**9), Alias("halved_after")] = 30
    """rounds until the rate is a half; after twice as many it is a third, and so on"""
    trace_decay: Probability = 0.6
    """TD's lambda: 1 learns from results alone, 0 from the next search alone"""
    discount: Probability = 0.995
    """multiplies a return at each ply, so that it prefers early wins and late losses"""


def update_weights(
    weights: Array, entries: Array, movers: Array, returns: Array, rate: float
) -> None:
    """Learns from one game, in place: each position steps towards its return, the last first.

    `weights` is [entry, side to move, 3]: a weight, the sum of its errors, and the sum of their
    sizes. The others are by ply: the entry of each placement, the side to move, and the first
    player's lambda-return, or NaN. The empty board is not learnt.
    """
    limit = PatternModel.largest_weight
    for ply in reversed(1 + np.flatnonzero(~np.isnan(returns[1:]))):
        weight, net_error, total_error = weights[:, movers[ply]].T
        value = np.tanh(weight[entries[ply]].sum())
        error = (returns[ply] * (1 - 2 * movers[ply]) - value) * (1 - value**2)
        if abs(error) <= _NEGLIGIBLE_ERROR:
            continue
        distinct, uses = np.unique(entries[ply], return_counts=True)
        for active in (distinct[uses > use] for use in range(uses.max())):  # a step for each use
            net_error[active] += error
            total_error[active] += abs(error)
            # Temporal coherence: errors that keep one sign earn a larger share of the rate.
            coherence = np.abs(net_error[active]) / total_error[active]
            share = 0.067 + 0.15 * coherence + 0.78 * coherence**3  # near exp(2.7 (coherence - 1))
            weight[active] = (weight[active] + rate * share * error).clip(-limit, limit)


class _Trained(NamedTuple):
    weights: Array
    mean: Array  # [entry, side to move]
    error: float | None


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
    rate = inverse_time_decay(settings.learning_rate, settings.decay_rounds, this.number)
    rule = TupleRule(rate / len(geometry.layout().offsets), settings.trace_decay, settings.discount)
    weights, average = start.copy(), WeightAverage(start.shape[:2])
    loss, seed, games = np.zeros(2), this.seed(), this.within_budget(settings.games)
    for snapshot in range(_SNAPSHOTS):
        first, end = (games * n // _SNAPSHOTS for n in (snapshot, snapshot + 1))
        batch = Batch(seed, first, end - first)
        loss += train_tuples(geometry.game.rules, strategy, weights, rule, batch)
        average.add(weights[..., 0])
    return _Trained(weights, average.mean(), float(loss[0] / loss[1]) if loss[1] else None)


class TupleLearner(Learner[TupleSettings]):
    summary = "n-tuples that learn from each game of self-play as it ends, where stones stack"
    settings_type = TupleSettings

    def __init__(self, game: Game, settings: TupleSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        with about("kind"):
            check_stacking(game)
        with about("player"):
            search_settings(game, settings.player, "the player")
        self._model: PatternModel | None = None
        self._weights = np.empty((0, 2, 3), np.float32)  # as in update_weights

    def memory(self) -> int:
        return int(200 * self.settings.tuples * 4**self.settings.cells)

    def play_round(self, this: Round) -> Steps[Report]:
        settings = self.settings
        if not self._model:
            walks = [
                _random_walk(self.game, settings.cells, this.random) for _ in range(settings.tuples)
            ]
            self._adopt(PatternModel.blank(Geometry(self.game, tuple(walks), True, playable=True)))
        geometry = self.model().geometry
        (trained,) = yield [Task(_train, geometry, self._weights, settings, this)]
        self._model = PatternModel(geometry, _second_side_swapped(geometry, trained.mean.T))
        self._weights = trained.weights
        return Report(this.within_budget(settings.games), {"error": trained.error})

    def model(self) -> PatternModel:
        assert self._model
        return self._model

    def state(self) -> Arrays:
        return {"learnt": self._weights}

    def restore(self, model: Model, state: Arrays) -> None:
        self._adopt(model)
        self._weights = checked(state, "learnt", np.float32, self._weights.shape)

    def start_from(self, model: Model) -> None:
        self._adopt(model)
        shapes = self.model().geometry.shapes
        for key, found in (("tuples", len(shapes)), ("cells", max(map(len, shapes)))):
            if changed_keys(self.settings, key) and getattr(self.settings, key) != found:
                raise InputError(f"it has {found} {key}; set learner.{key} to that")

    def _adopt(self, model: Model) -> None:
        if not (isinstance(model, PatternModel) and model.geometry.playable):
            raise InputError("this learner needs patterns that see playable cells, as its own do")
        self._model = model
        self._weights = np.zeros((model.geometry.entry_count, 2, 3), np.float32)
        self._weights[..., 0] = _second_side_swapped(model.geometry, model.weights).T


LEARNERS = {"tuples": TupleLearner}
