"""The `status` command."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kinrow.cli.flags import reading
from kinrow.cli.output import Output
from kinrow.common.results import CSV_HELP
from kinrow.common.text import path_text
from kinrow.report.status import statuses
from kinrow.report.words import status_lines
from kinrow.store.run_folder import RunFolder


def add_arguments(parser: ArgumentParser) -> None:
    path = reading(path_text)
    parser.add_argument("dir", type=path, metavar="DIR", help="a run or a sweep")
    parser.add_argument("--csv", type=path, nargs="?", const="-", metavar="FILE", help=CSV_HELP)
    parser.set_defaults(outputs=["csv"])


def run(arguments: Namespace, output: Output) -> None:
    found = statuses(arguments.dir, arguments.csv)
    for status in found:
        output.emit(status, status_lines(status) if status.settings is None else ())
    members = [RunFolder(Path(each.dir)) for each in found if each.settings is not None]
    if members and output.wants_words:
        from kinrow.report.sweeps import sweep_lines  # late, since it imports every learner

        heading = ["", f"{arguments.dir} also holds a sweep:"] if len(members) < len(found) else []
        output.say(heading + sweep_lines(members))
