"""The `solve` command."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from kinrow.analysis.solving import Limits, in_waves, own_solver, solve_lines, solve_state
from kinrow.cli.flags import (
    add_position,
    add_workers,
    reading,
)
from kinrow.cli.output import Output
from kinrow.common import text
from kinrow.common.errors import InputError
from kinrow.common.machine import worker_count
from kinrow.common.text import counted
from kinrow.formats.positions import read_positions
from kinrow.games.base import Game
from kinrow.games.names import GAME_HELP, find_game
from kinrow.workers.local import local_pool


def _words(found: Mapping[str, Any]) -> str:
    work = f"{found['nodes']:,} nodes, {found['seconds']:.3f} s"
    if found["result"] is None:
        return f"not solved within the time limit; {work}"
    move = f", move {found['move']}" if found["move"] else ""
    score = "" if found["score"] is None else f", score {found['score']:+d}"
    return f"{found['result']} for the side to move{score}{move}; {work}"


def _solve_file(arguments: Namespace, output: Output, game: Game, limits: Limits) -> None:
    lines, faults = read_positions(Path(arguments.positions), game, output.watcher.warn), 0
    workers = worker_count(arguments.workers, limits.threads)
    watcher = output.watcher
    with local_pool(workers) as pool:
        waves = in_waves(pool, solve_lines, lines, game, limits)
        for line, found in zip(lines, (each for wave in waves for each in wave), strict=True):
            if "error" in found:
                faults += 1
                watcher.warn(f"{line}: {found['error']}")
                continue
            if dispute := found.pop("dispute"):
                watcher.warn(f"{line}: {dispute}")
            output.emit(
                {"line": line.line} | found,
                [f"{line.unit} {line.line}: {_words(found)}"],
            )
    if faults:
        raise InputError(f"{arguments.positions}: {counted(faults, 'line')} could not be solved")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    duration = reading(text.duration)
    add("game", metavar="GAME", help=GAME_HELP)
    add_position(parser)
    add_workers(parser)
    add("--positions", metavar="FILE", help="one on each line: moves, or an FFO diagram")
    add("--time", type=duration, metavar="T", help="give up on a position after, say, 10s")
    add("--max-time", type=duration, metavar="T", help="give up on all that are left after this")
    add(
        "--wld", action="store_true", help="only win, loss or draw, which is quicker than the score"
    )
    threads = reading(text.whole, 1, 256)
    add("--threads", type=threads, default=1, metavar="N", help="for each Othello position")


def run(arguments: Namespace, output: Output) -> None:
    game = find_game(arguments.game)
    game.check_solvable()
    if arguments.threads > 1 and not game.rules.shares_solver:
        raise InputError(
            f"--threads: the solver of {game} has one thread; use --workers for a file"
        )
    deadline = arguments.max_time and time.time() + arguments.max_time
    limits = Limits(arguments.time, deadline, arguments.wld, arguments.threads)
    if arguments.positions:
        if arguments.moves:
            raise InputError("give --moves or --positions, not both")
        _solve_file(arguments, output, game, limits)
        return
    state = game.read_diagram(arguments.moves) or game.after(arguments.moves)
    if not (limits.seconds() or state.position.is_small()):
        output.watcher.warn("this position may never be solved; --max-time sets a limit")
    found = solve_state(own_solver(game, limits.threads), state, limits)
    output.emit(found, [_words(found)])
