"""Reads the command line. Only the chosen command's module is imported, so `--help` is quick."""

import argparse
import re
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any, NoReturn

from kinrow.common.errors import InputError
from kinrow.version import VERSION

# Each has a module of its name here, with a SPEC and `run(spec, output)`. A command that must start
# sooner than pydantic can has `add_arguments(parser)` and `run(arguments, output)` instead.
COMMANDS = {
    "train": "train a player for a game, in a given time",
    "run": "run a job, or carry it on",
    "check": "validate a job and print it with every default, or test a game",
    "status": "the state of a run, or a table of a sweep's runs",
    "report": "one HTML page for a run, or for several side by side",
    "compare": "runs grouped by their settings, with seeds pooled",
    "match": "play A against B",
    "eval": "score models, runs, sweeps or checkpoints",
    "promote": "replace a champion by a model that proves stronger, or else exit 1",
    "openings": "make distinct openings that a player finds even",
    "analyze": "the move, value and line that a player finds",
    "review": "judge each move of a recorded game",
    "perft": "count move sequences",
    "play": "play against a player, in the terminal or a browser",
    "solve": "the exact result of a position, or of each in a file",
    "records": "replay and check game records, or convert them",
    "engine": "serve a player over its game's default protocol",
    "export": "write a network as ONNX, or a forest of ID3 trees as Loos's XML",
    "import": "make a model from Loos's XML",
    "reproduce": "repeat the studies, and check their claims",
    "list": "what exists, with options and defaults",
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


def _add_arguments(parser: argparse.ArgumentParser, name: str, with_help: bool) -> None:
    from kinrow.cli.flags import add_spec

    command = import_module(f"kinrow.cli.{name}")
    parser.set_defaults(run=command.run, spec=None, needs={}, outputs=[])
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    parser.add_argument("--quiet", action="store_true", help="print only problems, and any JSON")
    if hasattr(command, "SPEC"):
        add_spec(parser, command.SPEC, with_help)
    else:
        command.add_arguments(parser)


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="kinrow",
        description="Trains and measures board-game players.",
        epilog="Start with: kinrow train connect4 --time 1m",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="the version and the code path")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name in argv[:1]:
            _add_arguments(command, name, with_help=bool({"-h", "--help"} & set(argv)))
    return parser.parse_args(argv)


def flag_name(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def argument_warnings(arguments: argparse.Namespace) -> Iterator[str]:
    """Names the arguments that are probably mistakes. Scripts pass them, so they are allowed."""
    given = vars(arguments)
    for name, value in given.items():
        if value == "" and name not in _MAY_BE_EMPTY:  # as from a shell variable that is not set
            yield f"the argument for {name} is empty"
    for name, other in arguments.needs.items():
        if given[name] and not given[other]:
            yield f"{flag_name(name)} does nothing without {flag_name(other)}"
