"""The `export` command."""

from pathlib import Path

from kinrow.cli.output import Output
from kinrow.common.outputs import is_standard_output
from kinrow.exporting.files import ExportSpec, export_model

SPEC = ExportSpec


def run(spec: ExportSpec, output: Output) -> None:
    exported = export_model(spec)
    if not is_standard_output(Path(spec.file)):
        output.emit(exported, [f"Wrote {spec.file}"])
