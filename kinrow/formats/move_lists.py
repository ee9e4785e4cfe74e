"""Reads and writes records of any game as lists of moves, with a game on each line:

game: ants
seed=7 a10-b9 b3-a4 winner=0
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from kinrow.common.errors import InputError
from kinrow.common.reading import decode_text
from kinrow.common.text import one_line
from kinrow.formats.lists.entries import ListEntry, Warn, read_entries
from kinrow.formats.lists.winners import read_numbering
from kinrow.formats.record import PLAYERS, Record
from kinrow.formats.replay import MAX_MOVES, SetUp
from kinrow.formats.results import GameResult
from kinrow.games.base import Game

MAX_LINE = 20 * MAX_MOVES
_SAMPLE = 200  # games that are replayed for each number in a column of winners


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


def _numbered_results(entries: Iterable[ListEntry], warn: Warn) -> dict[float, GameResult]:
    """Returns what the numbers in a table's column of winners or results mean."""
    numbers: Counter[float] = Counter()
    boards: Counter[tuple[float, int | None]] = Counter()
    names_winners = False
    for entry in entries:
        if (number := entry.result_number) is not None:
            numbers[number] += 1
            names_winners |= "winner" in entry.cells
            if numbers[number] <= _SAMPLE:
                record = _record(replace(entry, result=GameResult()))
                if record.finished:
                    boards[number, record.board_winner] += 1
    results = read_numbering(numbers, boards, names_winners)
    advice = "write black, white or draw"
    if names_winners and len(results) < len(numbers):
        warn(f"its finished games do not show what each number of a winner means; {advice}")
    elif names_winners and not boards:
        meanings = ", ".join(f"{n:g} for {_side(results[n])}" for n in sorted(results))
        warn(f"no game is played out, so its winners are taken as {meanings}; if not, {advice}")
    return results


def _side(result: GameResult) -> str:
    return "a draw" if result.winner is None else PLAYERS[result.winner]


def read(data: bytes, game: Game | None) -> Iterator[Record]:
    """Yields the records. Warnings about the file as a whole go with the first."""
    warnings: list[str] = []
    text, numbered = decode_text(data).text, None
    for entry in read_entries(text, game, MAX_LINE, warnings.append):
        if entry.result_number is not None:
            if numbered is None:
                entries = read_entries(text, game, MAX_LINE, lambda warning: None)
                numbered = _numbered_results(entries, warnings.append)
            entry.result = numbered.get(entry.result_number, entry.result)
        record = _record(entry)
        record.warnings[:0] = warnings
        warnings.clear()
        yield record


def write(record: Record) -> bytes:
    game, stated = record.checked_game("a list of moves", holds_start=True), record.stated
    if not stated.is_given and record.winner != record.board_winner:
        stated = record.outcome  # dead stones decide it, and a list has every stone alive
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
