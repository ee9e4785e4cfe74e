"""Replays the games in some files, and converts them to another format if that is asked for."""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, BinaryIO

from pydantic import Field

from kinrow.common.errors import InputError, SettingError, blaming
from kinrow.common.fields import choice
from kinrow.common.outputs import STANDARD_OUTPUT, check_output, is_standard_output, output_file
from kinrow.common.results import CsvTable, Result
from kinrow.common.specs import AS_LIST, CsvFile, Flag, OutputFile, PathText, Spec
from kinrow.common.text import counted
from kinrow.common.watcher import Watcher
from kinrow.formats.npz import DatasetWriter, check_replaceable, record_rows
from kinrow.formats.record import Record
from kinrow.formats.records import FORMATS, Format, format_named_by, read_records
from kinrow.games.base import Game
from kinrow.games.names import find_game

_WRITABLE = [*(name for name, form in FORMATS.items() if form.encode), "npz"]


class RecordsSpec(Spec):
    files: Annotated[list[PathText], Field(min_length=1), AS_LIST, Flag("FILE", positional=True)]
    """SGF, PSQ, PGN, GGF, WTHOR, RIF, GIB or lists of moves"""
    game: Annotated[Any, Flag("GAME")] = None
    """for lists of moves that do not name theirs, and for the rule of Gomoku"""
    to: Annotated[Annotated[str, choice(*_WRITABLE)] | None, Flag("FORMAT")] = None
    """convert the games to sgf, psq, pgn, ggf, wthor, moves or npz (default: as --out is named)"""
    out: OutputFile = None
    """for the converted games (default: standard output)"""
    csv: CsvFile = None


@dataclass(frozen=True)
class RecordSummary(Result):
    file: str
    number: int  # of the game in its file, from 1
    game: str | None
    moves: int
    winner: int | None
    score: float | None  # on the final board
    finished: bool
    result: str | None  # as it was recorded
    first: str | None
    second: str | None
    error: str | None
    rules: str | None
    handicap: int | None
    date: str | None
    warning: str | None

    @staticmethod
    def of(file: str, number: int, record: Record) -> "RecordSummary":
        return RecordSummary(
            file=file,
            number=number,
            game=record.game.name if record.game else None,
            moves=len(record.written_turns),
            winner=record.winner,
            score=None if record.final_score is None else record.final_score + 0.0,  # never -0.0
            finished=record.finished,
            result=record.result or None,
            first=record.names[0] or None,
            second=record.names[1] or None,
            error=record.error,
            rules=None if record.source == "gib" else record.info.get("rules"),  # GIB names none
            handicap=int(record.info.get("handicap", 0)) or None,
            date=record.info.get("date"),
            warning="; ".join(record.warnings) or None,
        )


def _all_records(files: list[str], game: Game | None) -> Iterator[tuple[str, int, Record]]:
    """Yields each game with its file and number. An unreadable file is one game with an error."""
    for file in files:
        number = 0
        try:
            for number, record in enumerate(read_records(Path(file).expanduser(), game), 1):
                yield file, number, record
        except InputError as error:
            yield file, number + 1, Record(error=str(error).removeprefix(f"{file}: "))


def _opened(out: Path | None) -> AbstractContextManager[BinaryIO]:
    return output_file(out) if out else nullcontext(sys.stdout.buffer)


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

    def finish(self, watcher: Watcher) -> None:
        if not self._games:
            return
        year = self._years.pop() if len(self._years) == 1 else "0"
        header = self.form.header(len(self._games), int(year) if year.isdecimal() else None)
        with _opened(self.out) as file:
            file.writelines([header, *self._games])
        if self._losses:
            lost = ", ".join(f"{name} ({counted(n, 'game')})" for name, n in self._losses.items())
            watcher.warn(f"the format {self.form.name} has no place for: {lost}")


class _DatasetConversion:
    """Writes the positions of the games that have a result."""

    def __init__(self, out: Path | None) -> None:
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

    def finish(self, watcher: Watcher) -> None:
        if self._undecided:
            left_out = counted(self._undecided, "game")
            watcher.warn(f"left out for having no result or no moves: {left_out}")
        if not self._writer:
            raise InputError("no game is left for the data set, so none was written")
        with self._writer, _opened(self.out) as file:
            self._writer.write_to(file, compressed=True)  # it is nearly all zeros


def _conversion(spec: RecordsSpec) -> _Conversion | _DatasetConversion | None:
    """Returns the conversion that is asked for, once its output has been checked."""
    if not spec.out:
        if spec.to:
            raise SettingError("out", "name a file for the converted games")
        return None
    named = Path(spec.out).expanduser()
    is_dataset = (spec.to or named.suffix[1:].lower()) == "npz"
    out = None if spec.out == STANDARD_OUTPUT or is_standard_output(named) else named
    if out:
        with blaming("out"):
            check_output(out, [Path(file).expanduser() for file in spec.files])
            if is_dataset:
                check_replaceable(out)
    if is_dataset:
        if not out and sys.stdout.isatty():
            raise InputError("a data set is not text; give --out FILE.npz")
        return _DatasetConversion(out)
    form = FORMATS[spec.to] if spec.to else format_named_by(named)
    form.check_writable()
    return _Conversion(form, out)


def check_records(spec: RecordsSpec, watcher: Watcher) -> Iterator[tuple[Record, RecordSummary]]:
    """Yields each game, whether or not it has an error, and then writes the outputs."""
    table, conversion = CsvTable(spec.csv, spec.files), _conversion(spec)
    game = find_game(spec.game) if spec.game else None
    with table:
        for file, number, record in _all_records(spec.files, game):
            if conversion and not record.error:
                conversion.add(record)
            for problem in filter(None, [*record.warnings, record.error]):
                watcher.warn(f"{file}, game {number}: {problem}")
            table.add(summary := RecordSummary.of(file, number, record))
            yield record, summary
    if conversion:
        conversion.finish(watcher)
