"""The `tuples` learner: Thill, Bagheri, Koch and Konen's n-tuples, for games whose stones stack.

Every game changes the weights that the next one plays by, so games and updates run together in C.
With shards, each learns that way from its own games, and their changes are merged at intervals.
`update_weights` states the update in NumPy, and a test holds the C to it.
"""

from typing import Annotated, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, SettingError, blaming
from kinrow.common.fields import PlayerOptions, Probability, Settings, choice, count, number
from kinrow.common.shared import Shared
from kinrow.games.base import Game
from kinrow.learners.base import Learner
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.shapes import Geometry, check_stacking
from kinrow.native.patterns import MAX_PLAYABLE_SHAPE
from kinrow.native.play import Batch
from kinrow.native.tuples import TupleRule, train_tuples
from kinrow.players.names import model_player
from kinrow.training.checks import checked_search
from kinrow.training.inputs import Inputs
from kinrow.training.optimisers import DECAY_ROUNDS, WeightAverage, inverse_time_decay
from kinrow.training.play_settings import Games, TraceDecay
from kinrow.training.random_shapes import grown_lines, random_walks
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import MergeSettings, SparseUpdate, equal_parts, sum_updates
from kinrow.workers.tasks import Task

_SNAPSHOTS = 16  # of the weights in a round; the model is their mean
_NEGLIGIBLE_ERROR = 1e-4  # a smaller error is not worth a step
_MAX_OVERSHOOT = 2  # the most that a merge takes, as a multiple of the shards' mean change


class TupleSettings(Settings):
    tuples: Annotated[int, count(1, 1000)] = 70
    """the number of shapes (n-tuples), which stay in place"""
    shapes: Annotated[str, choice("lines", "walks")] = "lines"
    """lines: each winning line, with random cells next to it; walks: random walks, as published,
    which miss many lines"""
    cells: Annotated[int, count(1, MAX_PLAYABLE_SHAPE)] = 7
    """n, the cells in each shape; each one more makes the tables four times as large"""
    games: Games = 100_000
    """games a round"""
    player: PlayerOptions = "depth=1,epsilon=0.1"
    """the model's search options in those games"""
    variety: Probability = 0
    """the chance of playing the second or third best move, where that is nearly as good; set it if
    the model keeps misjudging a main line"""
    learning_rate: Annotated[float, number(0, 100)] = 4
    """alpha: the largest step of a position's sum, as a multiple of its error"""
    decay_rounds: Annotated[int, count(1, 10**9), DECAY_ROUNDS] = 30
    trace_decay: TraceDecay = 0.6
    discount: Probability = 0.995
    """gamma: multiplies a return at each ply, so the model prefers early wins and late losses"""
    parallel: MergeSettings = MergeSettings(widening_rounds=4)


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
    loss: Array  # the total squared error, and the number of positions


def _second_side_swapped(geometry: Geometry, weights: Array) -> Array:
    """Converts between a model, whose digit 1 is the side to move, and the C, where it is the
    first player."""
    return np.stack([weights[0], weights[1, geometry.colour_swap()]])


def _rule(geometry: Geometry, settings: TupleSettings, round_number: int) -> TupleRule:
    rate = inverse_time_decay(settings.learning_rate, settings.decay_rounds, round_number)
    rate /= len(geometry.layout().offsets)
    return TupleRule(rate, settings.trace_decay, settings.discount, settings.variety)


def _train(
    geometry: Geometry, start: Array, options: str, rule: TupleRule, batch: Batch
) -> _Trained:
    strategy = model_player(PatternModel.blank(geometry), options).strategy
    weights, average, loss = start.copy(), WeightAverage(start.shape[:2]), np.zeros(2)
    for games in equal_parts(range(batch.count), _SNAPSHOTS):
        loss += train_tuples(geometry.game.rules, strategy, weights, rule, _part(batch, games))
        average.add(weights[..., 0])
    return _Trained(weights, average.mean(), loss)


def _part(batch: Batch, games: range) -> Batch:
    return Batch(batch.seed, games.start, len(games))


def _used_places(rows: Array) -> Array:
    """Finds the entries that games have met. A large total of errors can round a small one away,
    so the weight is checked too."""
    return np.flatnonzero((rows[:, 0] != 0) | (rows[:, 2] != 0)).astype(np.int32)


class _UsedWeights(Shared):
    """The weights of the entries that some game has met, which are a small part of them all."""

    def __init__(self, weights: Array) -> None:
        rows = weights.reshape(-1, 3)
        self.places = _used_places(rows)
        self.rows = rows.take(self.places, axis=0)


def _train_shard(
    geometry: Geometry, start: _UsedWeights, options: str, rule: TupleRule, batch: Batch
) -> tuple[SparseUpdate, tuple[float, int]]:
    strategy = model_player(PatternModel.blank(geometry), options).strategy
    rows = np.zeros((2 * geometry.entry_count, 3), np.float32)
    rows[start.places] = start.rows
    loss = train_tuples(geometry.game.rules, strategy, rows.reshape(-1, 2, 3), rule, batch)
    rows[start.places] -= start.rows
    places = _used_places(rows)
    return SparseUpdate(places, rows.take(places, axis=0).T.copy()), loss


def merged(weights: Array, shards: list[SparseUpdate]) -> Array:
    """Adds up the shards' changes, as if one had played after another. But all of them correct the
    same errors in the commonest positions, so a weight takes at most twice their mean change."""
    sums, users = sum_updates(shards, weights.size // 3)
    sums[0] *= np.minimum(_MAX_OVERSHOOT / users, 1)
    after: Array = weights + sums.T.reshape(weights.shape)
    after[..., 0].clip(-PatternModel.largest_weight, PatternModel.largest_weight, after[..., 0])
    return after


class TupleLearner(Learner[TupleSettings]):
    summary = "mastering the main lines of a game with gravity: n-tuples that learn game by game"
    main_settings = ("tuples", "cells", "player")
    settings_type = TupleSettings

    def __init__(self, game: Game, settings: TupleSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        with blaming("kind"):
            check_stacking(game)
        method = checked_search(game, "player", settings.player).method
        if settings.variety and method != "full":
            raise SettingError("player", f"variety needs search=full, not {method}")
        self.parallel = settings.parallel
        self._sharded = settings.parallel.is_sharded(inputs.cores)
        self._model: PatternModel | None = None
        self._weights = np.empty((0, 2, 3), np.float32)  # as in update_weights

    def memory(self) -> int:
        shards = self.full_size().shards * self._sharded
        return int((200 + 8 * shards) * self.settings.tuples * 4**self.settings.cells)

    def _train_shards(self, rule: TupleRule, batch: Batch, shards: int) -> Steps[_Trained]:
        settings, geometry, weights = self.settings, self.model().geometry, self._weights
        average, loss = WeightAverage(weights.shape[:2]), np.zeros(2)
        for chunk in settings.parallel.chunks(batch.count, shards):
            start = (geometry, _UsedWeights(weights), settings.player, rule)
            results = yield [Task(_train_shard, *start, _part(batch, games)) for games in chunk]
            weights = merged(weights, [changes for changes, _ in results])
            average.add(weights[..., 0])
            loss += np.sum([each for _, each in results], 0)
        return _Trained(weights, average.mean(), loss)

    def play_round(self, this: Round) -> Steps[Metrics]:
        settings = self.settings
        if not self._model:
            draw = random_walks if settings.shapes == "walks" else grown_lines
            shapes = draw(self.game, settings.tuples, settings.cells, this.random)
            self._adopt(PatternModel.blank(Geometry(self.game, shapes, True, playable=True)))
        geometry = self.model().geometry
        size = self.round_size(this)
        rule = _rule(geometry, settings, this.number)
        batch = Batch(this.seed(), 0, this.take_games(size.scaled(settings.games)))
        if self._sharded:
            trained = yield from self._train_shards(rule, batch, size.shards)
        else:
            (trained,) = yield [Task(_train, geometry, self._weights, settings.player, rule, batch)]
        self._model = PatternModel(geometry, _second_side_swapped(geometry, trained.mean.T))
        self._weights = trained.weights
        squares, positions = trained.loss.tolist()
        return {"error": squares / positions if positions else None}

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
            if getattr(self.settings, key) not in (found, getattr(TupleSettings(), key)):
                raise InputError(f"it has {found} {key}; set learner.{key} to that")

    def _adopt(self, model: Model) -> None:
        if not (isinstance(model, PatternModel) and model.geometry.playable):
            raise InputError("this learner needs patterns that see playable cells, as its own do")
        self._model = model
        self._weights = np.zeros((model.geometry.entry_count, 2, 3), np.float32)
        self._weights[..., 0] = _second_side_swapped(model.geometry, model.weights).T


LEARNERS = {"tuples": TupleLearner}
