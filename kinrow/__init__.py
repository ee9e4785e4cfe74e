"""Trains and measures board-game players. The names in `__all__` are the public interface,
with those of `kinrow.learning`.

Each function imports what it needs when called, which keeps `kinrow --help` quick.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from kinrow.common.errors import BusyError, InputError, KinrowError
from kinrow.version import VERSION

if TYPE_CHECKING:
    from collections.abc import Mapping
    from os import PathLike
    from typing import Any

    from kinrow.arena.seats import Chooser
    from kinrow.arena.statistics import MatchResult
    from kinrow.formats.npz import Dataset
    from kinrow.games.base import Game
    from kinrow.players.player import Player
    from kinrow.rl.aec import GameAecEnv
    from kinrow.rl.gym import GameEnv
    from kinrow.rl.vector import VectorEnv
    from kinrow.runs.status import RunStatus

__all__ = [
    "BusyError",
    "InputError",
    "KinrowError",
    "dataset",
    "env",
    "game",
    "gymnasium",
    "match",
    "pettingzoo",
    "player",
    "run",
    "self_play",
    "table",
]
__version__ = VERSION


def game(name: str | Game) -> Game:
    """The game with a name such as "gomoku:10" or "mnk:6x5,k=4"."""
    from kinrow.games.names import find_game

    return find_game(name)


def player(name: object, game: str | Game, *, seed: int = 0, options: str = "") -> Player:
    """The player with a name such as "heuristic:depth=4" or "runs/gomoku10:time=100ms".

    `name` may also be an object with `evaluate(observations, legal)` or `choose(state)`. `options`
    are as after a name's colon. The seed decides its random moves, and its choices among equally
    good ones.
    """
    from kinrow.common.text import argument, whole
    from kinrow.games.names import find_game
    from kinrow.players.names import any_player

    found = any_player(name, find_game(game), options)
    found.seed = argument("seed", whole, seed)
    return found


def env(game: str | Game, count: int = 1024, seed: int = 0) -> VectorEnv:
    """`count` games that one call steps together. The seed decides chance."""
    from kinrow.games.names import find_game
    from kinrow.rl.vector import VectorEnv

    return VectorEnv(find_game(game), count, seed)


def pettingzoo(game: str | Game, *, render_mode: str | None = None) -> GameAecEnv:
    """The game as a PettingZoo AEC environment."""
    from kinrow.common.plugins import require_extra
    from kinrow.games.names import find_game

    require_extra("rl", "pettingzoo")
    from kinrow.rl.aec import GameAecEnv

    return GameAecEnv(find_game(game), render_mode)


def gymnasium(
    game: str | Game,
    opponent: str | Chooser = "heuristic",
    *,
    side: int | None = None,
    opening_plies: int = 0,
    render_mode: str | None = None,
) -> GameEnv:
    """The game against an opponent, as a Gymnasium environment.

    The agent is the first player with a `side` of 0, the second with 1, and else either by chance.
    """
    from kinrow.common.plugins import require_extra
    from kinrow.common.text import argument, whole
    from kinrow.games.names import find_game

    require_extra("rl", "gymnasium")
    from kinrow.rl.gym import GameEnv

    side = None if side is None else argument("side", whole, side, 0, 1)
    plies = argument("opening_plies", whole, opening_plies)
    return GameEnv(find_game(game), opponent, side, plies, render_mode)


def match(
    game: str | Game,
    a: object,
    b: object,
    games: int | None = None,
    seed: int = 0,
    *,
    opening_plies: int | None = None,
    workers: int | None = None,
    move_time: str | float | None = None,
    sprt: str | tuple[float, float] | None = None,
    openings: str | PathLike[str] | None = None,
    records: str | PathLike[str] | None = None,
    tc: str | float | tuple[float, float] | None = None,
    swap2: bool = False,
    out: str | PathLike[str] | None = None,
) -> MatchResult:
    """Plays `a` against `b`, as `kinrow match` does. Each is anything that `player` takes, a
    player, or an outside engine's name. By default there are 100 games, or with `sprt` up to
    100,000."""
    from contextlib import ExitStack
    from pathlib import Path

    from kinrow.arena import match as matches
    from kinrow.arena.entrants import files_read_by
    from kinrow.arena.recording import RecordsFile
    from kinrow.arena.streaming import Match
    from kinrow.common.limits import MAX_GAMES, MAX_WORKERS
    from kinrow.common.text import argument, duration, elo_range, optional, switch, whole
    from kinrow.common.time_control import time_control
    from kinrow.config.arguments import path
    from kinrow.games.names import find_game
    from kinrow.runs.match_folder import MatchFolder, describe_match
    from kinrow.runs.observer import WarningObserver

    game, elos = find_game(game), optional("sprt", elo_range, sprt)
    usual = matches.DEFAULT_SPRT_GAMES if elos else matches.DEFAULT_GAMES
    games = optional("games", whole, games, 1, MAX_GAMES) or usual
    workers = optional("workers", whole, workers, 1, MAX_WORKERS)
    openings, records = optional("openings", path, openings), optional("records", path, records)
    book = None if openings is None else matches.read_book(openings, game, WarningObserver().warn)
    plies = optional("opening_plies", whole, opening_plies)
    control, swap2 = optional("tc", time_control, tc), argument("swap2", switch, swap2 or False)
    seed, out = argument("seed", whole, seed), optional("out", path, out)
    batch = matches.match_batch(game, games, seed, plies, book, control, swap2)
    seconds = optional("move_time", duration, move_time)
    timing = matches.one_timing(seconds, control)
    players = matches.match_player(a, game, timing), matches.match_player(b, game, timing)
    inputs = [name for each in players for name in files_read_by(each)] + [openings or ""]
    folder = file = None
    with ExitStack() as stack:
        if out is not None:
            folder = MatchFolder(Path(out), describe_match(game, players, batch, seconds))
            stack.enter_context(folder.opened())
            inputs += map(str, folder.files)
        if records is not None:
            file = argument(
                "records", RecordsFile, Path(records), game, games, filter(None, inputs)
            )
            stack.enter_context(file)
        played = Match(game, players, batch, elos, file, folder.journal if folder else None)
        with matches.match_pool(workers, players=players) as pool:
            played.play(pool)
        if folder:
            folder.save_result(played.result())
    return played.result()


def self_play(
    game: str | Game,
    player: object,
    games: int = 1000,
    seed: int = 0,
    *,
    opening_plies: int | None = None,
    workers: int | None = None,
    out: str | PathLike[str] | None = None,
) -> Dataset:
    """Every position of a player's games against itself, with what its search found there.

    With `out`, the rows go to that .npz file as they come, and the result is mapped from it.
    """
    from pathlib import Path

    from kinrow.arena.match import opening_length
    from kinrow.common.limits import MAX_GAMES, MAX_WORKERS
    from kinrow.common.text import argument, optional, whole
    from kinrow.config.arguments import path
    from kinrow.games.names import find_game
    from kinrow.native.play import Batch
    from kinrow.players.names import any_player
    from kinrow.rl.self_play import play_dataset

    game = find_game(game)
    games, seed = argument("games", whole, games, 1, MAX_GAMES), argument("seed", whole, seed)
    plies = opening_length(game, optional("opening_plies", whole, opening_plies))
    batch = Batch(seed, 0, games, plies, plies, paired=False)
    workers = optional("workers", whole, workers, 1, MAX_WORKERS)
    file = None if out is None else Path(argument("out", path, out)).expanduser()
    return play_dataset(any_player(player, game), batch, workers, file)


def dataset(file: str | PathLike[str]) -> Dataset:
    """The arrays of a file from `self_play` or `kinrow records --to npz`, mapped and not read."""
    from pathlib import Path

    from kinrow.common.text import argument
    from kinrow.config.arguments import path
    from kinrow.formats.npz import open_dataset

    return open_dataset(Path(argument("file", path, file)).expanduser())


def table(source: object) -> list[dict[str, Any]]:
    """Flat rows for `pandas.DataFrame`: one for a match's result, one for each round of a run or a
    sweep, and one for each player in a tournament's result. It takes a list of those too."""
    from kinrow.runs.tables import flat_rows

    return flat_rows(source)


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
    import signal
    from functools import partial

    from kinrow.common.limits import MAX_WORKERS
    from kinrow.common.text import argument, duration, switch, whole
    from kinrow.config import arguments
    from kinrow.report.run_page import refresh_report
    from kinrow.runs.observer import WarningObserver
    from kinrow.runs.plans import plan_runs
    from kinrow.runs.pools import open_pool
    from kinrow.runs.runner import Runner
    from kinrow.runs.stopping import Stopper

    job = argument("job", arguments.path, job)
    overrides = argument("settings", arguments.overrides, settings or {})
    restart = argument("restart", switch, restart or False)
    if out is not None:
        out = argument("out", arguments.path, out)
    if scheduler is not None:
        scheduler = argument("scheduler", arguments.address, scheduler)
    if index is not None:
        index = argument("index", whole, index)
    plan, *others = plan_runs(job, overrides, out, index, resuming=not restart)
    if others:
        raise InputError(f"{job} is a sweep; give an index from 0 to {len(others)}")
    if workers is not None:
        workers = argument("workers", whole, workers, 1, MAX_WORKERS)
    with Stopper(None if max_time is None else argument("max_time", duration, max_time)) as stopper:
        runner = Runner(plan, stopper, WarningObserver())
        status = runner.run(partial(open_pool, plan, workers, scheduler), restart)
    if stopper.signal:
        signal.raise_signal(stopper.signal)
    else:
        refresh_report(plan.folder, WarningObserver())
    return status
