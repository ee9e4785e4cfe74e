"""The `import` command."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kinrow.cli.output import Output
from kinrow.common.errors import InputError
from kinrow.games.names import find_game
from kinrow.models import files
from kinrow.models.patterns.forest_xml import read_forest


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("xml", metavar="XML")
    add("model", metavar="MODEL", help="the .npz to write")
    add("--game", help="needed unless kinrow wrote the file")


def run(arguments: Namespace, output: Output) -> None:
    out = Path(arguments.model)
    if out.suffix.lower() != ".npz" or out.exists():
        raise InputError(f"{out}: name a new file that ends in .npz")
    model = read_forest(Path(arguments.xml), find_game(arguments.game) if arguments.game else None)
    files.save(out, model, {})
    output.emit({"model": str(out), "game": model.game.name}, [f"Wrote {out}, for {model.game}"])
