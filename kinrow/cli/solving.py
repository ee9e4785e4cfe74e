"""solve."""

import time
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from kinrow.arena.match import match_pool
from kinrow.arena.solving import Limits, in_waves, solve_lines, solve_state
from kinrow.cli.output import emit
from kinrow.common.errors import InputError
from kinrow.formats.positions import read_positions
from kinrow.games.base import Game
from kinrow.games.names import find_game
from kinrow.native.solver import Solver
from kinrow.ui.progress import display
from kinrow.ui.words import counted


def _words(found: Mapping[str, Any]) -> str:
    work = f"{found['nodes']:,} nodes, {found['seconds']:.3f} s"
    if found["result"] is None:
        return f"not solved within the time limit; {work}"
    move = f", move {found['move']}" if found["move"] else ""
    return f"{found['result']} for the side to move, score {found['score']:+d}{move}; {work}"


def _solve_file(arguments: Namespace, game: Game, limits: Limits) -> None:
    lines, faults = read_positions(Path(arguments.positions), game, display(quiet=True).warn), 0
    with display(arguments.quiet) as watcher, match_pool(arguments.workers) as pool:
        waves = in_waves(pool, solve_lines, lines, game, limits)
        for line, found in zip(lines, (each for wave in waves for each in wave), strict=True):
            if "error" in found:
                faults += 1
                watcher.warn(f"{line}: {found['error']}")
                continue
            if dispute := found.pop("dispute"):
                watcher.warn(f"{line}: {dispute}")
            emit(
                arguments,
                {"line": line.line} | found,
                [f"{line.unit} {line.line}: {_words(found)}"],
            )
    if faults:
        raise InputError(f"{arguments.positions}: {counted(faults, 'line')} could not be solved")


def solve_command(arguments: Namespace) -> None:
    game = find_game(arguments.game)
    game.check_solvable()
    limits = Limits(arguments.time, arguments.max_time and time.time() + arguments.max_time)
    if arguments.positions:
        if arguments.moves:
            raise InputError("give --moves or --positions, not both")
        _solve_file(arguments, game, limits)
        return
    state = game.read_diagram(arguments.moves) or game.after(arguments.moves)
    if not (any(limits) or state.position.is_small()):
        display(quiet=True).warn("this position may never be solved; --max-time sets a limit")
    found = solve_state(Solver(game.rules), state, limits)
    emit(arguments, found, [_words(found)])
