"""Fits a network to the values of positions."""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np

from kinrow.core.fields import Settings, Switch, choice, count
from kinrow.core.native import Array
from kinrow.core.play import replay
from kinrow.learners.backprop import OptimiserSettings, Pass, Trainee, rows_of_sets, turn_some
from kinrow.learners.lessons import Course
from kinrow.models.network import ACTIVATIONS, Blueprint

_SIGMOID = ACTIVATIONS["sigmoid"]


class DescentSettings(Settings):
    cost: Annotated[str, choice("cross-entropy", "quadratic")] = "cross-entropy"
    batch: Annotated[int, count(1, 100_000)] = 256
    """positions a step, roughly: it takes whole games"""
    symmetries: Switch = True
    """learn each position under one of the board's symmetries"""


class Examples(NamedTuple):
    own: int  # the set of weights that judges them
    inputs: Array
    chances: Array  # [position, 1]: of the side to move winning


def costs(kind: str, sums: Array, chances: Array) -> Array:
    if kind == "quadratic":
        return np.asarray(0.5 * (_SIGMOID.of(sums) - chances) ** 2)
    total: Array = np.logaddexp(0, sums) - chances * sums
    return total


def descent(kind: str, sums: Array, chances: Array) -> Array:
    """The way in which each sum lowers its cost."""
    outputs = _SIGMOID.of(sums)
    misses: Array = chances - outputs
    return misses * (_SIGMOID.slope(sums, outputs) if kind == "quadratic" else 1)


def _batches(blueprint: Blueprint, course: Course, size: int, turn: bool) -> Iterator[Examples]:
    game, known = course.game, int(np.count_nonzero(~np.isnan(course.targets)))
    games = max(1, round(size * blueprint.sets * len(course) / max(known, 1)))
    for step, (piece, targets) in enumerate(course.pieces(games)):
        wanted = ~np.isnan(targets)
        positions = replay(game.rules, piece, wanted, boards=True, survey=blueprint.form.features)
        if turn:
            turn_some(game, positions, step)
        inputs, chances = blueprint.inputs(positions), (1 + targets[wanted, None]) / 2
        for own, rows in enumerate(rows_of_sets(blueprint, positions.to_move)):
            if len(chances[rows]):
                yield Examples(own, inputs[rows], chances[rows])


def mean_cost(blueprint: Blueprint, weights: Array, course: Course, kind: str) -> float:
    total, positions = 0.0, 0
    for own, inputs, chances in _batches(blueprint, course, 512, turn=False):
        total += float(costs(kind, Pass(blueprint, weights[own], inputs).sums, chances).sum())
        positions += len(chances)
    return total / max(positions, 1)


def descend(
    blueprint: Blueprint,
    start: Trainee,
    course: Course,
    settings: tuple[DescentSettings, OptimiserSettings],
    number: int,
) -> tuple[Trainee, float]:
    """One pass of round `number`. Gives the mean cost of the batches too, each before its step."""
    (fitting, optimiser), trainee, means = settings, start.copy(), []
    for own, inputs, chances in _batches(blueprint, course, fitting.batch, fitting.symmetries):
        forward = Pass(blueprint, trainee.weights[own], inputs)
        means.append(costs(fitting.cost, forward.sums, chances).mean())
        gradient = forward.gradient(descent(fitting.cost, forward.sums, chances) / len(chances))
        trainee.step(own, gradient, optimiser, optimiser.rate_in(number))
        if optimiser.adaptive:
            sums = Pass(blueprint, trainee.weights[own], inputs).sums
            trainee.adapt(own, costs(fitting.cost, sums, chances).mean() > means[-1])
    return trainee, float(np.mean(means or [0]))
