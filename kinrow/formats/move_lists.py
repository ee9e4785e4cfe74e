"""Reads and writes records of any game as lists of moves, with a game on each line:

game: ants
seed=7 a10-b9 b3-a4 winner=0
"""

from collections.abc import Iterator

from kinrow.common.errors import InputError
from kinrow.common.reading import decode_text
from kinrow.common.text import one_line
from kinrow.formats.lists.entries import ListEntry, read_entries
from kinrow.formats.record import Record
from kinrow.formats.replay import MAX_MOVES, SetUp
from kinrow.games.base import Game

MAX_LINE = 20 * MAX_MOVES


def _record(entry: ListEntry) -> Record:
    record = Record.of_moves(entry.game, entry.moves, entry.seed)
    record.stated, record.error = entry.result, entry.error
    record.moves_inferred = entry.moves_inferred
    record.names = one_line(entry.cells.get("first", "")), one_line(entry.cells.get("second", ""))
    record.describe(date=entry.cells.get("date"), event=entry.cells.get("event"))
    try:
        record.set_ups = [SetUp.of_state(entry.start())] if entry.diagram else []
    except InputError as error:
        record.error = str(error)
    return record.replay()


def read(data: bytes, game: Game | None) -> Iterator[Record]:
    """Yields the records. Warnings about the file as a whole go with the first."""
    warnings: list[str] = []
    for entry in read_entries(decode_text(data).text, game, MAX_LINE, warnings.append):
        record = _record(entry)
        record.warnings[:0] = warnings
        warnings.clear()
        yield record


def write(record: Record) -> bytes:
    game, stated = record.checked_game("a list of moves", holds_start=True), record.stated
    words = [f"seed={record.seed}"] * (game.has_chance or not record.turns)
    if start := record.start:
        try:
            diagram = game.write_diagram(list(start.stones.values()), start.to_move or 0)
        except InputError:
            raise InputError(f"a list of moves cannot hold set-up stones in {game}") from None
        words.append(f"board={diagram}")
    words += [turn.move for turn in record.written_turns]
    implied = record.finished and stated.is_decided and stated.winner == record.board_winner
    if stated.is_given and (game.can_be_cut_short or not implied):
        words.append(f"winner={'draw' if stated.drawn else str(stated.winner).lower()}")
    return f"game: {game}\n{' '.join(words)}\n".encode()
