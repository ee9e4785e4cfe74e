"""Fits Elo ratings, with intervals, to the pairs of games among several players."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.stats.intervals import PAIR_SCORES, PRIOR_PAIRS, Z_95

ELO_PER_LOGIT = 400 / math.log(10)
_PRIOR_DRAWS = 0.5  # virtual drawn pairs for each player, which keep a 100% score's rating finite


class Fit(NamedTuple):
    strengths: Array  # of each player in logits, where the mean is 0
    covariance: Array
    # Pearson's chi-square for each degree of freedom. It is well above 1 if no single scale
    # explains the results, as when strength is not transitive.
    dispersion: float


def fit_ratings(
    players: int, pairings: Sequence[tuple[int, int]], counts: Array, drawn: Array | bool = True
) -> Fit:
    """Fits the ratings of players whom the pairings connect.

    `counts` is [pairing, 5]: the pairs in which the pairing's first player scored 0 to 4. The fit
    is Bradley-Terry. Its covariance is the sandwich estimate, from how each pairing's pairs
    vary about the fit, so draws and shared openings narrow the interval as they should.
    `drawn` marks the pairings that get virtual draws, and those must connect the players too.
    """
    firsts, seconds = np.transpose(pairings)
    design = np.eye(players)[firsts] - np.eye(players)[seconds]
    met = np.abs(design).sum(axis=0)
    share = 1 / np.minimum(met[firsts], met[seconds])  # of a player's virtual pairs
    pairs = counts.sum(axis=1) + _PRIOR_DRAWS * share * drawn
    points = counts @ PAIR_SCORES + _PRIOR_DRAWS * share * drawn / 2
    strengths = np.zeros(players)
    for _ in range(200):  # Newton's method
        expected = 1 / (1 + np.exp(-design @ strengths))
        information = design.T * (pairs * expected * (1 - expected)) @ design
        inverse = np.linalg.inv(information + 1 / players) - 1 / players  # the mean stays 0
        step = inverse @ design.T @ (points - pairs * expected)
        strengths += step / max(1, np.abs(step).max())
        if np.abs(step).max() < 1e-9:
            break
    squared_residuals = (counts * (PAIR_SCORES - expected[:, None]) ** 2).sum(axis=1)
    # Identical results would give a variance of 0, so add a few virtual pairs, won or lost 2-0.
    squared_residuals += PRIOR_PAIRS.sum() * share * expected * (1 - expected)
    covariance = inverse @ (design.T * squared_residuals @ design) @ inverse
    chi_square = ((points - pairs * expected) ** 2 / squared_residuals).sum()
    dispersion = float(chi_square) / max(len(pairings) - players + 1, 1)
    return Fit(strengths, covariance, dispersion)


def ratings(
    players: int, pairings: Sequence[tuple[int, int]], counts: Array
) -> tuple[Array, Array]:
    """Returns each player's rating, where the mean is 0, and the half-width of its 95% interval."""
    fit = fit_ratings(players, pairings, counts)
    return ELO_PER_LOGIT * fit.strengths, ELO_PER_LOGIT * Z_95 * np.sqrt(np.diag(fit.covariance))
