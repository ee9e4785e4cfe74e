"""A tournament's settings, its results so far, and the table that they make."""

from itertools import combinations
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import AfterValidator

from kinrow.arena.digest_set import DigestSet
from kinrow.arena.patterns import expand_patterns
from kinrow.arena.statistics import FORFEITS, half_points
from kinrow.common.arrays import Array
from kinrow.common.fields import (
    ONE_OR_MORE,
    Duration,
    PlayerOptions,
    Settings,
    Switch,
    Text,
    choice,
    count,
)
from kinrow.common.time_control import time_control
from kinrow.models.base import Arrays, checked
from kinrow.native.play import EFFORT, Records
from kinrow.players.names import canonical_name
from kinrow.stats.distinct import pair_digests
from kinrow.stats.intervals import PAIR_SCORES, capped, counts_interval, pair_points
from kinrow.stats.ratings import ratings

MAX_PLAYERS = 100
MAX_GAMES = 10_000_000  # in all

PlayerNames = Annotated[list[Annotated[Text, AfterValidator(canonical_name)]], ONE_OR_MORE]


def _round_up_to_even(games: int) -> int:
    return games + games % 2


_Games = Annotated[int, count(1, MAX_GAMES), AfterValidator(_round_up_to_even)]


class TournamentSettings(Settings):
    players: Annotated[PlayerNames, AfterValidator(expand_patterns)]
    form: Annotated[str, choice("round-robin", "gauntlet")] = "round-robin"
    games: _Games = 100
    games_a_round: _Games = 20
    options: PlayerOptions = ""
    move_time: Duration | None = None
    tc: Annotated[Text, AfterValidator(lambda given: str(time_control(given)))] | None = None
    swap2: Switch = False
    opening_plies: Annotated[int, count(0, 1000)] | None = None
    openings: Text | None = None
    records: Text | None = None
    train_first: Text | None = None

    def pairings(self) -> list[tuple[int, int]]:
        everyone = combinations(range(len(self.players)), 2)
        return [(a, b) for a, b in everyone if a == 0 or self.form != "gauntlet"]


class Games(NamedTuple):
    """Whole pairs of games, as many for each pairing."""

    winners: Array  # int8 [game, pairing]
    digests: Array  # uint64 [game, pairing]


class Results:
    """Running totals, so that neither a round nor the table costs more as games add up."""

    def __init__(self, settings: TournamentSettings) -> None:
        self._names, self._pairings = settings.players, settings.pairings()
        self._most_games = settings.games
        pairings = len(self._pairings)
        self.games_each = 0
        self.efforts = np.zeros(len(self._names), EFFORT)
        self.forfeits = np.zeros(len(self._names), np.int64)
        self._pairs = np.zeros((pairings, 5), np.int64)  # in which the first player scored 0 to 4
        self._seen_games = DigestSet(settings.games * pairings)
        self._distinct_games = np.zeros(pairings, np.int64)
        # Going through a book again repeats whole pairs, which shows nothing new.
        self._seen_pairs = DigestSet(settings.games * pairings // 2) if settings.openings else None
        self._distinct_pairs = np.zeros(pairings, np.int64)

    def restore(self, games: Games, totals: Arrays) -> None:
        """From a file, which may hold anything. `totals` has the efforts and the forfeits."""
        shape = (min(len(games.winners), self._most_games) // 2 * 2, len(self._pairings))
        stored = games._asdict()
        checked(stored, "winners", np.int8, shape)
        checked(stored, "digests", np.uint64, shape)
        self.efforts = checked(totals, "efforts", EFFORT, self.efforts.shape).copy()
        self.forfeits = checked(totals, "forfeits", np.int64, self.forfeits.shape).copy()
        self._count(games)

    def add(self, played: list[Records]) -> Games:
        """Takes the next games of each pairing, and gives what there is to store of them."""
        for pairing, records in zip(self._pairings, played, strict=True):
            for player, efforts in zip(pairing, records.efforts.T, strict=True):
                total = self.efforts[player]
                for name in ("moves", "nodes", "depths", "seconds"):
                    total[name] += efforts[name].sum()
                total["longest"] = max(total["longest"], efforts["longest"].max())
            for points, ending in zip(half_points(records.winners), records.endings, strict=False):
                if ending and ending.kind in FORFEITS:
                    self.forfeits[pairing[points // 2]] += 1
        games = Games(
            np.array([records.winners for records in played], np.int8).T,
            np.array([records.digests for records in played], np.uint64).T,
        )
        self._count(games)
        return games

    def _count(self, games: Games) -> None:
        for counts, winners in zip(self._pairs, games.winners.T, strict=True):
            counts += np.bincount(pair_points(half_points(winners)), minlength=5)
        digests = games.digests.T
        self._distinct_games += self._seen_games.add(digests)
        if self._seen_pairs:
            pairs = pair_digests(digests.reshape(-1, 2)).reshape(len(digests), -1)
            self._distinct_pairs += self._seen_pairs.add(pairs)
        self.games_each += len(games.winners)

    def standings(self) -> list[dict[str, Any]]:
        """A row for each player, the highest rated first."""
        observations = self._distinct_games
        if self._seen_pairs:
            observations = np.minimum(observations, self._distinct_pairs)
        counts = np.array([*map(capped, self._pairs, observations.tolist())])
        elos, margins = ratings(len(self._names), self._pairings, counts)
        rows = [
            self._row(player, float(elo), float(margin), observations)
            for player, (elo, margin) in enumerate(zip(elos, margins, strict=True))
        ]
        return sorted(rows, key=lambda row: -row["elo"])

    def _row(self, player: int, elo: float, margin: float, observations: Array) -> dict[str, Any]:
        own = [number for number, pairing in enumerate(self._pairings) if player in pairing]
        against = {}
        for number in own:
            first, second = self._pairings[number]
            counts = self._pairs[number]
            against[self._names[first + second - player]] = counts[:: 1 if first == player else -1]
        pairs = np.sum(list(against.values()), axis=0)
        moves, nodes, depths, seconds, longest = self.efforts[player].tolist()
        moves = max(moves, 1)
        return {
            "player": self._names[player],
            "elo": elo,
            "elo_interval": (elo - margin, elo + margin),
            "score": _score(pairs),
            "interval": counts_interval(capped(pairs, int(observations[own].sum()))),
            "games": self.games_each * len(own),
            "distinct_games": int(self._distinct_games[own].sum()),
            "forfeits": int(self.forfeits[player]),
            "nodes": nodes / moves,
            "depth": depths / moves,
            "move_seconds": seconds / moves,
            "longest_move_seconds": longest,
            "against": {other: _score(counts) for other, counts in against.items()},
        }


def _score(pairs: Array) -> float:
    return float(pairs @ PAIR_SCORES / pairs.sum())
