"""Trains and measures board-game players. The names in `__all__` are the public interface.

Each function imports what it needs when called, which keeps `kinrow --help` quick.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from kinrow.core.errors import BusyError, InputError, KinrowError
from kinrow.version import VERSION

if TYPE_CHECKING:
    from collections.abc import Mapping
    from os import PathLike

    from kinrow.arena.conducting import Chooser
    from kinrow.arena.statistics import MatchResult
    from kinrow.batch.status import RunStatus
    from kinrow.games.base import Game
    from kinrow.players.player import Player

__all__ = ["BusyError", "InputError", "KinrowError", "game", "match", "player", "run"]
__version__ = VERSION


def game(name: str | Game) -> Game:
    """The game with a name such as "gomoku:10" or "mnk:6x5,k=4"."""
    from kinrow.games.names import find_game

    return find_game(name)


def player(name: str | PathLike[str], game: str | Game, *, seed: int = 0) -> Player:
    """The player with a name such as "heuristic:depth=4" or "runs/gomoku10:time=100ms".

    The seed decides its random moves, and its choices among equally good ones.
    """
    from kinrow.core.text import argument, whole
    from kinrow.games.names import find_game
    from kinrow.players.names import find_player

    found = find_player(name, find_game(game))
    found.seed = argument("seed", whole, seed)
    return found


def match(
    game: str | Game,
    a: str | PathLike[str] | Chooser,
    b: str | PathLike[str] | Chooser,
    games: int = 100,
    seed: int = 0,
    *,
    opening_plies: int | None = None,
    workers: int | None = None,
    move_time: str | float | None = None,
) -> MatchResult:
    """Plays `a` against `b`. Each is a player's name, or any object with `choose(state)`."""
    from kinrow.arena.match import contestant, match_batch, match_pool, play_match
    from kinrow.core.limits import MAX_GAMES, MAX_WORKERS
    from kinrow.core.text import argument, duration, whole
    from kinrow.games.names import find_game

    game = find_game(game)
    games, seed = argument("games", whole, games, 1, MAX_GAMES), argument("seed", whole, seed)
    if opening_plies is not None:
        opening_plies = argument("opening_plies", whole, opening_plies)
    if workers is not None:
        workers = argument("workers", whole, workers, 1, MAX_WORKERS)
    batch = match_batch(game, games, seed, opening_plies)
    seconds = None if move_time is None else argument("move_time", duration, move_time)
    players = contestant(a, game, seconds), contestant(b, game, seconds)
    with match_pool(workers, players=players) as pool:
        return play_match(game, *players, batch, pool)


def run(
    job: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    workers: int | None = None,
    max_time: str | float | None = None,
    restart: bool = False,
    index: int | None = None,
    scheduler: str | None = None,
) -> RunStatus:
    """Runs or resumes a job, as `kinrow run` does. `settings` maps dotted keys to values.

    A sweep needs an `index`. A signal stops the run, and is then passed on to the caller's own
    handler, so Ctrl-C raises KeyboardInterrupt as usual.
    """
    import json
    import signal
    from functools import partial

    from kinrow.batch.observer import WarningObserver
    from kinrow.batch.plans import plan_runs
    from kinrow.batch.pools import open_pool
    from kinrow.batch.runner import Runner
    from kinrow.batch.stopping import Stopper
    from kinrow.core.limits import MAX_WORKERS
    from kinrow.core.text import argument, duration, whole
    from kinrow.ui.report import refresh_report

    overrides = [
        f"{key}={json.dumps(value, default=str, ensure_ascii=False)}"
        for key, value in (settings or {}).items()
    ]
    plan, *others = plan_runs(job, overrides, out, index)
    if others:
        raise InputError(f"{job} is a sweep; give an index from 0 to {len(others)}")
    if workers is not None:
        workers = argument("workers", whole, workers, 1, MAX_WORKERS)
    with Stopper(None if max_time is None else argument("max_time", duration, max_time)) as stopper:
        runner = Runner(plan, stopper, WarningObserver())
        status = runner.run(partial(open_pool, plan.job, workers, scheduler), restart)
    if stopper.signal:
        signal.raise_signal(stopper.signal)
    else:
        refresh_report(plan.folder, WarningObserver())
    return status
