"""The `perft` command."""

from argparse import ArgumentParser, Namespace

from kinrow.analysis.analyze import perft
from kinrow.cli.flags import add_position
from kinrow.cli.output import Output
from kinrow.games.names import GAME_HELP


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("game", metavar="GAME", help=GAME_HELP)
    parser.add_argument("depth", metavar="DEPTH")
    add_position(parser)


def run(arguments: Namespace, output: Output) -> None:
    count = perft(arguments.game, arguments.depth, arguments.moves)
    output.emit(count, [f"{count.nodes} nodes in {count.seconds:.3f} s"])
