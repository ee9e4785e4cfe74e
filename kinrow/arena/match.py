"""A match: pairs of games that share an opening, with the colours swapped."""

import copy
import os
import time

from kinrow.arena.games import Chooser, batch_tasks, conduct_batch
from kinrow.arena.statistics import MatchResult, summarise
from kinrow.core.errors import InputError
from kinrow.core.play import Batch, Records
from kinrow.games.base import Game
from kinrow.players.names import find_player
from kinrow.players.player import Player
from kinrow.workers.machine import available_cores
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


def match_batch(game: Game, games: int, seed: int, opening_plies: int | None) -> Batch:
    plies = opening_length(game, opening_plies)
    return Batch(seed, 0, games, plies, plies)


def contestant(player: str | os.PathLike[str] | Chooser, game: Game) -> Chooser:
    if isinstance(player, str | os.PathLike | Player):
        return find_player(player, game)
    if not callable(getattr(player, "choose", None)):
        raise InputError(f"{player!r} is not a player's name, and has no method choose(state)")
    return player


def match_pool(workers: int | None, watcher: Watcher | None = None) -> Pool:
    size = workers or available_cores()
    if size == 1:
        return InlinePool(watcher)
    from kinrow.workers.pool import ProcessPool

    return ProcessPool(size, watcher)


def play_match(game: Game, a: Chooser, b: Chooser, batch: Batch, pool: Pool) -> MatchResult:
    started = time.perf_counter()
    if type(a) is Player and type(b) is Player:
        records = Records.join(pool.run(batch_tasks(a, b, batch, _PIECES)))
    else:
        records = conduct_batch(game, _seeded(a, batch.seed), _seeded(b, batch.seed), batch)
    return summarise(records, time.perf_counter() - started)


def _seeded(player: Chooser, seed: int) -> Chooser:
    if type(player) is not Player:
        return player
    twin = copy.copy(player)
    twin.seed = seed
    return twin
