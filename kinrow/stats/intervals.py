"""Computes the 95% intervals and the Elo of scores. An observation is a pair of games."""

import math

import numpy as np

from kinrow.common.arrays import Array

Z_95 = 1.959964  # 95%, two-sided
PAIR_SCORES = np.linspace(0, 1, 5)
# Pseudo-counts of pairs that score 0 to 4. As Agresti and Coull do for a proportion, z^2 are added,
# half won and half lost, so that identical results do not give a variance of 0.
PRIOR_PAIRS = np.array([1, 0, 0, 0, 1]) * Z_95**2 / 2


def pair_points(points: Array) -> Array:
    """Returns 0 to 4 for each pair of games. A last game with no partner counts twice."""
    return np.append(points[0:-1:2] + points[1::2], 2 * points[len(points) // 2 * 2 :])


def capped(counts: Array, most: int) -> Array:
    """Scales the counts down, if need be, so that they sum to no more than `most`. Copies of
    one game are not new evidence, so there are never more observations than distinct games."""
    scaled: Array = counts / counts.sum() * min(counts.sum(), most)
    return scaled


def counts_interval(pairs: Array) -> tuple[float, float]:
    """Returns the 95% interval of the score, from how many pairs scored each of 0 to 4."""
    counts = pairs + PRIOR_PAIRS
    mean = np.average(PAIR_SCORES, weights=counts)
    margin = Z_95 * math.sqrt(np.average((PAIR_SCORES - mean) ** 2, weights=counts) / counts.sum())
    return max(0.0, float(mean - margin)), min(1.0, float(mean + margin))


def share_interval(hits: int, tries: int) -> tuple[float, float]:
    """Returns Agresti and Coull's 95% interval of a proportion."""
    middle = (hits + Z_95**2 / 2) / (tries + Z_95**2)
    margin = Z_95 * math.sqrt(middle * (1 - middle) / (tries + Z_95**2))
    return max(0.0, middle - margin), min(1.0, middle + margin)


def elo(score: float, games: int) -> float:
    """Returns the Elo lead for a score. To stay finite, a clean sweep drops a quarter of a
    point."""
    bounded = min(max(score, 0.25 / games), 1 - 0.25 / games)
    return 400 * math.log10(bounded / (1 - bounded))


class Pairer:
    """Joins games into pairs, as they arrive in order in batches of any size."""

    def __init__(self) -> None:
        self.unpaired = np.empty(0, np.int8)  # the half points of a game that awaits its partner
        self._digest = np.empty(0, np.uint64)

    def add(self, points: Array, digests: Array) -> tuple[Array, Array]:
        """Returns the points of each pair that is now whole, and its two digests."""
        points = np.append(self.unpaired, points)
        digests = np.append(self._digest, digests.astype(np.uint64, copy=False))
        whole = len(points) // 2 * 2
        self.unpaired, self._digest = points[whole:], digests[whole:]
        return pair_points(points[:whole]), digests[:whole].reshape(-1, 2)
