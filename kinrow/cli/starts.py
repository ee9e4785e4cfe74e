"""The arguments that give `analyze` and `play` their position and their player."""

from argparse import ArgumentParser, Namespace
from typing import Any

from kinrow.cli.flags import add_optional_player, add_position
from kinrow.games.names import GAME_HELP


def add_start(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="GAME|FILE", help=f"a record, or a game {GAME_HELP}")
    add_optional_player(parser)
    add_position(parser)
    add("--before", metavar="N", help="the record's position before move N (default: its last)")
    add("--number", metavar="N", help="which game of the file (default 1)")
    add("--game", metavar="GAME", help="for a file that does not name its game")


def start_options(arguments: Namespace) -> dict[str, Any]:
    """Returns the arguments that `find_start` takes, but for the seed."""
    names = ("source", "player", "moves", "before", "number", "game")
    return {name: getattr(arguments, name) for name in names}
