"""Results on standard output: as words, as JSON or as CSV."""

import csv
import io
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from kinrow.common.errors import InputError
from kinrow.common.json_text import to_json
from kinrow.common.outputs import check_output, is_standard_output, write_output
from kinrow.common.text import argument


def emit(arguments: Namespace, record: Mapping[str, Any], lines: Iterable[str]) -> None:
    if getattr(arguments, "csv", None) == "-":
        return
    if arguments.json:
        print(to_json(record), flush=True)
    elif not arguments.quiet:  # in one write, which `head -1` cannot cut short
        print("".join(f"{line}\n" for line in lines), end="", flush=True)


def check_csv(arguments: Namespace, inputs: Iterable[str | Path] = ()) -> None:
    """Call it before the work, so that none is wasted."""
    if arguments.csv is None:
        return
    path = Path(arguments.csv)
    if arguments.csv != "-":
        if path.suffix.lower() in (".npz", ".yaml"):
            raise InputError(f"--csv {path}: name a CSV file, not a model or a job")
        argument("--csv", check_output, path, inputs)
    if arguments.csv == "-" or is_standard_output(path):
        arguments.csv = "-"
        if arguments.json:
            raise InputError("--csv and --json both want standard output; give --csv a FILE")


def _cell(value: object) -> object:
    """A spreadsheet would run text that begins like a formula."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value
    return value


def emit_csv(arguments: Namespace, rows: Sequence[Mapping[str, Any]]) -> None:
    if arguments.csv is None:
        return
    columns = list(dict.fromkeys(column for row in rows for column in row))
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    if arguments.csv == "-":
        print(table.getvalue(), end="")
    else:
        write_output(Path(arguments.csv), table.getvalue())
