"""The `match` command."""

import contextlib
import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from kinrow.arena.entrants import Entrant, Timing, files_read_by, find_entrant
from kinrow.arena.match import (
    DEFAULT_GAMES,
    DEFAULT_SPRT_GAMES,
    match_batch,
    match_pool,
    one_timing,
    read_book,
)
from kinrow.arena.recording import RecordsFile
from kinrow.arena.statistics import MatchResult
from kinrow.arena.streaming import Match
from kinrow.cli.interrupts import Interrupts
from kinrow.cli.output import emit
from kinrow.cli.progress import Display, display
from kinrow.common.errors import InputError
from kinrow.common.outputs import is_standard_output
from kinrow.common.text import argument
from kinrow.games.base import Game
from kinrow.games.names import find_game
from kinrow.native.play import Batch
from kinrow.report.words import (
    counted,
    match_lines,
    match_warnings,
    running_line,
    sprt_line,
)
from kinrow.runs.match_folder import MatchFolder, describe_match


def batch_from(arguments: Namespace, game: Game) -> Batch:
    book = None
    if arguments.openings:
        book = read_book(arguments.openings, game, display(quiet=True).warn)
    games = arguments.games or (DEFAULT_SPRT_GAMES if arguments.sprt else DEFAULT_GAMES)
    plies = arguments.opening_plies
    return match_batch(game, games, arguments.seed, plies, book, arguments.tc, arguments.swap2)


def timing_from(arguments: Namespace) -> Timing:
    return one_timing(arguments.move_time, arguments.tc)


def result_lines(a: str, b: str, result: MatchResult) -> list[str]:
    lines = match_lines(a, b, result)
    if result.time_losses:
        lines.append(f"  {counted(result.time_losses, 'game')} lost on time")
    return [*lines, sprt_line(result.sprt)] if result.sprt else lines


def _show_progress(match: Match, watcher: Display) -> None:
    scoreboard, test = match.scoreboard, match.test.state if match.test else None
    share = max(scoreboard.games / match.batch.count, abs(test.llr) / test.bounds[1] if test else 0)
    watcher.show(min(share, 1), running_line(scoreboard.games, scoreboard.score, test))


def play_and_report(
    arguments: Namespace,
    match: Match,
    interrupts: Interrupts,
    report: Callable[[MatchResult], None],
) -> None:
    """However the match ends, the games that were finished are reported."""
    try:
        with (
            display(arguments.quiet) as watcher,
            match_pool(arguments.workers, watcher, match.players) as pool,
            interrupts.allowed(),
        ):
            match.play(pool, partial(_show_progress, match, watcher), interrupts.deferred)
    finally:
        if match.scoreboard.games:
            result = match.result()
            for warning in match_warnings(match.players, result, arguments.move_time):
                display(quiet=True).warn(warning)
            report(result)


def _records_file(arguments: Namespace, game: Game, games: int, inputs: list[Any]) -> RecordsFile:
    path = Path(arguments.records)
    records = argument("--records", RecordsFile, path, game, games, filter(None, inputs))
    if arguments.json and is_standard_output(path):
        raise InputError("--records and --json both want standard output; give --records a file")
    return records


def _report(
    arguments: Namespace, a: Entrant, b: Entrant, folder: MatchFolder | None, result: MatchResult
) -> None:
    fields = {"game": a.game.name, "a": a.name, "b": b.name} | result.json_fields()
    lines = result_lines(a.name, b.name, result)
    if folder and result.partial:
        lines.append("Run the same command again to carry on.")
    records_on_stdout = arguments.records and is_standard_output(Path(arguments.records))
    try:
        with contextlib.redirect_stdout(sys.stderr if records_on_stdout else sys.stdout):
            emit(arguments, fields, lines)
    except BrokenPipeError:
        print(*lines, sep="\n", file=sys.stderr)
        raise
    finally:
        if folder:
            folder.save_result(result)


def match_command(arguments: Namespace) -> None:
    game = find_game(arguments.game)
    batch = batch_from(arguments, game)
    a, b = (
        find_entrant(name, game, timing_from(arguments), keep_running=True)
        for name in (arguments.a, arguments.b)
    )
    inputs = [*files_read_by(a), *files_read_by(b), arguments.openings]
    folder = records = None
    with contextlib.ExitStack() as stack:
        if arguments.out:
            description = describe_match(game, (a, b), batch, arguments.move_time)
            folder = MatchFolder(Path(arguments.out), description)
            stack.enter_context(folder.opened())
            inputs += folder.files
        if arguments.records:
            records = _records_file(arguments, game, batch.count, inputs)
        journal = folder.journal if folder else None
        match = Match(game, (a, b), batch, arguments.sprt, records, journal)
        with records or contextlib.nullcontext(), Interrupts() as interrupts:
            play_and_report(arguments, match, interrupts, partial(_report, arguments, a, b, folder))
