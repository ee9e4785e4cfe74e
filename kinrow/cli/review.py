"""The `review` command."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from kinrow.analysis.review import judge, review
from kinrow.cli.flags import (
    add_csv,
    add_optional_player,
    add_record_choice,
    add_seed,
    reading,
)
from kinrow.cli.output import Output
from kinrow.cli.starts import named_record, record_player, warn
from kinrow.common import text
from kinrow.common.errors import InputError
from kinrow.common.outputs import check_output, is_standard_output, write_output
from kinrow.common.results import CsvTable
from kinrow.common.text import argument
from kinrow.formats.playback import game_of
from kinrow.games.base import Game
from kinrow.report.reviews import annotated_sgf, review_lines, review_page

_SOLVE_SECONDS, _PERFECT_SECONDS = 5.0, 60.0


def _wants_sgf(arguments: Namespace, out: Path, game: Game) -> bool:
    """Checks the output before the work."""
    argument("--out", check_output, out, [arguments.file])
    suffix, has_sgf = out.suffix.lower(), "sgf" in game.record_formats
    if suffix not in ("", ".html", ".htm", ".sgf"):
        raise InputError(f"--out {out}: name an .sgf or an .html file")
    if suffix == ".sgf" and not has_sgf:
        raise InputError(f"--out {out}: SGF does not hold {game}; name an .html file")
    if is_standard_output(out) and (arguments.json or arguments.csv == "-"):
        raise InputError("--out and --json or --csv both want standard output")
    if arguments.csv and out.resolve() == Path(arguments.csv).resolve():
        raise InputError(f"--out and --csv both name {out}; name two files")
    return has_sgf and suffix in ("", ".sgf")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    duration = reading(text.duration)
    add("file", metavar="FILE", help="in any format that `records` reads")
    add_optional_player(parser)
    add("--out", metavar="FILE", help="write an annotated .sgf, or an .html page")
    add_record_choice(parser)
    searched = "for each search, if the player has no limit of its own (default 100ms)"
    add("--move-time", type=duration, default=0.1, metavar="T", help=searched)
    solving = parser.add_mutually_exclusive_group().add_argument
    solved = "the solver's most for a position (default 5s, or 60s for perfect)"
    solving("--solve-time", type=duration, metavar="T", help=solved)
    solving("--no-solver", action="store_true", help="let the player judge the endgame too")
    add_seed(parser)
    add_csv(parser)


def run(arguments: Namespace, output: Output) -> None:
    record = named_record(arguments, arguments.file)
    game, out = game_of(record), Path(arguments.out) if arguments.out else None
    table = CsvTable(arguments.csv, [arguments.file])
    as_sgf = out is not None and _wants_sgf(arguments, out, game)
    if not record.written_turns:
        raise InputError(f"{arguments.file}: the game has no moves to review")
    player = record_player(arguments.player, game)
    is_perfect = player.settings.method == "perfect"
    if is_perfect and arguments.no_solver:
        raise InputError(
            f"{player.name} is the solver; leave --no-solver out, or name another player"
        )
    player = judge(record_player(None, game) if is_perfect else player, arguments.move_time)
    player.seed = arguments.seed
    solve_seconds = arguments.solve_time or (_PERFECT_SECONDS if is_perfect else _SOLVE_SECONDS)
    moves = review(
        record, player, None if arguments.no_solver else solve_seconds, output.watcher.tick
    )
    if is_perfect and (unsolved := sum(not move.exact for move in moves)):
        warn(f"the moves up to {unsolved} are beyond the solver, so {player.name} judged them")
    if out:
        write_output(
            out, annotated_sgf(record, moves) if as_sgf else review_page(record, moves, player.name)
        )
        if is_standard_output(out):
            output.is_taken = True
    with table:
        for move in moves:
            table.add(row := asdict(move) | {"mark": move.mark})
            output.emit(row)
    output.say([*review_lines(record, moves), *[f"Wrote {out}"] * bool(out)])
