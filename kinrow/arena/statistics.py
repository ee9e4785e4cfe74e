"""A result is a score with an interval."""

import math
from dataclasses import dataclass

import numpy as np

from kinrow.core.native import Array
from kinrow.core.play import Records
from kinrow.core.rules import NOBODY

_Z = 1.959964  # 95%, two-sided


@dataclass(frozen=True)
class Tally:
    wins: int
    draws: int
    losses: int


@dataclass(frozen=True)
class MatchResult:
    """For the first player named."""

    games: int
    wins: int
    draws: int
    losses: int
    score: float
    interval: tuple[float, float]
    elo: float
    as_first: Tally
    as_second: Tally
    distinct_games: int
    forfeits: int
    plies: int
    seconds: float


def half_points(winners: Array) -> Array:
    """2 a win, 1 a draw and 0 a loss, for the player who begins the even games."""
    points: Array = (winners == NOBODY).astype(np.int8)
    for seat in (0, 1):
        points[seat::2] += 2 * (winners[seat::2] == seat).astype(np.int8)
    return points


def interval(points: Array, distinct_games: int) -> tuple[float, float]:
    """The 95% interval of the score, with a pair of games as one observation.

    As Agresti and Coull do for a proportion, z^2 made-up pairs are added, half won and half lost,
    so that a clean sweep does not get an interval of no width. Copies of one game are not new
    evidence, so there are never more observations than distinct games.
    """
    pairs = np.append(points[0:-1:2] + points[1::2], 2 * points[len(points) // 2 * 2 :])
    shares = np.bincount(pairs, minlength=5) / len(pairs)
    observations = min(len(pairs), distinct_games)
    counts = shares * observations + np.array([1, 0, 0, 0, 1]) * _Z**2 / 2
    scores = np.linspace(0, 1, 5)
    mean = np.average(scores, weights=counts)
    margin = _Z * math.sqrt(np.average((scores - mean) ** 2, weights=counts) / counts.sum())
    return max(0.0, float(mean - margin)), min(1.0, float(mean + margin))


def elo(score: float, games: int) -> float:
    """A clean sweep is rated as if a quarter of a point had been dropped, to stay finite."""
    bounded = min(max(score, 0.25 / games), 1 - 0.25 / games)
    return 400 * math.log10(bounded / (1 - bounded))


def _tally(points: Array) -> Tally:
    return Tally(*(int(np.count_nonzero(points == value)) for value in (2, 1, 0)))


def summarise(records: Records, seconds: float, forfeits: int = 0) -> MatchResult:
    points = half_points(records.winners)
    games, total = len(points), _tally(points)
    digests = np.sort(records.digests)
    distinct = 1 + int(np.count_nonzero(digests[1:] != digests[:-1]))
    score = (total.wins + total.draws / 2) / games
    return MatchResult(
        games=games,
        wins=total.wins,
        draws=total.draws,
        losses=total.losses,
        score=score,
        interval=interval(points, distinct),
        elo=elo(score, games),
        as_first=_tally(points[0::2]),
        as_second=_tally(points[1::2]),
        distinct_games=distinct,
        forfeits=forfeits,
        plies=int(records.plies.sum()),
        seconds=seconds,
    )
