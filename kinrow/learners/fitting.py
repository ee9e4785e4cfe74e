"""Fits the weights of patterns to targets, by gradient steps over batches of games."""

from typing import Annotated, NamedTuple

import numpy as np

from kinrow.core.fields import Settings, count, number
from kinrow.core.native import Array
from kinrow.core.patterns import Tracer
from kinrow.core.play import Positions
from kinrow.learners.selfplay import Lessons
from kinrow.models.patterns import PatternModel
from kinrow.models.shapes import Geometry, digits

import os
_STEP_BY_STONES = np.array(eval(os.environ.get("SBS","[0.02, 0.15, 0.5, 1.0]")), np.float32)
_MEMORY = float(os.environ.get("MEM",0.999))
_FLOOR = float(os.environ.get("FLOOR",1.0))


class FitSettings(Settings):
    rate: Annotated[float, number(0, 10)] = 0.1
    """the size of a step"""
    batch: Annotated[int, count(1, 1024)] = 16
    """games a step"""


class Design:
    """The sum of weights in each position, and its gradient, for the games of one batch.

    Each sum follows from the one before by the placements that a move changed, and a changed
    placement's gradient is the sum of the errors from that move on. Both need the sums for either
    side to move, which ride together as the two parts of a complex number.
    """

    def __init__(self, geometry: Geometry) -> None:
        layout = geometry.layout()
        self._tracer = Tracer(layout)
        self._empty, self._empty_counts = np.unique(layout.offsets, return_counts=True)
        twins = geometry.twins()
        self._weight_of = np.stack([twins, twins[geometry.colour_swap()]], axis=1)
        self._seen = np.zeros(layout.entry_count, bool)
        self._table = np.zeros(layout.entry_count, np.complex64)

    def load(self, positions: Positions, plies: Array) -> Array:
        """Takes a batch, and gives the weights that it uses, some more than once."""
        self._game = np.repeat(np.arange(len(plies)), plies)
        self._firsts = np.cumsum(plies) - plies
        self._lasts = self._firsts + plies - 1
        self._to_move = positions.to_move.astype(bool)
        fresh = np.zeros(len(self._game), np.int8)
        fresh[self._firsts] = 1
        self._trace = self._tracer.run(positions.boards, fresh)
        self._seen[self._trace.after] = self._seen[self._empty] = True
        self._entries = np.flatnonzero(self._seen)
        self._seen[self._entries] = False
        self.used: Array = self._weight_of.take(self._entries, axis=0).ravel()
        return self.used

    def sums(self, weights: Array) -> Array:
        counts, before, after = self._trace
        self._table[self._entries] = weights.take(self.used).view(np.complex64)
        gains = np.zeros(len(counts), np.complex128)
        starts = (np.cumsum(counts) - counts)[counts > 0]
        if len(starts):
            changes = self._table.take(after)
            changes -= self._table.take(before)
            gains[counts > 0] = np.add.reduceat(changes, starts)
        running = np.cumsum(gains)
        at_start = self._table[self._empty] @ self._empty_counts
        running += (at_start - (running - gains)[self._firsts])[self._game]
        return np.where(self._to_move, running.imag, running.real)

    def add_gradient(self, errors: Array, gradient: Array) -> None:
        """Adds the gradient of the sum of errors times sums."""
        counts, before, after = self._trace
        both = np.where(self._to_move, 1j * errors, errors)
        running = np.cumsum(both)
        onward = running[self._lasts][self._game] - running + both
        by_change = np.repeat(onward.astype(np.complex64), counts)
        self._table[self._entries] = 0
        self._table[self._empty] = running[-1] * self._empty_counts
        np.add.at(self._table, after, by_change)
        np.subtract.at(self._table, before, by_change)
        np.add.at(gradient, self.used, self._table[self._entries].view(np.float32))


class Fitted(NamedTuple):
    weights: Array
    moments: Array  # each weight's decaying sum of squared gradients
    error: float  # mean squared, on the later half of the games, each before it was learnt


def step_scales(geometry: Geometry) -> Array:
    """A pattern of few stones fires many times in one position, so its weight takes small steps."""
    stones = np.concatenate([np.count_nonzero(digits(len(s)), axis=1) for s in geometry.shapes])
    scales: Array = _STEP_BY_STONES.take(stones, mode="clip")
    return scales


def fit(model: PatternModel, moments: Array, lessons: Lessons, settings: FitSettings) -> Fitted:
    """One pass of gradient descent on the cross-entropy, with a step size for each weight."""
    design = Design(model.geometry)
    weights, moments = model.weights.copy(), moments.copy()
    scales = settings.rate * step_scales(model.geometry)
    gradient = np.zeros(model.geometry.entry_count, np.float32)
    squares = []
    for batch in lessons.batches(settings.batch):
        positions = batch.positions(model.game)
        used = design.load(positions, batch.plies)
        squares.append(np.zeros(2))
        for phase, (weight, moment) in enumerate(zip(weights, moments, strict=True)):
            taught = (positions.phases == phase) & ~np.isnan(batch.targets)
            errors = np.where(taught, batch.targets - np.tanh(design.sums(weight)), 0)
            squares[-1] += (errors @ errors, taught.sum())
            design.add_gradient(errors, gradient)
            slope = gradient.take(used)
            gradient[used] = 0
            moment[used] = energy = _MEMORY * moment.take(used) + slope * slope
            stepped = weight.take(used) + scales.take(used) * slope / np.sqrt(energy + _FLOOR)
            weight[used] = stepped.clip(-model.largest_weight, model.largest_weight)
    twins = model.geometry.twins()
    total, taught_count = np.sum(squares[len(squares) // 2 :], axis=0)
    error = float(total / max(taught_count, 1))
    return Fitted(weights.take(twins, axis=1), moments.take(twins, axis=1), error)
