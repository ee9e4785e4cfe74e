"""Fits the weights of patterns to targets, by gradient steps over batches of games."""

import re
from typing import Annotated, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, blaming, quoted
from kinrow.common.fields import ONE_OR_MORE, Settings, Switch, Text, choice, count, number
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model, checked_by_phase
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.shapes import Geometry, Shape
from kinrow.native.patterns import Tracer
from kinrow.training.dataset import Dataset, Minibatch
from kinrow.training.growth import growth_steps
from kinrow.training.optimisers import DECAY_ROUNDS, WeightAverage, adagrad_step, inverse_time_decay
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import RoundSize, SparseUpdate, mean_measured, sum_updates
from kinrow.training.trainers import Trainer
from kinrow.workers.tasks import Task

_SNAPSHOT_STEPS = 8  # between two of the weights that are averaged
_MOMENTS_KEPT = 0.1  # at a split of the phases, so that the new parts take larger steps for a while


class FitSettings(Settings):
    learning_rate: Annotated[float, number(0, 10)] = 0.35
    """AdaGrad's step size, as a multiple of the weight's own size; raise it with batch_size"""
    batch_size: Annotated[int, count(1, 1024)] = 8
    """games in each gradient step; raise it for large tables, where small steps are slow"""
    decay_rounds: Annotated[int, count(1, 10**9), DECAY_ROUNDS] = 15

    def rate_in(self, round_number: int) -> float:
        return inverse_time_decay(self.learning_rate, self.decay_rounds, round_number)


def read_shape(written: str) -> Shape:
    cells = [re.fullmatch(r"([a-z])([1-9][0-9]?)", word) for word in written.lower().split()]
    if not all(cells):
        raise InputError(f"{quoted(written)} is not a shape; list its cells, as in 'a1 b1 c1 b2'")
    return tuple((ord(cell[1]) - ord("a"), int(cell[2]) - 1) for cell in cells if cell)


class ShapeSettings(Settings):
    shapes: Annotated[list[Text], ONE_OR_MORE] = []
    """the n-tuples, each a list of cells, as in "a1 b1 c1 b2"; by default the game's own"""
    placement: Annotated[str, choice("shared", "fixed")] | None = None
    """shared: a shape slides over the board; fixed: it stays in place; the game has a default"""
    features: Switch = True
    """also give weights to the game's own features, where it has any"""
    fit: FitSettings = FitSettings()

    def blank_model(self, game: Game) -> PatternModel:
        defaults, fixed = game.default_shapes()
        if self.placement:
            fixed = self.placement == "fixed"
        with blaming("shapes"):
            shapes = tuple(map(read_shape, self.shapes)) or tuple(map(tuple, defaults))
            geometry = Geometry(game, shapes, fixed, self.features)
            geometry.layout()
        return PatternModel.blank(geometry)


class PatternPass:
    """The forward pass of patterns, which is each position's sum of weights, and its gradient.

    A chain is the positions of one game that share a phase and a side to move. Each sum in a chain
    follows from the one before by the placements that changed, and a changed placement's gradient
    is the sum of the chain's errors from there on. Weights are numbered through all the phases.
    """

    def __init__(self, geometry: Geometry, phase_parts: int = 1) -> None:
        layout, phases = geometry.layout(), geometry.game.rules.phases * phase_parts
        self._tracer = Tracer(layout)
        self._geometry = geometry
        starts = geometry.weight_count * np.arange(phases)[:, None]
        empty, self._empty_counts = np.unique(layout.offsets, return_counts=True)
        self._empty = starts + empty  # [phase, shape]
        self.weight_of = (starts + geometry.canonical_entries()).ravel()  # for each entry
        self._seen = np.zeros(len(self.weight_of), bool)
        self._table = np.zeros(len(self.weight_of), np.float32)

    def load(self, batch: Minibatch) -> Array:
        """Takes a batch, and gives the weights that it uses, some more than once."""
        begins = np.zeros(len(batch.games), bool)
        for column in (batch.games, batch.phases, batch.to_move):
            begins |= np.diff(column, prepend=-1) != 0
        self._chain = np.cumsum(begins) - 1
        self._firsts = np.flatnonzero(begins)
        self._lasts = np.append(self._firsts[1:], len(begins)) - 1
        self._phases = batch.phases
        bases = batch.phases.astype(np.int32) * self._geometry.weight_count
        self._trace = self._tracer.run(
            self._geometry.contents(batch.boards), np.where(begins, bases, -1)
        )
        self._owners = np.repeat(
            np.arange(len(bases)), batch.feature_counts * self._geometry.features
        )
        self._features = bases[self._owners] + batch.features[: len(self._owners)]
        self._features += self._geometry.entry_count
        for entries in (self._trace.after, self._empty, self._features):
            self._seen[entries] = True
        self._entries = np.flatnonzero(self._seen)
        self._seen[self._entries] = False
        self._used: Array = self.weight_of.take(self._entries)
        return self._used

    def sums(self, used_weights: Array) -> Array:
        counts, before, after = self._trace
        self._table[self._entries] = used_weights
        changes = self._table.take(after)
        changes -= self._table.take(before)
        gains = np.zeros(len(counts))
        gains[counts > 0] = np.add.reduceat(changes, (np.cumsum(counts) - counts)[counts > 0])
        running = np.cumsum(gains)
        on_empty_board = self._table[self._empty] @ self._empty_counts
        sums: Array = running - (running - gains)[self._firsts][self._chain]
        sums += on_empty_board[self._phases]
        sums += np.bincount(self._owners, self._table.take(self._features), len(sums))
        return sums

    def gradient(self, errors: Array) -> Array:
        """The gradient of the sum of `errors` times `sums`, for each weight used."""
        counts, before, after = self._trace
        running = np.cumsum(errors)
        suffix_sums = running[self._lasts][self._chain] - running + errors
        by_change = np.repeat(suffix_sums.astype(np.float32), counts)
        self._table[self._entries] = 0
        by_phase = np.bincount(self._phases, errors, len(self._empty))
        self._table[self._empty] = np.outer(by_phase, self._empty_counts)
        np.add.at(self._table, after, by_change)
        np.subtract.at(self._table, before, by_change)
        np.add.at(self._table, self._features, errors.astype(np.float32).take(self._owners))
        by_entry = self._table.take(self._entries)
        self._table[self._used] = 0
        np.add.at(self._table, self._used, by_entry)
        return self._table.take(self._used)


class Fitted(NamedTuple):
    weights: Array
    moments: Array  # each weight's decaying sum of squared gradients
    error: float | None  # mean squared, on the later half of the games, each before it was learnt


def _mean(parts: list[Array]) -> float | None:
    return float(np.concatenate(parts).mean()) if parts else None


def fit_patterns(
    model: PatternModel, moments: Array, dataset: Dataset, batch_size: int, rate: float
) -> Fitted:
    """One epoch of gradient descent on the cross-entropy. The weights that it gives are averaged
    over its later half."""
    forward = PatternPass(model.geometry, model.phase_parts)
    batches = dataset.minibatches(batch_size, model.phase_parts)
    weights, moments = model.weights.flatten(), moments.flatten()
    squares, average = [], WeightAverage(weights.shape)
    for done, batch in enumerate(batches):
        used = forward.load(batch)
        old = weights.take(used)
        errors = batch.targets - np.tanh(forward.sums(old))
        squares.append(errors**2)
        new, moments[used] = adagrad_step(old, moments.take(used), forward.gradient(errors), rate)
        weights[used] = new.clip(-model.largest_weight, model.largest_weight)
        left = len(batches) - 1 - done
        if left <= done and left % _SNAPSHOT_STEPS == 0:
            average.add(weights)
    if average.count:
        weights = average.mean()
    tied = forward.weight_of.reshape(model.weights.shape)
    return Fitted(weights.take(tied), moments.take(tied), _mean(squares[len(squares) // 2 :]))


def _fit_shard(
    model: PatternModel, moments: Array, dataset: Dataset, batch_size: int, rate: float
) -> tuple[SparseUpdate, float | None]:
    """The changes of weights and moments, for the first of each tied set, and the error."""
    fitted = fit_patterns(model, moments, dataset, batch_size, rate)
    is_first = model.geometry.canonical_entries() == np.arange(model.geometry.weight_count)
    places = np.flatnonzero((fitted.moments != moments) & is_first).astype(np.int32)
    pairs = ((fitted.weights, model.weights), (fitted.moments, moments))
    amounts = np.stack([new.take(places) - old.take(places) for new, old in pairs])
    return SparseUpdate(places, amounts), fitted.error


def _merged(
    model: PatternModel, moments: Array, shards: list[tuple[SparseUpdate, float | None]]
) -> Fitted:
    """A weight takes the mean change of the shards that used it, so a rare one is not diluted."""
    sums, users = sum_updates([changes for changes, _ in shards], moments.size)
    means = (sums / users).reshape(2, *moments.shape).take(model.geometry.canonical_entries(), 2)
    error = mean_measured(error for _, error in shards)
    return Fitted(model.weights + means[0], moments + means[1], error)


def pattern_error(model: PatternModel, dataset: Dataset, batch_size: int) -> float | None:
    """The mean squared error of the values; None if there are no positions to measure it on."""
    forward, squares = PatternPass(model.geometry, model.phase_parts), []
    for batch in dataset.minibatches(batch_size, model.phase_parts):
        sums = forward.sums(model.weights.take(forward.load(batch)))
        squares.append((batch.targets - np.tanh(sums)) ** 2)
    return _mean(squares)


class PatternTrainer(Trainer[PatternModel]):
    def __init__(self, game: Game, settings: ShapeSettings, split_after: int = 0) -> None:
        self._settings = settings
        self._split_after = split_after
        self._model = settings.blank_model(game)
        self._moments = np.zeros_like(self._model.weights)

    def memory(self, shards: int) -> int:
        rules = self._model.game.rules
        parts = rules.max_phase_parts if self._split_after else self._model.phase_parts
        return (94 + 6 * shards) * rules.phases * parts * self._model.geometry.weight_count

    def begin_round(self, this: Round, size: RoundSize) -> None:
        self.split_phases(1 + growth_steps(self._split_after, size.age))

    def split_phases(self, parts: int) -> None:
        """Splits each phase into more parts, which start as the mean of those that they overlap."""
        rules, old = self._model.game.rules, self._model.phase_parts
        if (parts := min(parts, rules.max_phase_parts)) <= old:
            return
        slices = np.arange(rules.phases * rules.max_phase_parts)
        was, now = (slices * count // rules.max_phase_parts for count in (old, parts))
        weights, self._moments = (
            np.stack([rows[was[now == row]].mean(0) for row in range(rules.phases * parts)])
            for rows in (self._model.weights, self._moments * _MOMENTS_KEPT)
        )
        self._model = PatternModel(self._model.geometry, weights)

    def fit(self, games: Dataset, this: Round, size: RoundSize) -> Steps[Metrics]:
        start, parts = (self._model, self._moments), games.shards(size.shards)
        steps = (self._settings.fit.batch_size, self._settings.fit.rate_in(this.number))
        if len(parts) == 1:
            fitted: Fitted = (yield [Task(fit_patterns, *start, games, *steps)])[0]
        else:
            fitted = _merged(*start, (yield [Task(_fit_shard, *start, p, *steps) for p in parts]))
        self._model = PatternModel(self._model.geometry, fitted.weights)
        self._moments = fitted.moments
        return {"error": fitted.error}

    def error_task(self, games: Dataset) -> Task:
        return Task(pattern_error, self._model, games, self._settings.fit.batch_size)

    def model(self) -> PatternModel:
        return self._model

    def state(self) -> Arrays:
        return {"moments": self._moments}

    def restore(self, model: Model, state: Arrays) -> None:
        self._adopt(model)
        self._moments = checked_by_phase(state, "moments", np.float32, self._moments.shape)

    def start_from(self, model: Model) -> None:
        self._adopt(model)
        geometry, settings = self._model.geometry, self._settings
        if settings.placement not in (None, "fixed" if geometry.fixed else "shared"):
            raise InputError("it has another placement; leave learner.placement out")
        if geometry.features and not settings.features:
            raise InputError("it has weights for the game's features; leave learner.features out")

    def _adopt(self, model: Model) -> None:
        if not isinstance(model, PatternModel):
            raise InputError(f"it is a {model.kind} model, and this learner needs fitted patterns")
        if self._settings.shapes and model.geometry != self._model.geometry:
            raise InputError("it has other shapes; leave learner.shapes out to take them over")
        self._model, self._moments = model, np.zeros_like(model.weights)
