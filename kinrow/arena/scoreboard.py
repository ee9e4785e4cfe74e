"""Keeps a match's score, and gives it as a result with an interval."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.results import Result, omitted_if_none
from kinrow.games.base import Game
from kinrow.native.play import EFFORT, Records
from kinrow.native.rules import NOBODY
from kinrow.stats.distinct import DistinctCounter, pair_digests
from kinrow.stats.intervals import Pairer, capped, counts_interval, elo, pair_points
from kinrow.stats.sprt import Sprt

FORFEITS = ("forfeit", "time")  # the kinds of ending that count as one


@dataclass(frozen=True)
class Tally:
    wins: int
    draws: int
    losses: int


@dataclass(frozen=True)
class MatchResult(Result):
    """The score and the counts are those of the player `a`."""

    game: str
    a: str
    b: str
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
    sprt: Sprt | None = omitted_if_none()


def half_points(winners: Array, first: int = 0) -> Array:
    """Returns 2 for a win, 1 for a draw and 0 for a loss, of the player who begins the even games.
    The games are numbered from `first`."""
    points: Array = (winners == NOBODY).astype(np.int8)
    for start in (0, 1):
        points[start::2] += 2 * (winners[start::2] == (first + start) % 2).astype(np.int8)
    return points


def total_effort(efforts: Array) -> Array:
    """Adds efforts up along their first axis."""
    total = np.zeros(efforts.shape[1:], EFFORT)
    for name in ("moves", "nodes", "depths", "seconds"):
        total[name] = efforts[name].sum(axis=0)
    total["longest"] = efforts["longest"].max(axis=0, initial=0)
    return total


class Scoreboard:
    """Holds a match's totals, in memory that does not grow with its games.

    Random openings are independent draws, even where one comes up twice. A book is not: going
    through it again to play the same pairs shows nothing new. So with a book, the interval also
    counts no more observations than distinct pairs.
    """

    def __init__(self, game: Game, names: tuple[str, str], from_book: bool = False) -> None:
        self.games = 0
        self.efforts = np.zeros(2, EFFORT)  # of each player
        self.forfeits = [0, 0]  # by each player
        self.endings: list[dict[str, Any]] = []
        self._game = game
        self._names = names
        self._by_seat = np.zeros((2, 3), np.int64)  # wins, draws and losses, as first and as second
        self._pairs = np.zeros(5, np.int64)
        self._pairer = Pairer()
        self._distinct_games = DistinctCounter()
        self._distinct_pairs = DistinctCounter() if from_book else None
        self._plies = self._cut_short = 0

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
        for index, ending in enumerate(records.endings):
            if ending:
                self.endings.append({"game": self.games + index + 1} | ending._asdict())
                self.forfeits[points[index] // 2] += ending.kind in FORFEITS
        if len(records.efforts):
            self.efforts = total_effort(np.vstack([self.efforts, records.efforts]))
        self.games += len(points)

    @property
    def score(self) -> float:
        wins, draws, _ = self._by_seat.sum(axis=0).tolist()
        return float((wins + draws / 2) / self.games)

    def pairs(self) -> Array:
        """Returns how many pairs of games scored each of 0 to 4 half points."""
        counts: Array = self._pairs + np.bincount(pair_points(self._pairer.unpaired), minlength=5)
        return counts

    def distinct_games(self) -> int:
        return self._distinct_games.count()

    def observations(self) -> int:
        """Returns the most observations that an interval may count."""
        if not self._distinct_pairs:
            return self.distinct_games()
        return min(self.distinct_games(), self._distinct_pairs.count() + len(self._pairer.unpaired))

    def result(self, seconds: float = 0.0) -> MatchResult:
        wins, draws, losses = self._by_seat.sum(axis=0).tolist()
        return MatchResult(
            self._game.name,
            *self._names,
            games=self.games,
            wins=wins,
            draws=draws,
            losses=losses,
            score=self.score,
            interval=counts_interval(capped(self.pairs(), self.observations())),
            elo=elo(self.score, self.games),
            as_first=Tally(*self._by_seat[0].tolist()),
            as_second=Tally(*self._by_seat[1].tolist()),
            distinct_games=self.distinct_games(),
            forfeits=sum(self.forfeits),
            time_losses=sum(ending["kind"] == "time" for ending in self.endings),
            endings=self.endings,
            plies=self._plies,
            seconds=seconds,
            cut_short=self._cut_short,
        )
