"""The `perft` command."""

import time
from argparse import ArgumentParser, Namespace

from kinrow.cli.flags import (
    add_position,
)
from kinrow.cli.output import Output
from kinrow.common import text
from kinrow.games.names import GAME_HELP, find_game
from kinrow.native.rules import MAX_DEPTH


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("game", metavar="GAME", help=GAME_HELP)
    add("depth", metavar="DEPTH")
    add_position(parser)


def run(arguments: Namespace, output: Output) -> None:
    depth = text.argument("DEPTH", text.whole, arguments.depth, 0, MAX_DEPTH)
    position = find_game(arguments.game).after(arguments.moves).position
    started = time.perf_counter()
    nodes = position.perft(depth)
    seconds = time.perf_counter() - started
    output.emit({"nodes": nodes, "seconds": seconds}, [f"{nodes} nodes in {seconds:.3f} s"])
