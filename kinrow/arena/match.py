"""A match: pairs of games that share an opening, with the colours swapped."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import cast

from kinrow.arena.entrants import Entrant, Timing, find_entrant
from kinrow.arena.games import batch_tasks
from kinrow.arena.referee import referee_batch
from kinrow.arena.seats import Chooser
from kinrow.common.errors import InputError
from kinrow.common.machine import available_cores, worker_count
from kinrow.common.time_control import TimeControl
from kinrow.common.watcher import Watcher
from kinrow.formats.openings import read_openings
from kinrow.games.base import Game
from kinrow.native.play import Batch, Book, Records
from kinrow.players.player import Player
from kinrow.players.swap2 import check_swap2
from kinrow.players.user import UserPlayer, user_player
from kinrow.workers.tasks import InlinePool, Pool

DEFAULT_GAMES = 100
DEFAULT_SPRT_GAMES = 100_000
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
    game: Game,
    games: int,
    seed: int,
    opening_plies: int | None,
    book: Book | None = None,
    time_control: TimeControl | None = None,
    swap2: bool = False,
) -> Batch:
    """With a book, random plies follow its openings only if they are asked for."""
    if swap2:
        check_swap2(game)
        if book or opening_plies:
            raise InputError(
                "under swap2 the players make the opening; give no book or random plies"
            )
    plies = opening_length(game, (opening_plies or 0) if book or swap2 else opening_plies)
    return Batch(seed, 0, games, plies, plies, book=book, time_control=time_control, swap2=swap2)


def one_timing(move_time: float | None, time_control: TimeControl | None) -> Timing:
    if move_time and time_control:
        raise InputError("give a time for each move or a clock for the whole game, not both")
    return time_control or move_time


def read_book(path: str, game: Game, warn: Callable[[str], None]) -> Book:
    book, faults = read_openings(Path(path), game, warn)
    for fault in faults:
        warn(f"{fault}; it is left out")
    return book


def match_player(player: object, game: Game, timing: Timing = None) -> Chooser:
    """An outside engine is left running, for the match to use and close."""
    if isinstance(player, str | os.PathLike | Player):
        return find_entrant(player, game, timing, keep_running=True)
    if callable(getattr(player, "choose", None)):
        return cast(Chooser, player)
    return find_entrant(user_player(player, game), game, timing)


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


def can_pickle(players: Iterable[Chooser]) -> bool:
    """Whether they can be sent to workers. A user's own player may not survive a pickle."""
    return all(
        player.can_pickle if isinstance(player, UserPlayer) else isinstance(player, Entrant)
        for player in players
    )


def play_records(
    game: Game, a: Chooser, b: Chooser, batch: Batch, pool: Pool, keep_moves: bool = False
) -> Records:
    """All the games at once. `streaming.Match` scores them as they end."""
    if not can_pickle((a, b)):
        return referee_batch(game, a, b, batch, keep_moves)
    tasks = batch_tasks(cast(Entrant, a), cast(Entrant, b), batch, _PIECES, keep_moves)
    return Records.join(pool.run(tasks))
