"""A tournament's settings, its results so far, and the table that they make."""

from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator

from kinrow.arena.ratings import ratings
from kinrow.arena.statistics import distinct_count, half_points, interval, pair_counts
from kinrow.core.fields import ONE_OR_MORE, Duration, PlayerOptions, Settings, Text, choice, count
from kinrow.core.native import Array
from kinrow.core.play import EFFORT, Records
from kinrow.models.base import Arrays, checked
from kinrow.players.names import usual_spelling

MAX_PLAYERS = 100
MAX_GAMES = 10_000_000  # in all

PlayerNames = Annotated[list[Annotated[Text, AfterValidator(usual_spelling)]], ONE_OR_MORE]


def _in_pairs(games: int) -> int:
    return games + games % 2


_Games = Annotated[int, count(1, MAX_GAMES), AfterValidator(_in_pairs)]


class TournamentSettings(Settings):
    players: PlayerNames
    form: Annotated[str, choice("round-robin", "gauntlet")] = "round-robin"
    games: _Games = 100
    games_a_round: _Games = 20
    options: PlayerOptions = ""
    move_time: Duration | None = None
    opening_plies: Annotated[int, count(0, 1000)] | None = None
    openings: Text | None = None
    train_first: Text | None = None

    def meetings(self) -> list[tuple[int, int]]:
        everyone = combinations(range(len(self.players)), 2)
        return [(a, b) for a, b in everyone if a == 0 or self.form != "gauntlet"]


@dataclass
class Results:
    winners: Array  # [meeting, game]
    digests: Array  # [meeting, game]
    efforts: Array  # [player]
    forfeits: Array  # [player]

    @classmethod
    def blank(cls, settings: TournamentSettings, games: int = 0) -> Self:
        shape, players = (len(settings.meetings()), games), len(settings.players)
        by_player = np.zeros(players, EFFORT), np.zeros(players, np.int64)
        return cls(np.zeros(shape, np.int8), np.zeros(shape, np.uint64), *by_player)

    @classmethod
    def restored(cls, settings: TournamentSettings, arrays: Arrays) -> Self:
        blank = cls.blank(settings, arrays["winners"].size // len(settings.meetings()))
        return cls(*(checked(arrays, k, a.dtype, a.shape).copy() for k, a in vars(blank).items()))

    def add(self, settings: TournamentSettings, played: list[Records]) -> None:
        """Takes as many more games of each meeting."""
        self.winners = np.hstack([self.winners, [records.winners for records in played]])
        self.digests = np.hstack([self.digests, [records.digests for records in played]])
        for meeting, records in zip(settings.meetings(), played, strict=True):
            for player, efforts in zip(meeting, records.efforts.T, strict=True):
                total = self.efforts[player]
                for name in ("moves", "nodes", "depths", "seconds"):
                    total[name] += efforts[name].sum()
                total["longest"] = max(total["longest"], efforts["longest"].max())
            for ending in filter(None, records.endings):
                culprit = settings.players.index(ending.player)
                self.forfeits[culprit] += ending.kind == "forfeit"

    def standings(self, settings: TournamentSettings) -> list[dict[str, Any]]:
        """A row for each player, the highest rated first."""
        names, meetings = settings.players, settings.meetings()
        points = [half_points(winners) for winners in self.winners]
        distinct = [distinct_count(digests) for digests in self.digests]
        elos, margins = ratings(
            len(names), meetings, np.array([*map(pair_counts, points, distinct)])
        )
        rows: list[dict[str, Any]] = []
        for player, name in enumerate(names):
            own = {
                names[a + b - player]: (scored if a == player else 2 - scored, different)
                for (a, b), scored, different in zip(meetings, points, distinct, strict=True)
                if player in (a, b)
            }
            scored = np.concatenate([each for each, _ in own.values()])
            different = sum(each for _, each in own.values())
            moves, nodes, depths, seconds, longest = self.efforts[player].tolist()
            elo, margin, moves = float(elos[player]), float(margins[player]), max(moves, 1)
            rows.append(
                {
                    "player": name,
                    "elo": elo,
                    "elo_interval": (elo - margin, elo + margin),
                    "score": float(scored.mean()) / 2,
                    "interval": interval(scored, different),
                    "games": len(scored),
                    "distinct_games": different,
                    "forfeits": int(self.forfeits[player]),
                    "nodes": nodes / moves,
                    "depth": depths / moves,
                    "move_seconds": seconds / moves,
                    "longest_move_seconds": longest,
                    "against": {other: float(each.mean()) / 2 for other, (each, _) in own.items()},
                }
            )
        return sorted(rows, key=lambda row: -row["elo"])
