"""A result is an object, whose fields are also its line of JSON and its row of a table."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from kinrow.common.errors import InputError, blaming
from kinrow.common.outputs import check_output, write_output

CSV_HELP = "write CSV, to standard output or FILE"

Row = dict[str, Any]

# The names of the two values in a pair, by the end of the pair's own name.
_PAIRS = {"interval": ("low", "high"), "bounds": ("low", "high"), "move_seconds": ("a", "b")}


def omitted_if_none() -> Any:
    """Declares a field that JSON leaves out while it is None."""
    return field(default=None, metadata={"omitted": True})


def inlined(*without: str) -> Any:
    """Declares a field that holds another result, or None. The other's fields count as this one's
    own, except those named."""
    return field(default=None, metadata={"omitted": True, "without": without})


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, Result):
        return value.json_fields()
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value


@dataclass(frozen=True)
class Result:
    """The base of what the public functions return, and the commands print."""

    def json_fields(self) -> Row:
        found: Row = {}
        for each in fields(self):
            value = _plain(getattr(self, each.name))
            if value is None and each.metadata.get("omitted"):
                continue
            if "without" in each.metadata:
                found |= {k: v for k, v in value.items() if k not in each.metadata["without"]}
            else:
                found[each.name] = value
        return found

    def row(self) -> Row:
        return flatten(self.json_fields())

    if not TYPE_CHECKING:  # or the type checker would accept any attribute

        def __getattr__(self, name: str) -> Any:
            for each in fields(self):
                if "without" in each.metadata and (inner := vars(self).get(each.name)):
                    return getattr(inner, name)
            raise AttributeError(f"{type(self).__name__} has no field {name!r}")


def _cells(name: str, value: object) -> Iterator[tuple[str, object]]:
    ends = next((ends for key, ends in _PAIRS.items() if name.endswith(key)), None)
    if ends and (value is None or isinstance(value, list | tuple)):
        value = dict(zip(ends, value or (None, None), strict=True))
    if isinstance(value, list) and value and all(isinstance(each, Mapping) for each in value):
        value = {first[1]: dict(rest) for first, *rest in (each.items() for each in value)}
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _cells(f"{name}.{key}" if name else str(key), inner)
    elif isinstance(value, list | tuple):
        is_words = all(isinstance(each, str) for each in value)
        yield name, " ".join(value) if is_words else str(value)
    else:
        yield name, value


def flatten(record: Mapping[str, Any]) -> Row:
    """Joins nested names by dots, as in scores.random.interval.low. A run's `settings` keep their
    own dotted names, and `endings` are counted. The items of a list of objects are named by their
    first fields, as in standings.random.elo, and any other list becomes text."""
    row: Row = {}
    for name, value in record.items():
        if name == "settings":
            row |= {k: str(v) if isinstance(v, list | tuple) else v for k, v in value.items()}
        else:
            row.update(_cells(name, len(value) if name == "endings" else value))
    return row


def _text_cell(value: object) -> object:
    """A spreadsheet would run text that begins like a formula."""
    is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_formula else value


class CsvTable:
    """Collects the rows for `csv`, which is a file, "-" for standard output, or None for no table.
    It writes them as its block ends, so a failure or a stop keeps the rows so far."""

    def __init__(self, target: str | None, inputs: Iterable[str | Path] = ()) -> None:
        """Raises InputError for a file that will not do, so make it before the work."""
        self._target = target
        self._rows: list[Row] = []
        if target is not None and target != "-":
            with blaming("csv"):
                if Path(target).suffix.lower() in (".npz", ".yaml"):
                    raise InputError("name a CSV file, not a model or a job")
                check_output(Path(target), inputs)

    def add(self, result: Result | Row) -> None:
        if self._target is not None:
            self._rows.append(result.row() if isinstance(result, Result) else result)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.write()

    def write(self) -> None:
        if not (self._target and self._rows):
            return
        columns = list(dict.fromkeys(column for row in self._rows for column in row))
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(_text_cell, columns))
        writer.writerows([_text_cell(row.get(column)) for column in columns] for row in self._rows)
        if self._target == "-":
            print(text.getvalue(), end="")
        else:
            write_output(Path(self._target), text.getvalue())
