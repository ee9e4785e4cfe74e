"""A result is a score with an interval."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from kinrow.common.arrays import Array
from kinrow.games.base import Game
from kinrow.native.play import EFFORT, Records
from kinrow.native.rules import NOBODY
from kinrow.stats.distinct import DistinctCounter, pair_digests
from kinrow.stats.intervals import capped, counts_interval, elo, pair_points

FORFEITS = ("forfeit", "time")  # the kinds of ending that count as one


@dataclass(frozen=True)
class Tally:
    wins: int
    draws: int
    losses: int


@dataclass(frozen=True)
class Sprt:
    """Where a sequential test stands."""

    elo0: float
    elo1: float
    llr: float
    bounds: tuple[float, float]
    accepted: str | None = None  # H0 or H1; None while undecided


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
    partial: bool = False  # whether the match was stopped before its end
    # Each player's mean time for a move, in a match with a clock or an outside engine.
    move_seconds: tuple[float, float] | None = field(default=None, compare=False)
    time_losses: int = 0  # of either player; they count as forfeits too
    sprt: Sprt | None = None

    def json_fields(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "sprt" or value}


def half_points(winners: Array, first: int = 0) -> Array:
    """2 a win, 1 a draw and 0 a loss, for the player who begins the even games. The games are
    numbered from `first`."""
    points: Array = (winners == NOBODY).astype(np.int8)
    for start in (0, 1):
        points[start::2] += 2 * (winners[start::2] == (first + start) % 2).astype(np.int8)
    return points


class Pairer:
    """Joins games into pairs, as they arrive in order in batches of any size."""

    def __init__(self) -> None:
        self.unpaired = np.empty(0, np.int8)  # the half points of a game that awaits its partner
        self._digest = np.empty(0, np.uint64)

    def add(self, points: Array, digests: Array) -> tuple[Array, Array]:
        """The points of each pair that is now whole, and its two digests."""
        points = np.append(self.unpaired, points)
        digests = np.append(self._digest, digests.astype(np.uint64, copy=False))
        whole = len(points) // 2 * 2
        self.unpaired, self._digest = points[whole:], digests[whole:]
        return pair_points(points[:whole]), digests[:whole].reshape(-1, 2)


class Scoreboard:
    """A match's totals, in memory that does not grow with its games.

    Random openings are independent draws, even where one comes up twice. A book is not: going
    through it again to play the same pairs shows nothing new. So with a book, the interval also
    counts no more observations than distinct pairs.
    """

    def __init__(self, game: Game, from_book: bool = False) -> None:
        self.games = 0
        self._game = game
        self._by_seat = np.zeros((2, 3), np.int64)  # wins, draws and losses, as first and as second
        self._pairs = np.zeros(5, np.int64)
        self._pairer = Pairer()
        self._distinct_games = DistinctCounter()
        self._distinct_pairs = DistinctCounter() if from_book else None
        self._plies = self._cut_short = 0
        self._endings: list[dict[str, Any]] = []
        self._efforts = np.zeros(2, EFFORT)

    def add(self, records: Records) -> None:
        """Takes the next games."""
        points = half_points(records.winners, self.games)
        for start in (0, 1):
            seat = (self.games + start) % 2
            self._by_seat[seat] += np.bincount(2 - points[start::2], minlength=3)
        pairs, digests = self._pairer.add(points, records.digests)
        self._pairs += np.bincount(pairs, minlength=5)
        self._distinct_games.add(records.digests)
        if self._distinct_pairs:
            self._distinct_pairs.add(pair_digests(digests))
        self._plies += int(records.plies.sum())
        if self._game.can_be_cut_short:
            self._cut_short += int((records.plies == self._game.rules.max_plies).sum())
        numbered = enumerate(records.endings, self.games + 1)
        self._endings += [{"game": n} | ending._asdict() for n, ending in numbered if ending]
        for name in ("moves", "seconds"):
            self._efforts[name] += records.efforts[name].sum(axis=0)
        self.games += len(points)

    @property
    def score(self) -> float:
        wins, draws, _ = self._by_seat.sum(axis=0).tolist()
        return float((wins + draws / 2) / self.games)

    def move_seconds(self) -> tuple[float, float]:
        first, second = self._efforts["seconds"] / np.maximum(self._efforts["moves"], 1)
        return float(first), float(second)

    def result(self, seconds: float) -> MatchResult:
        unpaired = self._pairer.unpaired
        pairs = self._pairs + np.bincount(pair_points(unpaired), minlength=5)
        observations = distinct = self._distinct_games.count()
        if self._distinct_pairs:
            observations = min(distinct, self._distinct_pairs.count() + len(unpaired))
        wins, draws, losses = self._by_seat.sum(axis=0).tolist()
        kinds = [ending["kind"] for ending in self._endings]
        return MatchResult(
            games=self.games,
            wins=wins,
            draws=draws,
            losses=losses,
            score=self.score,
            interval=counts_interval(capped(pairs, observations)),
            elo=elo(self.score, self.games),
            as_first=Tally(*self._by_seat[0].tolist()),
            as_second=Tally(*self._by_seat[1].tolist()),
            distinct_games=distinct,
            forfeits=sum(map(kinds.count, FORFEITS)),
            time_losses=kinds.count("time"),
            endings=self._endings,
            plies=self._plies,
            seconds=seconds,
            cut_short=self._cut_short,
        )


def summarise(game: Game, records: Records, seconds: float) -> MatchResult:
    scoreboard = Scoreboard(game)
    scoreboard.add(records)
    return scoreboard.result(seconds)
