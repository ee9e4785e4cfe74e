"""The `import` command."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kinrow.cli.output import Output
from kinrow.models.patterns.forest_xml import import_forest


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("xml", metavar="XML")
    add("model", metavar="MODEL", help="the .npz to write")
    add("--game", help="needed unless kinrow wrote the file")


def run(arguments: Namespace, output: Output) -> None:
    out = Path(arguments.model)
    game = import_forest(Path(arguments.xml), out, arguments.game).game
    output.emit({"model": str(out), "game": game.name}, [f"Wrote {out}, for {game}"])
