"""Runs a sequential probability ratio test (SPRT) of whether A leads B by `elo1` or by `elo0`.

The bounds are logistic Elo: a lead of d means an expected score of 1 / (1 + 10^(-d/400)).
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from kinrow.common.arrays import Array
from kinrow.stats.distinct import DistinctCounter, pair_digests
from kinrow.stats.intervals import PAIR_SCORES, PRIOR_PAIRS, Pairer

ERROR_RATE = 0.05  # alpha and beta
BOUND = math.log((1 - ERROR_RATE) / ERROR_RATE)

_MOMENTS = PAIR_SCORES[:, None] ** np.arange(3)  # 1, score and score^2, by a pair's points


@dataclass(frozen=True)
class Sprt:
    """Says where a sequential test stands."""

    elo0: float
    elo1: float
    llr: float
    bounds: tuple[float, float]
    accepted: str | None = None  # H0 or H1; None while undecided


class SequentialTest:
    """Takes a match's games in order, and stops at the first pair that decides it.

    Every pair counts towards the mean and the variance, however often it has been played: leaving
    out repeats would give rare games the weight of common ones. But the sample size is capped as
    in Scoreboard's interval, so copies of a few games decide nothing. The cap only shrinks the
    ratio, and so cannot raise the error rates.
    """

    def __init__(self, elo0: float, elo1: float, from_book: bool = False) -> None:
        self.state = Sprt(elo0, elo1, 0.0, (-BOUND, BOUND))
        self._games = 0
        self._sums = np.zeros(3)  # the totals of _MOMENTS over the pairs so far
        self._pairer = Pairer()
        self._distinct_games = DistinctCounter()
        self._distinct_pairs = DistinctCounter() if from_book else None

    def add(self, points: Array, digests: Array) -> int:
        """Takes A's half points in the next games, and their digests. Returns how many of those
        games count: all, or those up to the deciding pair."""
        before, count = self._games, len(points)
        pairs, digests = self._pairer.add(points, digests)
        self._games += count
        if not len(pairs):
            return count
        sums = self._sums + np.cumsum(_MOMENTS[pairs], axis=0)
        sizes = np.minimum(sums[:, 0], self._distinct_games.add_counting(digests.ravel())[1::2])
        if self._distinct_pairs:
            sizes = np.minimum(sizes, self._distinct_pairs.add_counting(pair_digests(digests)))
        ratios = self._ratios(sums * (sizes / sums[:, 0])[:, None])
        for place in np.flatnonzero(np.abs(ratios) >= BOUND)[:1]:
            llr = float(ratios[place])
            self.state = replace(self.state, llr=llr, accepted=f"H{int(llr > 0)}")
            return 2 * int(sums[place, 0]) - before
        self._sums, self.state = sums[-1], replace(self.state, llr=float(ratios[-1]))
        return count

    def _ratios(self, sums: Array) -> Array:
        """Returns the log-likelihood ratio for each row of sums, by the normal approximation. The
        variance includes the prior, or else a few alike pairs at the start would decide it."""
        low, high = (1 / (1 + 10 ** (-elo / 400)) for elo in (self.state.elo0, self.state.elo1))
        size, total, squares = (sums + PRIOR_PAIRS @ _MOMENTS).T
        variance = squares / size - (total / size) ** 2
        ratios: Array = (high - low) * (sums[:, 1] - sums[:, 0] * (low + high) / 2) / variance
        return ratios
