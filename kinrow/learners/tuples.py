"""The `tuples` learner: Thill, Bagheri, Koch and Konen's n-tuples, for games whose stones stack.

Every game changes the weights that the next one plays by, so games and updates run together in C.
With shards, each learns that way from its own games, and their changes are merged at intervals.
`update_weights` states the update in NumPy, and a test holds the C to it.
"""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, blaming
from kinrow.common.fields import (
    PlayerOptions,
    Probability,
    Settings,
    choice,
    count,
    number,
)
from kinrow.common.shared import Shared
from kinrow.games.base import Game
from kinrow.learners.base import Learner, Report
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.shapes import Geometry, check_stacking
from kinrow.native.patterns import MAX_PLAYABLE_SHAPE
from kinrow.native.play import Batch
from kinrow.native.tuples import TupleRule, train_tuples
from kinrow.players.names import model_player
from kinrow.players.options import search_settings
from kinrow.training.checks import Unused, changed_keys
from kinrow.training.inputs import Inputs
from kinrow.training.optimisers import WeightAverage, inverse_time_decay
from kinrow.training.random_shapes import grown_lines, random_walks
from kinrow.training.rounds import Round, Steps
from kinrow.training.shards import Changes, MergeSettings, equal_parts, summed
from kinrow.workers.tasks import Task

_SNAPSHOTS = 16  # of the weights in a round; the model is their mean
_NEGLIGIBLE_ERROR = 1e-4  # one that is not worth a step
_MAX_OVERSHOOT = 2  # the most that a merge takes, as a multiple of the shards' mean change


class TupleSettings(Settings):
    tuples: Annotated[int, count(1, 1000)] = 70
    """the number of shapes, which stay in place"""
    shapes: Annotated[str, choice("walks", "lines")] = "walks"
    """walks: random walks, as published; lines: each winning line, with random cells beside it"""
    cells: Annotated[int, count(1, MAX_PLAYABLE_SHAPE)] = 7
    """cells in each shape"""
    games: Annotated[int, count(1, 10_000_000)] = 100_000
    """games a round"""
    player: PlayerOptions = "depth=1,epsilon=0.1"
    """how the model plays them"""
    variety: Probability = 0
    """the chance of playing the second or third best move, where that is nearly as good"""
    learning_rate: Annotated[float, number(0, 100)] = 4
    """the largest step of a position's sum, as a multiple of its error"""
    decay_rounds: Annotated[int, count(1, 10**9)] = 30
    """rounds until the rate is a half; after twice as many it is a third, and so on"""
    trace_decay: Probability = 0.6
    """TD's lambda: 1 learns from results alone, 0 from the next search alone"""
    discount: Probability = 0.995
    """multiplies a return at each ply, so that it prefers early wins and late losses"""
    parallel: MergeSettings = MergeSettings()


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
    """In an entry, digit 1 is the side to move to a model, and the first player to the trainer."""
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
    """Both columns count, since a large total of errors rounds a small one away."""
    return np.flatnonzero((rows[:, 0] != 0) | (rows[:, 2] != 0)).astype(np.int32)


class _UsedWeights(Shared):
    """Without the entries that no game has met, which are most of them."""

    def __init__(self, weights: Array) -> None:
        rows = weights.reshape(-1, 3)
        self.places = _used_places(rows)
        self.rows = rows.take(self.places, axis=0)


def _train_shard(
    geometry: Geometry, start: _UsedWeights, options: str, rule: TupleRule, batch: Batch
) -> tuple[Changes, tuple[float, int]]:
    strategy = model_player(PatternModel.blank(geometry), options).strategy
    rows = np.zeros((2 * geometry.entry_count, 3), np.float32)
    rows[start.places] = start.rows
    loss = train_tuples(geometry.game.rules, strategy, rows.reshape(-1, 2, 3), rule, batch)
    rows[start.places] -= start.rows
    places = _used_places(rows)
    return Changes(places, rows.take(places, axis=0).T.copy()), loss


def merged(weights: Array, shards: list[Changes]) -> Array:
    """The shards' changes add up, as if one had played after another. But all of them mend the
    same errors in the commonest positions, and over twice the mean change makes those larger."""
    sums, users = summed(shards, weights.size // 3)
    sums[0] *= np.minimum(_MAX_OVERSHOOT / users, 1)
    after: Array = weights + sums.T.reshape(weights.shape)
    after[..., 0].clip(-PatternModel.largest_weight, PatternModel.largest_weight, after[..., 0])
    return after


class TupleLearner(Learner[TupleSettings]):
    summary = "n-tuples that learn from each game of self-play as it ends, where stones stack"
    settings_type = TupleSettings

    def __init__(self, game: Game, settings: TupleSettings, inputs: Inputs) -> None:
        super().__init__(game, settings, inputs)
        with blaming("kind"):
            check_stacking(game)
        with blaming("player"):
            method = search_settings(game, settings.player, "the player").method
            if settings.variety and method != "full":
                raise InputError(f"variety needs search=full, not {method}")
        self._sharded = settings.parallel.is_sharded(inputs.cores)
        self._model: PatternModel | None = None
        self._weights = np.empty((0, 2, 3), np.float32)  # as in update_weights

    def unused_settings(self) -> Iterator[Unused]:
        return self.settings.parallel.unused(self.inputs.cores)

    def memory(self) -> int:
        shards = self.settings.parallel.full_width(self.inputs.cores).shards * self._sharded
        return int((200 + 8 * shards) * self.settings.tuples * 4**self.settings.cells)

    def full_round(self) -> int:
        return self.settings.parallel.full_round(self.inputs.cores)

    def _train_shards(self, rule: TupleRule, batch: Batch, shards: int) -> Steps[_Trained]:
        settings, geometry, weights = self.settings, self.model().geometry, self._weights
        average, loss = WeightAverage(weights.shape[:2]), np.zeros(2)
        for stretch in settings.parallel.stretches(batch.count, shards):
            start = (geometry, _UsedWeights(weights), settings.player, rule)
            results = yield [Task(_train_shard, *start, _part(batch, games)) for games in stretch]
            weights = merged(weights, [changes for changes, _ in results])
            average.add(weights[..., 0])
            loss += np.sum([each for _, each in results], 0)
        return _Trained(weights, average.mean(), loss)

    def play_round(self, this: Round) -> Steps[Report]:
        settings = self.settings
        if not self._model:
            draw = random_walks if settings.shapes == "walks" else grown_lines
            shapes = draw(self.game, settings.tuples, settings.cells, this.random)
            self._adopt(PatternModel.blank(Geometry(self.game, shapes, True, playable=True)))
        geometry = self.model().geometry
        width = settings.parallel.width(self.inputs.cores, this.number)
        rule = _rule(geometry, settings, this.number)
        batch = Batch(this.seed(), 0, this.within_budget(width.scaled(settings.games)))
        if self._sharded:
            trained = yield from self._train_shards(rule, batch, width.shards)
        else:
            (trained,) = yield [Task(_train, geometry, self._weights, settings.player, rule, batch)]
        self._model = PatternModel(geometry, _second_side_swapped(geometry, trained.mean.T))
        self._weights = trained.weights
        squares, positions = trained.loss.tolist()
        return Report(batch.count, {"error": squares / positions if positions else None})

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
