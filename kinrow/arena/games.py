"""Plays games between two players: in C if both are built in, otherwise move by move."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from kinrow.core.errors import InputError
from kinrow.core.play import Batch, Records, draw_opening, play_games
from kinrow.core.rules import NOBODY
from kinrow.games.base import Game, State
from kinrow.players.player import Player
from kinrow.workers.tasks import Task


class Chooser(Protocol):
    def choose(self, state: State) -> str: ...


def play_batch(a: Player, b: Player, batch: Batch, keep_moves: bool = False) -> Records:
    return play_games(a.game.rules, (a.strategy, b.strategy), batch, keep_moves)


def split(batch: Batch, size: int) -> list[Batch]:
    return [
        replace(batch, first=batch.first + start, count=min(size, batch.count - start))
        for start in range(0, batch.count, size)
    ]


def batch_tasks(
    a: Player, b: Player, batch: Batch, pieces: int, keep_moves: bool = False
) -> list[Task]:
    """The batch as about `pieces` tasks of whole pairs; Records.join puts the results together."""
    pairs = min(-(-batch.count // (2 * pieces)), 32768)
    return [Task(play_batch, a, b, part, keep_moves) for part in split(batch, 2 * pairs)]


def _conduct(game: Game, seats: Sequence[Chooser], opening: list[int]) -> tuple[State, list[str]]:
    state, moves = game.start(), [game.write_move(move) for move in opening]
    for move in moves:
        state.play(move)
    while not state.over:
        player = seats[state.to_move]
        moves.append(player.choose(state.copy()))  # a copy, as the player may try moves on it
        try:
            state.play(moves[-1])
        except InputError as error:
            before = " ".join(moves[:-1]) or "no moves"
            raise InputError(f"{player!r}, after {before}: {error}") from None
    return state, moves


def conduct_batch(game: Game, a: Chooser, b: Chooser, batch: Batch) -> Records:
    """The same openings and seats as `play_batch`, for players written in Python."""
    winners, plies, digests = [], [], []
    for number in range(batch.first, batch.first + batch.count):
        seats = (b, a) if number % 2 else (a, b)
        state, moves = _conduct(game, seats, draw_opening(game.rules, batch, number))
        winners.append(NOBODY if state.winner is None else state.winner)
        plies.append(len(moves))
        written = " ".join(str(move).strip().lower() for move in moves)
        digests.append(int.from_bytes(hashlib.blake2b(written.encode(), digest_size=8).digest()))
    nothing = np.empty(0, np.int32)
    by_game = np.array(winners, np.int8), np.array(plies, np.int32), np.array(digests, np.uint64)
    return Records(*by_game, nothing, nothing, nothing)
