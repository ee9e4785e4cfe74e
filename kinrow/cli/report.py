"""The `report` command."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from kinrow.cli.output import Output
from kinrow.common.errors import InputError
from kinrow.report.run_page import write_report
from kinrow.store.status import run_folders


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("dirs", nargs="+", metavar="DIR", help="a run or a sweep")
    parser.add_argument("--out", metavar="FILE", help="default report.html, in DIR if there is one")


def run(arguments: Namespace, output: Output) -> None:
    paths = list(map(Path, arguments.dirs))
    folders = [folder for path in paths for folder in run_folders(path)]
    out = Path(arguments.out or (paths[0] if len(paths) == 1 else Path()) / "report.html")
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {out}: name a file that ends in .html")
    write_report(folders, out)
    output.emit({"report": str(out)}, [f"Wrote {out}"])
