"""Reads the command line. It imports nothing heavy, so that `--help` is quick."""

import argparse
import re
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

from kinrow.cli.arguments import exchange, matches, positions, runs, studies
from kinrow.common.errors import InputError
from kinrow.version import VERSION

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
        sub.set_defaults(handler=(module, f"{name}_command"), needs={})
        sub.add_argument("--json", action="store_true", help="print one JSON object a line")
        sub.add_argument("--quiet", action="store_true", help="print only problems, and any JSON")
        return sub

    for group in (runs, matches, positions, exchange, studies):
        group.add_commands(command)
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
