"""The `records` command."""

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from kinrow.cli.flags import (
    add_csv,
)
from kinrow.cli.output import Output
from kinrow.cli.starts import warn
from kinrow.common.errors import InputError
from kinrow.common.outputs import check_output, is_standard_output, output_file
from kinrow.common.results import CsvTable
from kinrow.common.text import argument, counted, one_line
from kinrow.formats.npz import DatasetWriter, check_replaceable, record_rows
from kinrow.formats.record import PLAYERS, Record
from kinrow.formats.records import FORMATS, Format, format_named_by, read_records
from kinrow.games.base import Game
from kinrow.games.names import find_game


def _all_records(files: list[str], game: Game | None) -> Iterator[tuple[str, int, Record]]:
    """A file that cannot be read counts as one record with an error."""
    for file in files:
        number = 0
        try:
            for number, record in enumerate(read_records(Path(file), game), 1):
                yield file, number, record
        except InputError as error:
            yield file, number + 1, Record(error=str(error).removeprefix(f"{file}: "))


def _fields(file: str, number: int, record: Record) -> dict[str, Any]:
    return {
        "file": file,
        "number": number,
        "game": record.game.name if record.game else None,
        "moves": len(record.written_turns),
        "winner": record.winner,
        "score": record.score,
        "finished": record.finished,
        "result": record.result or None,
        "first": record.names[0] or None,
        "second": record.names[1] or None,
        "error": record.error,
        "rules": record.info.get("rules"),
        "handicap": int(record.info.get("handicap", 0)) or None,
        "date": record.info.get("date"),
        "warning": "; ".join(record.warnings) or None,
    }


def _words(record: Record) -> str:
    parts = [str(record.game), counted(len(record.written_turns), "move")]
    if record.winner is not None:
        parts.append(f"won by {PLAYERS[record.winner]}")
    else:
        parts.append("drawn" if record.outcome.drawn else "no result")
    if record.score is not None:
        parts.append(f"{record.score:+g} on the board")
    return ", ".join(parts) + (f" (recorded: {one_line(record.result)})" if record.result else "")


class _Conversion:
    """Collects the converted games, since a header may have to count them."""

    def __init__(self, form: Format, out: Path | None) -> None:
        self.form = form
        self.out = out  # None for standard output
        self._games: list[bytes] = []
        self._years: set[str] = set()
        self._losses: Counter[str] = Counter()

    def add(self, record: Record) -> None:
        try:
            self._games.append(self.form.write(record))
        except InputError as error:
            record.error = str(error)
            return
        self._losses.update(self.form.loses(record))
        self._years.add(record.info.get("date", "")[:4])

    def finish(self) -> None:
        if not self._games:
            return
        year = self._years.pop() if len(self._years) == 1 else "0"
        header = self.form.header(len(self._games), int(year) if year.isdecimal() else None)
        if self.out:
            with output_file(self.out) as file:
                file.writelines([header, *self._games])
        else:
            sys.stdout.buffer.writelines([header, *self._games])
        if self._losses:
            lost = ", ".join(f"{name} ({counted(n, 'game')})" for name, n in self._losses.items())
            warn(f"the format {self.form.name} has no place for: {lost}")


class _DatasetConversion:
    """Writes the positions of the games that have a result."""

    def __init__(self, out: Path | None) -> None:
        if out:
            argument("--out", check_replaceable, out)
        self.out = out
        self._writer: DatasetWriter | None = None
        self._games = self._undecided = 0

    def add(self, record: Record) -> None:
        if record.moves_inferred:
            raise InputError(
                "a data set needs the moves that were played, and the UCI form gives only boards"
            )
        if not (record.game and record.turns and record.outcome.is_decided):
            self._undecided += 1
            return
        try:
            rows = record_rows(record, self._games)
        except InputError as error:
            record.error = str(error)
            return
        self._writer = self._writer or DatasetWriter(record.game, self.out)
        first, game = self._writer.game, record.game
        if (game.identity[0], game.observation_shape) != (
            first.identity[0],
            first.observation_shape,
        ):
            record.error = f"a data set holds one game and size, and this one began with {first}"
            return
        self._writer.add(rows)
        self._games += 1

    def finish(self) -> None:
        if self._undecided:
            left_out = counted(self._undecided, "game")
            warn(f"left out for having no result or no moves: {left_out}")
        if not self._writer:
            raise InputError("no game is left for the data set, so none was written")
        target = output_file(self.out) if self.out else nullcontext(sys.stdout.buffer)
        with self._writer, target as file:
            self._writer.write_to(file)


def _conversion(arguments: Namespace, output: Output) -> _Conversion | _DatasetConversion | None:
    """Checks the outputs before any file is read."""
    out = Path(arguments.out) if arguments.out else None
    if not (arguments.to or out):
        return None
    form = None
    if (arguments.to or Path(arguments.out).suffix[1:].lower()) != "npz":
        form = FORMATS[arguments.to] if arguments.to else format_named_by(Path(arguments.out))
        form.check_writable()
    if out:
        argument("--out", check_output, out, arguments.files)
        if arguments.csv not in (None, "-") and out.resolve() == Path(arguments.csv).resolve():
            raise InputError(f"--out and --csv both name {out}; name two files")
        out = None if is_standard_output(out) else out
    if out is None and (arguments.json or output.is_taken):
        raise InputError("--to and --json or --csv both want standard output; give --out FILE")
    if not (form or out) and sys.stdout.isatty():
        raise InputError("a data set is not text; give --out FILE.npz")
    return _Conversion(form, out) if form else _DatasetConversion(out)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files", nargs="+", metavar="FILE", help="SGF, PSQ, PGN, GGF, WTHOR, RIF, GIB or move lists"
    )
    add("--game", help="for lists of moves that do not name theirs, and PSQ's rule")
    add(
        "--to",
        type=str.lower,
        choices=["sgf", "psq", "pgn", "ggf", "wthor", "moves", "npz"],
        help="convert them",
    )
    add("--out", metavar="FILE", help="for the converted games (default: standard output)")
    add_csv(parser)


def run(arguments: Namespace, output: Output) -> None:
    table, conversion = CsvTable(arguments.csv, arguments.files), _conversion(arguments, output)
    game = find_game(arguments.game) if arguments.game else None
    count = faults = 0
    for file, number, record in _all_records(arguments.files, game):
        if conversion and not record.error:
            conversion.add(record)
        count, faults = count + 1, faults + bool(record.error)
        for problem in filter(None, [*record.warnings, record.error]):
            warn(f"{file}, game {number}: {problem}")
        row = _fields(file, number, record)
        table.add(row)
        if not conversion or conversion.out:
            output.emit(row, [f"{file}, game {number}: {_words(record)}"] * (not record.error))
    table.write()
    if conversion:
        conversion.finish()
    if faults:
        raise InputError(f"{faults:,} of {counted(count, 'record')} had a fault")
