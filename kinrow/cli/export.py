"""The `export` command."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kinrow.cli.output import Output
from kinrow.common.outputs import is_standard_output
from kinrow.models.patterns.forest_xml import export_forest


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="DIR|MODEL")
    parser.add_argument("xml", metavar="XML")


def run(arguments: Namespace, output: Output) -> None:
    export_forest(Path(arguments.model), out := Path(arguments.xml))
    if not is_standard_output(out):
        output.emit({"xml": str(out)}, [f"Wrote {out}"])
