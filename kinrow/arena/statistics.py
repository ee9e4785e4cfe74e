"""A result is a score with an interval."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kinrow.core.native import Array
from kinrow.core.play import Records
from kinrow.core.rules import NOBODY
from kinrow.games.base import Game

Z_95 = 1.959964  # 95%, two-sided
PAIR_SCORES = np.linspace(0, 1, 5)
MADE_UP_PAIRS = np.array([1, 0, 0, 0, 1]) * Z_95**2 / 2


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
    cut_short: int = 0  # games that reached the limit on plies, and were scored as they stood
    # Forfeits, resignations and disputed counts: each has a game (from 1), kind, player and reason.
    endings: list[dict[str, Any]] = field(default_factory=list, hash=False)


def half_points(winners: Array) -> Array:
    """2 a win, 1 a draw and 0 a loss, for the player who begins the even games."""
    points: Array = (winners == NOBODY).astype(np.int8)
    for seat in (0, 1):
        points[seat::2] += 2 * (winners[seat::2] == seat).astype(np.int8)
    return points


def pair_points(points: Array) -> Array:
    """0 to 4 for each pair of games. A last game with no partner counts twice."""
    return np.append(points[0:-1:2] + points[1::2], 2 * points[len(points) // 2 * 2 :])


def distinct_count(digests: Array) -> int:
    ordered = np.sort(digests)
    return 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))


def pair_counts(points: Array, distinct_games: int) -> Array:
    """How many pairs scored each of 0 to 4. Copies of one game are not new evidence, so there are
    never more than distinct games."""
    pairs = pair_points(points)
    return np.bincount(pairs, minlength=5) / len(pairs) * min(len(pairs), distinct_games)


def interval(points: Array, distinct_games: int) -> tuple[float, float]:
    """The 95% interval of the score, with a pair of games as one observation.

    As Agresti and Coull do for a proportion, z^2 made-up pairs are added, half won and half lost,
    so that a clean sweep does not get an interval of no width.
    """
    counts = pair_counts(points, distinct_games) + MADE_UP_PAIRS
    mean = np.average(PAIR_SCORES, weights=counts)
    margin = Z_95 * math.sqrt(np.average((PAIR_SCORES - mean) ** 2, weights=counts) / counts.sum())
    return max(0.0, float(mean - margin)), min(1.0, float(mean + margin))


def share_interval(hits: int, tries: int) -> tuple[float, float]:
    """Agresti and Coull's 95% interval of a proportion."""
    middle = (hits + Z_95**2 / 2) / (tries + Z_95**2)
    margin = Z_95 * math.sqrt(middle * (1 - middle) / (tries + Z_95**2))
    return max(0.0, middle - margin), min(1.0, middle + margin)


def elo(score: float, games: int) -> float:
    """A clean sweep is rated as if a quarter of a point had been dropped, to stay finite."""
    bounded = min(max(score, 0.25 / games), 1 - 0.25 / games)
    return 400 * math.log10(bounded / (1 - bounded))


def _tally(points: Array) -> Tally:
    return Tally(*(int(np.count_nonzero(points == value)) for value in (2, 1, 0)))


def summarise(game: Game, records: Records, seconds: float) -> MatchResult:
    points = half_points(records.winners)
    games, total = len(points), _tally(points)
    distinct = distinct_count(records.digests)
    endings = [
        {"game": number} | ending._asdict()
        for number, ending in enumerate(records.endings, 1)
        if ending
    ]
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
        forfeits=sum(ending["kind"] == "forfeit" for ending in endings),
        endings=endings,
        plies=int(records.plies.sum()),
        seconds=seconds,
        cut_short=int((records.plies == game.rules.max_plies).sum()) * game.can_be_cut_short,
    )
