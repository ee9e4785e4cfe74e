"""Results on standard output: as words, as JSON or as CSV."""

import csv
import io
import json
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from kinrow.core.disk import write_text
from kinrow.core.errors import InputError


def emit(arguments: Namespace, record: Mapping[str, Any], lines: Iterable[str]) -> None:
    if getattr(arguments, "csv", None) == "-":
        return
    if arguments.json:
        print(json.dumps(record), flush=True)
    elif not arguments.quiet:
        for line in lines:
            print(line, flush=True)


def check_csv(arguments: Namespace) -> None:
    """Before the work, so that none is wasted."""
    if arguments.csv == "-" and arguments.json:
        raise InputError("--csv and --json both want standard output; give --csv a FILE")
    if arguments.csv not in (None, "-"):
        path = Path(arguments.csv)
        if path.is_dir() or not path.parent.is_dir() or path.suffix.lower() in (".npz", ".yaml"):
            raise InputError(f"--csv {path}: name a CSV file in a folder that exists")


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
        write_text(Path(arguments.csv), table.getvalue())
