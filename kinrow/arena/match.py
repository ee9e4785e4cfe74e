"""A match: pairs of games that share an opening, with the colours swapped."""

import os
import time
from collections.abc import Iterable
from typing import cast

from kinrow.arena.conducting import Chooser, conduct_batch
from kinrow.arena.games import batch_tasks
from kinrow.arena.statistics import MatchResult, summarise
from kinrow.core.errors import InputError
from kinrow.core.machine import available_cores, worker_count
from kinrow.core.play import Batch, Book, Records
from kinrow.games.base import Game
from kinrow.players.names import Entrant, find_entrant
from kinrow.players.outside import OutsidePlayer
from kinrow.players.player import Player
from kinrow.workers.tasks import InlinePool, Pool, Watcher

_PIECES = 64


def opening_length(game: Game, plies: int | None) -> int:
    if plies is None:
        return game.opening_plies
    if plies >= game.rules.max_plies:
        raise InputError(
            f"an opening of {plies} plies leaves nothing to play in {game}; "
            f"use fewer than {game.rules.max_plies}"
        )
    return plies


def match_batch(
    game: Game, games: int, seed: int, opening_plies: int | None, book: Book | None = None
) -> Batch:
    """With a book, random plies follow its openings only if they are asked for."""
    plies = opening_length(game, (opening_plies or 0) if book else opening_plies)
    return Batch(seed, 0, games, plies, plies, book=book)


def contestant(
    player: str | os.PathLike[str] | Chooser, game: Game, move_time: float | None = None
) -> Chooser:
    if isinstance(player, str | os.PathLike | Player):
        return find_entrant(player, game, move_time)
    if not callable(getattr(player, "choose", None)):
        raise InputError(f"{player!r} is not a player's name, and has no method choose(state)")
    return player


def match_pool(
    workers: int | None, watcher: Watcher | None = None, players: Iterable[Chooser] = ()
) -> Pool:
    threads = max((p.settings.threads for p in players if isinstance(p, Player)), default=1)
    if watcher and threads > (cores := available_cores()):
        watcher.warn(f"threads={threads} is more than the cores here; a search will use {cores}")
    size = worker_count(workers, threads)
    if size == 1:
        return InlinePool(watcher)
    from kinrow.workers.pool import ProcessPool

    return ProcessPool(size, watcher)


def play_records(
    game: Game, a: Chooser, b: Chooser, batch: Batch, pool: Pool, keep_moves: bool = False
) -> Records:
    if not all(type(p) is Player or isinstance(p, OutsidePlayer) for p in (a, b)):
        return conduct_batch(game, a, b, batch, keep_moves)  # users' own may not survive a pickle
    tasks = batch_tasks(cast(Entrant, a), cast(Entrant, b), batch, _PIECES, keep_moves)
    return Records.join(pool.run(tasks))


def play_match(game: Game, a: Chooser, b: Chooser, batch: Batch, pool: Pool) -> MatchResult:
    started = time.perf_counter()
    return summarise(game, play_records(game, a, b, batch, pool), time.perf_counter() - started)
