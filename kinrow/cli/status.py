"""The `status` command."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kinrow.cli.flags import add_csv
from kinrow.cli.output import Output
from kinrow.common.results import CsvTable
from kinrow.report.status import statuses, sweep_lines
from kinrow.report.words import status_lines
from kinrow.store.run_folder import RunFolder


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("dir", metavar="DIR")
    add_csv(parser)


def run(arguments: Namespace, output: Output) -> None:
    with CsvTable(arguments.csv) as table:
        found = statuses(Path(arguments.dir))
        members = [RunFolder(Path(each.dir)) for each in found if each.settings is not None]
        for status in found:
            table.add(status)
            output.emit(status, status_lines(status) if status.settings is None else ())
    if members and not (arguments.json or output.is_taken):
        heading = ["", f"{arguments.dir} also holds a sweep:"] if len(members) < len(found) else []
        output.say(heading + sweep_lines(members))
