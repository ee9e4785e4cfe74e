"""Computes statistics over training seeds. A claim about a method has one observation for each
seed, however many games measured it."""

import math
from collections.abc import Sequence
from functools import cache
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array

LEVEL = 0.05  # the significance level of two-sided tests; intervals are 95%


@cache
def _quadrature() -> tuple[Array, Array]:
    """Returns Gauss and Legendre's points and weights, from 0 to 1."""
    points, weights = np.polynomial.legendre.leggauss(96)
    return (points + 1) / 2, weights / 2


def t_tails(t: float, freedom: float) -> float:
    """Returns the chance that Student's t is further from 0 than this. With t = sqrt(freedom)
    cot(a), the density of the angle a is in proportion to sin(a)^(freedom - 1)."""
    points, weights = _quadrature()

    def area(angle: float) -> float:
        return angle * float(weights @ np.sin(angle * points) ** (freedom - 1))

    return min(area(math.atan2(math.sqrt(freedom), abs(t))) / area(math.pi / 2), 1)


@cache
def t_critical(freedom: float) -> float:
    low, high = 1.9, 12.8  # for infinite freedom, and for 1
    for _ in range(24):
        middle = (low + high) / 2
        low, high = (middle, high) if t_tails(middle, freedom) > LEVEL else (low, middle)
    return high


class Estimate(NamedTuple):
    mean: float
    seeds: int
    error: float | None  # the standard error of the mean; None with one seed

    def interval(self, low: float = 0, high: float = 1) -> tuple[float, float] | None:
        """Returns the 95% interval, within the values that are possible."""
        if self.error is None:
            return None
        margin = t_critical(self.seeds - 1) * self.error
        return max(self.mean - margin, low), min(self.mean + margin, high)


def pooled(values: Sequence[float], intervals: Sequence[Sequence[float]] = ()) -> Estimate:
    """Estimates the mean from each seed's value, whose scatter includes the luck of its games.

    A few seeds may agree by chance, or all win every game. So given each value's own interval, the
    mean's is never narrower than those games alone allow.
    """
    seeds = len(values)
    if seeds == 1:
        return Estimate(values[0], 1, None)
    margins = [max(v - low, high - v) for v, (low, high) in zip(values, intervals, strict=False)]
    least = math.hypot(*margins) / seeds / t_critical(seeds - 1)
    return Estimate(fmean(values), seeds, max(stdev(values) / math.sqrt(seeds), least))


class Difference(NamedTuple):
    lead: float
    interval: tuple[float, float] | None  # None if a side has one seed
    p: float | None


def welch(a: Estimate, b: Estimate) -> Difference:
    """Compares two means by Welch's test, which lets them scatter unequally."""
    lead = a.mean - b.mean
    if a.error is None or b.error is None or not (error := math.hypot(a.error, b.error)):
        return Difference(lead, None, None)
    freedom = error**4 / (a.error**4 / (a.seeds - 1) + b.error**4 / (b.seeds - 1))
    margin = t_critical(freedom) * error
    return Difference(lead, (lead - margin, lead + margin), t_tails(lead / error, freedom))


def holm(differences: Sequence[Difference], tests: int) -> list[Difference]:
    """Applies Holm's correction, so that the chance of any false claim among `tests` is the level.
    Tests that were not made count as if they had found nothing."""
    corrected, highest = list(differences), 0.0
    made = sorted((each.p, n) for n, each in enumerate(differences) if each.p is not None)
    for rank, (p, n) in enumerate(made):
        highest = max(highest, min(p * (tests - rank), 1))
        corrected[n] = differences[n]._replace(p=highest)
    return corrected
