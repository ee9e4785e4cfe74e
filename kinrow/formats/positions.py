"""Reads a file of positions or openings, which is a list, a table or any file of records."""

from collections.abc import Iterator
from pathlib import Path

from kinrow.common.errors import InputError
from kinrow.common.reading import decode_text, read_bytes, unpacked
from kinrow.common.text import argument
from kinrow.formats.lists.entries import ListEntry, Warn, read_entries
from kinrow.formats.record import Record
from kinrow.formats.records import FORMATS, format_of
from kinrow.games.base import Game

MAX_BYTES = 64 * 2**20
MAX_LINE = 20_000


def _of_record(number: int, record: Record, game: Game) -> ListEntry:
    entry = ListEntry(number, record.game or game, [turn.move for turn in record.turns])
    entry.error, entry.unit = record.error, "game"
    try:
        if not record.error:
            record.checked_game("an opening or a position", holds_start=True)
        if start := record.start:
            entry.diagram = game.write_diagram(list(start.stones.values()), start.to_move or 0)
    except InputError as error:
        entry.error = str(error)
    return entry


def _entries(data: bytes, path: Path, game: Game, warn: Warn, scored: bool) -> Iterator[ListEntry]:
    data = unpacked(data, MAX_BYTES)
    form = format_of(data, path)
    if form is FORMATS["moves"]:
        return read_entries(decode_text(data).text, game, MAX_LINE, warn, scored)
    return (_of_record(n, record, game) for n, record in enumerate(form.read(data, game), 1))


def read_positions(path: Path, game: Game, warn: Warn, scored: bool = True) -> list[ListEntry]:
    """Returns a file's entries. `scored` says whether scores are expected after the moves."""
    data = read_bytes(path, MAX_BYTES, "a file of positions")
    entries = argument(
        str(path),
        lambda: list(_entries(data, path, game, lambda text: warn(f"{path}: {text}"), scored)),
    )
    if not entries:
        raise InputError(f"{path} holds no positions; write one on each line, as its moves")
    for entry in entries:
        own = entry.game
        if (type(own), own.width, own.height) != (type(game), game.width, game.height):
            entry.error = entry.error or f"it is of {own}, not {game}"
        entry.game, entry.source = game, str(path)
    return entries
