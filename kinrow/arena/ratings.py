"""Elo ratings, with intervals, from the pairs of games of a tournament."""

import math
from collections.abc import Sequence

import numpy as np

from kinrow.arena.statistics import MADE_UP_PAIRS, PAIR_SCORES, Z_95
from kinrow.core.native import Array

_ELO = 400 / math.log(10)  # for each unit of log-odds
_PRIOR = 0.5  # made-up drawn pairs for each player, which keep a clean sweep finite


def ratings(
    players: int, meetings: Sequence[tuple[int, int]], counts: Array
) -> tuple[Array, Array]:
    """Each player's rating, where the mean is 0, and the half-width of its 95% interval.

    `counts` is [meeting, 5]: the pairs in which the meeting's first player scored 0 to 4. The fit
    is Bradley and Terry's. Its covariance is the sandwich estimate, from how each meeting's pairs
    scatter about the fit, so draws and shared openings narrow the interval as they should.
    """
    firsts, seconds = np.transpose(meetings)
    sides = np.eye(players)[firsts] - np.eye(players)[seconds]
    met = np.abs(sides).sum(axis=0)
    share = 1 / np.minimum(met[firsts], met[seconds])  # of a player's made-up pairs
    pairs = counts.sum(axis=1) + _PRIOR * share
    points = counts @ PAIR_SCORES + _PRIOR * share / 2
    strengths = np.zeros(players)
    for _ in range(200):
        chances = 1 / (1 + np.exp(-sides @ strengths))
        curvature = sides.T * (pairs * chances * (1 - chances)) @ sides
        inverse = np.linalg.inv(curvature + 1 / players) - 1 / players  # the mean stays 0
        step = inverse @ sides.T @ (points - pairs * chances)
        strengths += step / max(1, np.abs(step).max())
        if np.abs(step).max() < 1e-9:
            break
    scatter = (counts * (PAIR_SCORES - chances[:, None]) ** 2).sum(axis=1)
    # Alike pairs have no scatter, so add that of a few pairs which each go wholly one way.
    scatter += MADE_UP_PAIRS.sum() * share * chances * (1 - chances)
    covariance = inverse @ (sides.T * scatter @ sides) @ inverse
    return _ELO * strengths, _ELO * Z_95 * np.sqrt(np.diag(covariance))
