"""export and import."""

from argparse import Namespace
from pathlib import Path

from kinrow.cli.output import emit
from kinrow.common.errors import InputError
from kinrow.common.outputs import check_output, is_standard_output, is_stream, write_output
from kinrow.games.names import find_game
from kinrow.models import files
from kinrow.models.patterns import VoteModel
from kinrow.models.patterns.forest_xml import forest_to_xml, read_forest


def export_command(arguments: Namespace) -> None:
    model, out = files.load_model(Path(arguments.model)), Path(arguments.xml)
    if not isinstance(model, VoteModel):
        raise InputError(
            f"{arguments.model} is a {model.kind} model; the XML holds trees that vote, which a "
            "forest with leaves: id3 has"
        )
    check_output(out, [arguments.model])
    if out.suffix.lower() != ".xml" and not is_stream(out):
        raise InputError(f"{out}: name a file that ends in .xml")
    write_output(out, forest_to_xml(model))
    if not is_standard_output(out):
        emit(arguments, {"xml": str(out)}, [f"Wrote {out}"])


def import_command(arguments: Namespace) -> None:
    out = Path(arguments.model)
    if out.suffix.lower() != ".npz" or out.exists():
        raise InputError(f"{out}: name a new file that ends in .npz")
    model = read_forest(Path(arguments.xml), find_game(arguments.game) if arguments.game else None)
    files.save(out, model, {})
    emit(
        arguments, {"model": str(out), "game": model.game.name}, [f"Wrote {out}, for {model.game}"]
    )
