"""Cuts games between two players into tasks. Those between built-in players run whole in C."""

import math
from dataclasses import replace

from kinrow.arena.conducting import conduct_batch
from kinrow.core.play import Batch, Records, play_games
from kinrow.players.names import Entrant
from kinrow.players.player import Player
from kinrow.workers.tasks import Task


def play_batch(
    a: Entrant, b: Entrant, batch: Batch, keep_moves: bool = False, keep_efforts: bool = False
) -> Records:
    if isinstance(a, Player) and isinstance(b, Player):
        return play_games(a.game.rules, (a.strategy, b.strategy), batch, keep_moves, keep_efforts)
    return conduct_batch(a.game, a, b, batch, keep_moves)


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
    """The batch as about `pieces` tasks of whole pairs; Records.join puts the results together."""
    pairs = min(math.ceil(batch.count / (2 * pieces)), 512 if keep_moves else 32768)
    parts = split(batch, 2 * pairs)
    return [Task(play_batch, a, b, part, keep_moves, keep_efforts) for part in parts]
