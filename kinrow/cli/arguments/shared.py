"""Arguments that several commands take."""

import argparse
from collections.abc import Callable
from typing import Any

from kinrow.common import text
from kinrow.common.errors import InputError
from kinrow.common.limits import MAX_WORKERS

GAME = "as in gomoku:10, connect4 or mnk:6x5,k=4; see `kinrow list games`"
PLAYER = "as in heuristic:depth=4 or runs/gomoku10:time=100ms; see `kinrow list players`"


def reading(read: Callable[..., Any], *bounds: Any) -> Callable[[str], Any]:
    def convert(value: str) -> Any:
        try:
            return read(value, *bounds)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers",
        type=reading(text.whole, 1, MAX_WORKERS),
        metavar="N",
        help="processes (default: the cores available)",
    )


def add_seed(parser: argparse.ArgumentParser, default: int | None = 0) -> None:
    shown = "a new one each time" if default is None else default
    parser.add_argument(
        "--seed", type=reading(text.whole), default=default, metavar="S", help=f"default {shown}"
    )


def add_position(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--moves", default="", help='the moves so far, as in "e5 f6"')


def add_csv(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--csv", nargs="?", const="-", metavar="FILE", help="write CSV, to standard output or FILE"
    )


# Adds a command, given its name, the module of kinrow.cli that runs it, and a summary.
Command = Callable[[str, str, str], argparse.ArgumentParser]


def needs(parser: argparse.ArgumentParser, **others: str) -> None:
    """Names the flags that would do nothing without another."""
    parser.set_defaults(needs=others)
