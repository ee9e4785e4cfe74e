"""Turns the rows of a list or a table into entries. The file is surveyed first, and then read."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from unicodedata import normalize

from kinrow.common.errors import InputError, quoted
from kinrow.common.text import argument, whole
from kinrow.formats.lists import uci
from kinrow.formats.lists.moves import NUMBER, SplitLine, offset_moves, read_offsets, split_line
from kinrow.formats.lists.rows import Row, is_list_of_records, read_rows
from kinrow.formats.lists.survey import Survey
from kinrow.formats.results import GameResult, read_result
from kinrow.games.base import Game, State

_NOTE = re.compile(r"\b(seed|winner|board)=([^\s,;\"]*)", re.IGNORECASE)
_WINNERS = {"0": GameResult(winner=0), "1": GameResult(winner=1)}
_WINNERS |= {"draw": GameResult("draw", drawn=True), "none": GameResult("Void")}

Warn = Callable[[str], None]


@dataclass(slots=True)
class ListEntry:
    """A game, an opening or a position from a file. Its moves have not been tried yet."""

    line: int
    game: Game
    moves: list[str] = field(default_factory=list)
    diagram: str = ""  # of the board that the moves start from, if not the game's own
    seed: int = 0
    score: int | None = None  # for the side to move at the end
    result: GameResult = field(default_factory=GameResult)
    result_number: float | None = None  # which only the whole column can explain
    moves_inferred: bool = False  # from a board, so that they are not a game that was played
    is_solved: bool = False  # whether the result is that of perfect play
    cells: dict[str, str] = field(default_factory=dict)  # of a table: first, second, date, event
    error: str | None = None
    source: str = ""  # the file's name
    unit: str = "line"  # what `line` counts: lines, or the games of a file of records

    def __str__(self) -> str:
        return f"{self.source}, {self.unit} {self.line}"

    def start(self) -> State:
        if self.error:
            raise InputError(self.error)
        state = self.game.read_diagram(self.diagram) if self.diagram else self.game.start(self.seed)
        if state is None:
            raise InputError(f"{quoted(self.diagram)} is not a board of {self.game}")
        return state

    def state(self) -> State:
        """Returns the position after the moves. Raises InputError if the line is wrong."""
        state = self.start()
        for number, move in enumerate(self.moves, 1):
            skips = self.game.passes_unwritten and move != "pass"
            if skips and state.legal_moves() == ["pass"]:
                state.play("pass")
            argument(f"move {number}", state.play, move)
        return state


def _to_ascii(text: str) -> str:
    """Replaces full-width characters, minus signs and no-break spaces by their ASCII forms."""
    return text if text.isascii() else normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")


def _whole_score(text: str) -> int | None:
    """Reads a score that is a whole number. A spreadsheet may write -2 as (2) or 2-."""
    found = re.fullmatch(r"(\(?)([+-]?[0-9]{1,3})(?:[.,]0*)?([-)]?)", _to_ascii(text).strip("'="))
    return (-abs(int(found[2])) if found[3] else int(found[2])) if found else None


def _read_result(entry: ListEntry, is_note: bool) -> None:
    """Reads a result. A number in a column is left for `winners` to judge."""
    cells = entry.cells
    text = cells.get("winner") or cells.get("result", "")
    number = str(_whole_score(text) or _to_ascii(text))
    if not is_note and NUMBER.fullmatch(number):
        entry.result, entry.result_number = GameResult(text), float(number.replace(",", "."))
    elif "winner" in cells and text.lower() in _WINNERS:
        entry.result = _WINNERS[text.lower()]
    else:
        entry.result = read_result(text)


def _read_notes(entry: ListEntry, cells: dict[str, str], text: str) -> None:
    """Reads a table's other columns, and words such as seed=7."""
    notes = {key.lower(): value for key, value in _NOTE.findall(text)}
    if notes.get("winner", "0").lower() not in _WINNERS:
        raise InputError(f"winner: {quoted(notes['winner'])} is not 0, 1, draw or none")
    entry.cells = cells = {name: cell for name, cell in cells.items() if cell} | notes
    entry.diagram = notes.get("board", "")
    _read_result(entry, is_note="winner" in notes)
    entry.seed = argument("seed", whole, cells.get("seed", 0))
    entry.score = _whole_score(cells.get("score", ""))


def _read_ending(entry: ListEntry, words: list[str]) -> None:
    """Reads the score or the result that follows the moves."""
    numbers = [word for word in words if NUMBER.fullmatch(word)]
    if len(numbers) == 1 and entry.score is None:
        entry.score = _whole_score(numbers[0])
    result = read_result(" ".join(word for word in words if word not in numbers))
    ends_early = re.match("resign|forfeit", result.text.lower())  # but it names no side
    if (result.is_decided or ends_early) and not entry.result.is_given:
        entry.result = result


def _read_row(row: Row, entry: ListEntry, survey: Survey) -> SplitLine | None:
    """Fills in what needs no other row. Returns the line's words, unless it is a whole position."""
    if row.error:
        raise InputError(row.error)
    game, text = row.game, _to_ascii(row.text)
    if row.cells or "=" in text:
        _read_notes(entry, row.cells or {}, text)
        text = _NOTE.sub(" ", text)
    if not text.strip():
        if row.cells or not (entry.diagram or "seed" in entry.cells):
            raise InputError("its moves are empty")
        return None
    diagram = text.replace('"', " ") + " " + entry.cells.get("side", "")[:1]
    if uci.is_board(game, text):
        entry.moves, entry.result = uci.read_board(game, text)
        entry.moves_inferred, entry.is_solved = True, entry.result.is_decided
    elif game.read_diagram(diagram):
        best = re.search(r":\s*([+-]?[0-9]{1,3})\b", text)  # OBF lists move:score, the best first
        entry.diagram, entry.score = diagram, int(best[1]) if best else entry.score
    elif offsets := read_offsets(game, text):
        survey.add_offsets(offsets)
        entry.moves = offset_moves(game, offsets)
    elif re.match(r"\W*[0-9.,]+e\+[0-9]+\b", text, re.IGNORECASE):
        raise InputError("a spreadsheet has rounded its moves as a number; save them as text")
    elif (line := split_line(game, text)).words or line.after:
        return line
    else:
        raise InputError(f"{quoted(text)} holds no moves")
    return None


def _is_numbered(rows: Iterable[Row]) -> bool:
    """Returns whether the first field counts the lines, in a list whose moves are numbers too."""
    first, count, is_sure = None, 0, False
    for count, row in enumerate(rows):
        if row.cells is not None or not row.game.stacks_stones:
            return False
        words = split_line(row.game, row.text).words
        if first is None and words and words[0].text in ("0", "1"):
            first = int(words[0].text)
        if first is None or len(words) < 2 or words[0].text != str(first + count):
            return False
        is_sure |= len(words[1].moves) > 2 or count >= row.game.width
    return is_sure and count > 0


def read_entries(
    text: str, game: Game | None, max_line: int, warn: Warn, expects_scores: bool = False
) -> Iterator[ListEntry]:
    """Yields an entry for each row, with an `error` if the row is wrong.

    Raises InputError if the file is wrong as a whole.
    """
    lines = text.split("\n")
    may_end_in_scores = expects_scores and not is_list_of_records(lines)
    is_numbered = _is_numbered(read_rows(lines, game, max_line, warn))

    def rows() -> Iterator[Row]:
        for row in read_rows(lines, game, max_line, lambda warning: None):
            yield row._replace(text=re.sub(r"\A\W*[0-9]+", "", row.text)) if is_numbered else row

    surveys: dict[Game, Survey] = {}
    odd_score = ""
    for row in rows():
        if row.game not in surveys:
            surveys[row.game] = Survey(row.game, may_end_in_scores)
        entry = ListEntry(row.number, row.game)
        with suppress(InputError):
            if (line := _read_row(row, entry, surveys[row.game])) and line.words:
                surveys[row.game].add(line, row.cells is not None)
        if expects_scores and entry.score is None and "score" in entry.cells and not odd_score:
            odd_score = entry.cells["score"]
            warn(f"line {row.number}: scores such as {quoted(odd_score)} are not compared")
    for survey in surveys.values():
        survey.check()
    for row in rows():
        entry, survey = ListEntry(row.number, row.game), surveys[row.game]
        try:
            if line := _read_row(row, entry, survey):
                entry.moves, after = survey.read(line, row.cells is not None)
                _read_ending(entry, after)
        except InputError as error:
            entry.error = str(error)
        yield entry
