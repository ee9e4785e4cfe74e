"""The commands and their arguments. It imports nothing heavy, so that `--help` is quick."""

import argparse
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

from kinrow.common import text
from kinrow.common.errors import InputError
from kinrow.common.limits import MAX_GAMES, MAX_WORKERS
from kinrow.version import VERSION

_GAME = "as in gomoku:10, connect4 or mnk:6x5,k=4; see `kinrow list games`"
_PLAYER = "as in heuristic:depth=4 or runs/gomoku10:time=100ms; see `kinrow list players`"

# By command: flags that would do nothing without another.
_NEEDS = {
    "eval": {"games": "against", "openings": "against", "opening_plies": "against"},
    "play": {"port": "web", "json": "web"},
    "engine": {"json": "executable"},
}
_MAY_BE_EMPTY = ("moves", "player_options")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that `--sprt -5,5` is a value

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *unused: Any, **named: Any) -> None:
        from kinrow.native.library import code_path

        print(f"kinrow {VERSION} ({code_path()})")
        parser.exit()


def _reading(read: Callable[..., Any], *bounds: Any) -> Callable[[str], Any]:
    def convert(value: str) -> Any:
        try:
            return read(value, *bounds)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def _add_job(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("job", metavar="JOB", help="a job file, or a name from `kinrow list jobs`")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a dotted key")
    add("--index", type=_reading(text.whole), metavar="N", help="only run N of a sweep, from 0")


def _add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers",
        type=_reading(text.whole, 1, MAX_WORKERS),
        metavar="N",
        help="processes (default: the cores available)",
    )


def _add_seed(parser: argparse.ArgumentParser, default: int | None = 0) -> None:
    shown = "a new one each time" if default is None else default
    parser.add_argument(
        "--seed", type=_reading(text.whole), default=default, metavar="S", help=f"default {shown}"
    )


def _add_games(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    games = _reading(text.whole, 1, MAX_GAMES)
    add("--games", type=games, metavar="N", help="default 100")
    add("--openings", metavar="FILE", help="one on each line, taken in turn for each pair of games")
    add("--move-time", type=_reading(text.duration), metavar="T", help="a clock for both players")
    add(
        "--opening-plies",
        type=_reading(text.whole),
        metavar="K",
        help="random moves that start each pair of games (default: as suits the game)",
    )
    _add_seed(parser)
    _add_workers(parser)


def _add_position(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--moves", default="", help='the moves so far, as in "e5 f6"')


def _add_csv(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--csv", nargs="?", const="-", metavar="FILE", help="write CSV, to standard output or FILE"
    )


Command = Callable[[str, str, str], argparse.ArgumentParser]


def _add_run_commands(command: Command) -> None:
    run = command("run", "runs", "run a job, or carry it on")
    _add_job(run)
    _add_workers(run)
    add = run.add_argument
    add("--out", metavar="DIR", help="default runs/<job name>")
    add("--max-time", type=_reading(text.duration), metavar="T", help="stop after, say, 50m")
    add("--restart", action="store_true", help="set the old run aside and start again")
    add("--scheduler", metavar="ADDRESS", help="send the tasks to this Dask scheduler")

    _add_job(command("check", "runs", "validate a job, and print it with every default"))

    status = command("status", "runs", "the state of a run, or a table of a sweep's runs")
    status.add_argument("dir", metavar="DIR")
    _add_csv(status)

    report = command("report", "runs", "one HTML page for a run, or for several side by side")
    report.add_argument("dirs", nargs="+", metavar="DIR", help="a run or a sweep")
    report.add_argument("--out", metavar="FILE", help="default report.html, in DIR if there is one")


def _add_match_commands(command: Command) -> None:
    match = command("match", "matches", "play A against B")
    match.add_argument("game", metavar="GAME", help=_GAME)
    match.add_argument("a", metavar="A", help=_PLAYER)
    match.add_argument("b", metavar="B")
    _add_games(match)
    match.add_argument(
        "--sprt",
        type=_reading(text.elo_range),
        metavar="ELO0,ELO1",
        help="play until A's lead in logistic Elo is known to be nearer one of these, or for at "
        "most --games",
    )
    match.add_argument("--records", metavar="FILE", help=".sgf, .psq, .pgn, .wtb, or else moves")

    evaluate = command("eval", "evaluation", "score a model, or a run's checkpoints")
    add = evaluate.add_argument
    add("model", metavar="DIR|MODEL")
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    add("--against", **several, metavar="PLAYER", help=_PLAYER)
    add("--positions", **several, metavar="FILE", help="grade its moves in these by perfect play")
    add("--game", help="score any player of this game, not only a model")
    add("--player-options", default="", metavar="OPTIONS", help="the model's, as in depth=4")
    add("--every", type=_reading(text.whole, 1), metavar="N", help="every Nth kept checkpoint")
    add(
        "--fail-under",
        type=_reading(text.real, 0, 1),
        metavar="SCORE",
        help="exit 1 if the last model scores less against any opponent, or on the positions",
    )
    _add_games(evaluate)
    _add_csv(evaluate)


def _add_position_commands(command: Command) -> None:
    analyze = command("analyze", "positions", "the move, value and line that a player finds")
    perft = command("perft", "positions", "count move sequences")
    play = command("play", "positions", "play against a player, in the terminal or a browser")
    for parser in (analyze, perft, play):
        parser.add_argument("game", metavar="GAME", help=_GAME)
        _add_position(parser)
    perft.add_argument("depth", metavar="DEPTH")
    for parser, seed in ((analyze, 0), (play, None)):
        parser.add_argument("player", metavar="PLAYER", help=_PLAYER)
        _add_seed(parser, seed)
    solve = command("solve", "solving", "the exact result of a position, or of each in a file")
    solve.add_argument("game", metavar="GAME", help=_GAME)
    _add_position(solve)
    _add_workers(solve)
    add, duration = solve.add_argument, _reading(text.duration)
    add("--positions", metavar="FILE", help="one on each line: moves, or an FFO diagram")
    add("--time", type=duration, metavar="T", help="give up on a position after, say, 10s")
    add("--max-time", type=duration, metavar="T", help="give up on all that are left after this")
    play.add_argument("--second", action="store_true", help="let the player begin")
    play.add_argument("--web", action="store_true", help="play in a browser")
    port = _reading(text.whole, 0, 65535)
    play.add_argument("--port", type=port, default=0, metavar="N", help="default: any that is free")


def _add_exchange_commands(command: Command) -> None:
    records = command("records", "records", "replay and check game records, or convert them")
    add = records.add_argument
    add(
        "files", nargs="+", metavar="FILE", help="SGF, PSQ, PGN, GGF, WTHOR, RIF, GIB or move lists"
    )
    add("--game", help="for lists of moves that do not name theirs, and PSQ's rule")
    add(
        "--to",
        type=str.lower,
        choices=["sgf", "psq", "pgn", "ggf", "wthor", "moves", "npz"],
        help="convert them",
    )
    add("--out", metavar="FILE", help="for the converted games (default: standard output)")
    _add_csv(records)

    engine = command("engine", "engine", "serve a player over its game's usual protocol")
    add = engine.add_argument
    add("game", metavar="GAME", help="Go or Othello (GTP), Gomoku (Gomocup), or Ants (TCP)")
    add("player", metavar="PLAYER", help=_PLAYER)
    add("--connect", metavar="HOST:PORT", help="the Ants server")
    add("--move-time", type=_reading(text.duration), metavar="T", help="the most for a move")
    add(
        "--executable",
        metavar="FILE",
        help="write a program, such as pbrain-kinrow, that serves it",
    )
    _add_seed(engine, None)

    export = command("export", "forests", "write a forest of ID3 trees as Loos's XML")
    export.add_argument("model", metavar="DIR|MODEL")
    export.add_argument("xml", metavar="XML")
    add = command("import", "forests", "make a model from Loos's XML").add_argument
    add("xml", metavar="XML")
    add("model", metavar="MODEL", help="the .npz to write")
    add("--game", help="needed unless kinrow wrote the file")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="kinrow",
        description="Trains and measures board-game players.",
        epilog="Start with: kinrow run gomoku10",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="the version and the code path")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary)
        sub.set_defaults(handler=(module, f"{name}_command"), needs=_NEEDS.get(name, {}))
        sub.add_argument("--json", action="store_true", help="print one JSON object a line")
        sub.add_argument("--quiet", action="store_true", help="print only problems, and any JSON")
        return sub

    _add_run_commands(command)
    _add_match_commands(command)
    _add_position_commands(command)
    _add_exchange_commands(command)
    listing = command("list", "listing", "what exists, with options and defaults")
    listing.add_argument("what", type=str.lower, choices=["games", "players", "learners", "jobs"])
    return parser


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    return build_parser().parse_args(argv)


def argument_warnings(arguments: argparse.Namespace) -> Iterator[str]:
    """About arguments that are probably mistakes. Scripts pass them, so they are not refused."""
    given = vars(arguments)
    for name, value in given.items():
        if value == "" and name not in _MAY_BE_EMPTY:  # as from a shell variable that is not set
            yield f"the argument for {name} is empty"
    for name, other in arguments.needs.items():
        if given[name] and not given[other]:
            yield f"--{name.replace('_', '-')} does nothing without --{other}"
