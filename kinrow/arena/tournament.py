"""A tournament is a list of matches, which are played a few games at a time, and rated together."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator

from kinrow.arena.entrants import Entrant
from kinrow.arena.match import Chunk, Kept, Match, play, without_moves
from kinrow.arena.scoreboard import Scoreboard, total_effort
from kinrow.arena.spec import Conditions
from kinrow.arena.wildcards import expand_wildcards
from kinrow.common.arrays import Array
from kinrow.common.fields import ONE_OR_MORE, PlayerOptions, Text, choice, count
from kinrow.native.play import Batch, Records
from kinrow.players.names import canonical_name
from kinrow.stats.intervals import PAIR_SCORES, capped, counts_interval
from kinrow.stats.ratings import ratings
from kinrow.workers.tasks import Pool

MAX_PLAYERS = 100
MAX_GAMES = 10_000_000  # in all

PlayerNames = Annotated[list[Annotated[Text, AfterValidator(canonical_name)]], ONE_OR_MORE]
_WholePairs = Annotated[int, count(1, MAX_GAMES), AfterValidator(lambda games: games + games % 2)]


class TournamentSettings(Conditions):
    players: Annotated[PlayerNames, AfterValidator(expand_wildcards)]
    form: Annotated[str, choice("round-robin", "gauntlet")] = "round-robin"
    games: _WholePairs = 100
    games_a_round: _WholePairs = 20
    options: PlayerOptions = ""
    records: Text | None = None
    train_first: Text | None = None

    def pairings(self) -> list[tuple[int, int]]:
        everyone = combinations(range(len(self.players)), 2)
        return [(a, b) for a, b in everyone if a == 0 or self.form != "gauntlet"]


class Tournament:
    def __init__(
        self,
        settings: TournamentSettings,
        entrants: Sequence[Entrant],
        batch: Batch,
        seeds: Sequence[int],  # one for each pairing
    ) -> None:
        self._settings = settings
        self._pairings = settings.pairings()
        kept = Kept(moves=bool(settings.records), efforts=True, samples=1)
        self.matches = [
            Match(entrants[a], entrants[b], replace(batch, seed=seed), kept=kept)
            for (a, b), seed in zip(self._pairings, seeds, strict=True)
        ]

    @property
    def games(self) -> int:
        return sum(match.scoreboard.games for match in self.matches)

    def play_round(self, pool: Pool) -> list[Records]:
        """Plays the next games of every match, and returns each one's."""
        parts: dict[Match, list[Records]] = {match: [] for match in self.matches}

        def keep(match: Match, chunk: Chunk) -> None:
            records = chunk.records
            parts[match].append(records if self._settings.records else without_moves(records))

        play(self.matches, pool, self._settings.games_a_round, keep)
        joined = map(Records.join, parts.values())
        return [each._replace(efforts=total_effort(each.efforts)[None]) for each in joined]

    def standings(self) -> list[dict[str, Any]]:
        """Returns a row for each player, the highest rated first."""
        names, boards = self._settings.players, [match.scoreboard for match in self.matches]
        counts = np.array([capped(board.pairs(), board.observations()) for board in boards])
        elos, margins = (each.tolist() for each in ratings(len(names), self._pairings, counts))
        met: list[dict[str, tuple[Scoreboard, int]]] = [{} for _ in names]
        for (a, b), board in zip(self._pairings, boards, strict=True):
            met[a][names[b]], met[b][names[a]] = (board, 0), (board, 1)
        rows = [
            {
                "player": name,
                "elo": elo,
                "elo_interval": (elo - margin, elo + margin),
                **_totals(own),
            }
            for name, elo, margin, own in zip(names, elos, margins, met, strict=True)
        ]
        return sorted(rows, key=lambda row: -row["elo"])


def _score(pairs: Array) -> float:
    return float(pairs @ PAIR_SCORES / pairs.sum())


def _totals(met: dict[str, tuple[Scoreboard, int]]) -> dict[str, Any]:
    """Adds up a player's matches. `met` has, by opponent, the scoreboard and the player's side."""
    against = {name: board.pairs()[:: 1 - 2 * side] for name, (board, side) in met.items()}
    pairs, boards = np.sum(list(against.values()), axis=0), [board for board, _ in met.values()]
    efforts = np.array([board.efforts[side] for board, side in met.values()])
    moves, nodes, depths, seconds, longest = total_effort(efforts).tolist()
    moves = max(moves, 1)
    return {
        "score": _score(pairs),
        "interval": counts_interval(capped(pairs, sum(board.observations() for board in boards))),
        "games": sum(board.games for board in boards),
        "distinct_games": sum(board.distinct_games() for board in boards),
        "forfeits": sum(board.forfeits[side] for board, side in met.values()),
        "nodes": nodes / moves,
        "depth": depths / moves,
        "move_seconds": seconds / moves,
        "longest_move_seconds": longest,
        "against": {name: _score(counts) for name, counts in against.items()},
    }
