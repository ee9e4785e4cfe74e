"""records."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from kinrow.cli.output import check_csv, emit, emit_csv
from kinrow.core.disk import replacing
from kinrow.core.errors import InputError
from kinrow.formats.record import Record, one_line
from kinrow.formats.records import FORMATS, format_named_by, read_records
from kinrow.games.base import Game
from kinrow.games.names import find_game
from kinrow.ui.progress import display
from kinrow.ui.words import counted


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
        "moves": len(record.turns),
        "winner": record.winner,
        "score": record.score,
        "finished": record.finished,
        "result": record.result or None,
        "first": record.names[0] or None,
        "second": record.names[1] or None,
        "error": record.error,
    }


def _words(record: Record) -> str:
    parts = [str(record.game), counted(len(record.turns), "move")]
    if record.winner is not None:
        parts.append(f"won by the {('first', 'second')[record.winner]} player")
    else:
        parts.append("drawn" if record.finished or record.drawn else "no result")
    if record.score is not None:
        parts.append(f"{record.score:+g} on the board")
    return ", ".join(parts) + (f" (recorded: {one_line(record.result)})" if record.result else "")


def records_command(arguments: Namespace) -> None:
    check_csv(arguments)
    out = Path(arguments.out) if arguments.out else None
    form = FORMATS[arguments.to] if arguments.to else format_named_by(out) if out else None
    listed = not form or out is not None
    if not listed and (arguments.json or arguments.csv == "-"):
        raise InputError("--to and --json or --csv both want standard output; give --out FILE")
    if out and out.exists() and any(Path(f).exists() and out.samefile(f) for f in arguments.files):
        raise InputError(f"--out {out} is one of the files to read; name another")
    game = find_game(arguments.game) if arguments.game else None
    rows, written = [], []
    for file, number, record in _all_records(arguments.files, game):
        if form and not record.error:
            try:
                written.append(form.write(record))
            except InputError as error:
                record.error = str(error)
        rows.append(_fields(file, number, record))
        if record.error:
            display(quiet=True).warn(f"{file}, game {number}: {record.error}")
        if listed:
            emit(
                arguments,
                rows[-1],
                [f"{file}, game {number}: {_words(record)}"] * (not record.error),
            )
    emit_csv(arguments, rows)
    if form and written and out:
        with replacing(out) as target:
            target.write(form.joined(written))
    elif form and written:
        sys.stdout.buffer.write(form.joined(written))
    if faults := sum(bool(row["error"]) for row in rows):
        raise InputError(f"{faults:,} of {counted(len(rows), 'record')} had a fault")
