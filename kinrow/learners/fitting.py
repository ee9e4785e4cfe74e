"""Fits the weights of patterns to targets, by gradient steps over batches of games."""

from typing import Annotated, NamedTuple

import numpy as np

from kinrow.core.fields import Settings, count, number
from kinrow.core.native import Array
from kinrow.core.patterns import Tracer
from kinrow.learners.lessons import Course, Lesson
from kinrow.learners.rates import falling_rate
from kinrow.models.patterns import PatternModel
from kinrow.models.shapes import Geometry

_SMALLEST = 0.02  # a weight nearer zero still steps as if it were this large
_MEMORY = 0.9997  # of a weight's squared gradients, for each batch that uses it
_FLOOR = 1.0  # under that sum, so that one small error does not earn a whole step
_SNAPSHOT_STEPS = 8


class FitSettings(Settings):
    rate: Annotated[float, number(0, 10)] = 0.35
    """the size of a step, relative to the weight"""
    batch: Annotated[int, count(1, 1024)] = 8
    """games a step"""
    halved_after: Annotated[int, count(1, 10**9)] = 15
    """rounds until the rate is a half; after twice as many it is a third, and so on"""

    def rate_in(self, round_number: int) -> float:
        return falling_rate(self.rate, self.halved_after, round_number)


class Design:
    """The sum of weights in each position of a batch, and its gradient.

    A chain is the positions of one game that share a phase and a side to move. Each sum in a chain
    follows from the one before by the placements that changed, and a changed placement's gradient
    is the sum of the chain's errors from there on. Weights are numbered through all the phases.
    """

    def __init__(self, geometry: Geometry) -> None:
        layout, phases = geometry.layout(), geometry.game.rules.phases
        self._tracer = Tracer(layout)
        self._geometry = geometry
        starts = geometry.weight_count * np.arange(phases)[:, None]
        empty, self._empty_counts = np.unique(layout.offsets, return_counts=True)
        self._empty = starts + empty  # [phase, shape]
        self.weight_of = (starts + geometry.twins()).ravel()  # for each entry
        self._seen = np.zeros(len(self.weight_of), bool)
        self._table = np.zeros(len(self.weight_of), np.float32)

    def load(self, batch: Lesson) -> Array:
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
        """Of the sum of errors times sums, for each weight used."""
        counts, before, after = self._trace
        running = np.cumsum(errors)
        onward = running[self._lasts][self._chain] - running + errors
        by_change = np.repeat(onward.astype(np.float32), counts)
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
    error: float  # mean squared, on the later half of the games, each before it was learnt


def fit(model: PatternModel, moments: Array, course: Course, rate: float) -> Fitted:
    """One pass of gradient descent on the cross-entropy.

    A step is scaled as in AdaGrad, and is in proportion to the weight's own size. A few weights
    must reach 3 or more, while hundreds of others fire together in every position and would swing
    its value wildly if they took the same steps. The result is the mean of the weights over the
    later half of the pass, which is steadier than their last values.
    """
    design = Design(model.geometry)
    weights, moments = model.weights.flatten(), moments.flatten()
    squares, total, snapshots = [], np.zeros_like(weights), 0
    for done, batch in enumerate(course.lessons):
        used = design.load(batch)
        old = weights.take(used)
        errors = batch.targets - np.tanh(design.sums(old))
        squares.append(errors**2)
        slope = design.gradient(errors)
        moments[used] = energy = _MEMORY * moments.take(used) + slope * slope
        step = rate * (_SMALLEST + np.abs(old)) * slope / np.sqrt(energy + _FLOOR)
        weights[used] = (old + step).clip(-model.largest_weight, model.largest_weight)
        left = len(course.lessons) - 1 - done
        if left <= done and left % _SNAPSHOT_STEPS == 0:
            total += weights
            snapshots += 1
    if snapshots:
        weights = total / snapshots
    error = float(np.concatenate(squares[len(squares) // 2 :]).mean()) if squares else 0.0
    twins = design.weight_of.reshape(model.weights.shape)
    return Fitted(weights.take(twins), moments.take(twins), error)


def mean_error(model: PatternModel, course: Course) -> float:
    design, squares = Design(model.geometry), [np.empty(0)]
    for batch in course.lessons:
        sums = design.sums(model.weights.take(design.load(batch)))
        squares.append((batch.targets - np.tanh(sums)) ** 2)
    return float(np.concatenate(squares).mean()) if course.lessons else 0.0
