"""The `export` command."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kinrow.cli.output import Output
from kinrow.common.errors import InputError
from kinrow.common.outputs import check_output, is_standard_output, is_stream, write_output
from kinrow.models import files
from kinrow.models.patterns import VoteModel
from kinrow.models.patterns.forest_xml import forest_to_xml


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="DIR|MODEL")
    add("xml", metavar="XML")


def run(arguments: Namespace, output: Output) -> None:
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
        output.emit({"xml": str(out)}, [f"Wrote {out}"])
