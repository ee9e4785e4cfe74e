"""Cuts games between two players into tasks. Those between built-in players run whole in C."""

import math
from dataclasses import replace
from typing import TypeGuard

import numpy as np

from kinrow.arena.entrants import Entrant, close_engines
from kinrow.arena.referee import referee_batch
from kinrow.arena.seats import OUT_OF_TIME
from kinrow.games.openings import needs_referee
from kinrow.native.play import Batch, Ending, Records, play_games
from kinrow.players.lockstep import games_at_once
from kinrow.players.player import Player
from kinrow.players.pretrained import PretrainedPlayer
from kinrow.workers.tasks import Task


def _moves_in_c(player: Entrant) -> TypeGuard[Player]:
    """Tells whether the C core can make the player's moves with no help from Python."""
    return type(player) in (Player, PretrainedPlayer)


def run_games(
    a: Entrant, b: Entrant, batch: Batch, keep_moves: bool, keep_efforts: bool
) -> Records:
    """Plays a batch of games, and leaves any engines running for the next call."""
    game = a.game
    if not (_moves_in_c(a) and _moves_in_c(b)) or needs_referee(batch) or batch.swap2:
        return referee_batch(game, a, b, batch, keep_moves)
    played = play_games(game.rules, (a.strategy, b.strategy), batch, keep_moves, keep_efforts)
    endings = np.empty(len(played.lost_on_time), object)
    for index in np.flatnonzero(played.lost_on_time).tolist():
        loser = (b, a)[(batch.first + index + int(played.winners[index])) % 2]
        endings[index] = Ending("time", loser.name, OUT_OF_TIME)
    return played._replace(endings=endings)


def play_batch(
    a: Entrant, b: Entrant, batch: Batch, keep_moves: bool = False, keep_efforts: bool = False
) -> Records:
    """Plays a batch of games. No engine's process outlives the call."""
    try:
        return run_games(a, b, batch, keep_moves, keep_efforts)
    finally:
        close_engines(a, b)


def split(batch: Batch, size: int) -> list[Batch]:
    return [
        replace(batch, first=batch.first + start, count=min(size, batch.count - start))
        for start in range(0, batch.count, size)
    ]


def batch_tasks(
    a: Entrant,
    b: Entrant,
    batch: Batch,
    pieces: int,
    keep_moves: bool = False,
    keep_efforts: bool = False,
) -> list[Task]:
    """Cuts the batch into about `pieces` tasks of whole pairs, whose results Records.join joins."""
    pairs = min(math.ceil(batch.count / (2 * pieces)), 512 if keep_moves else 32768)
    parts = split(batch, 2 * max(pairs, games_at_once((a, b)) // 2))
    return [Task(play_batch, a, b, part, keep_moves, keep_efforts) for part in parts]
