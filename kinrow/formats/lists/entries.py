"""Reads a file of rows in two passes: the first judges it as a whole, and the second gives them."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from unicodedata import normalize

from kinrow.common.errors import InputError, quoted
from kinrow.common.text import argument, whole
from kinrow.formats.lists import conventions, uci
from kinrow.formats.lists.layout import Layout, ScoreCheck
from kinrow.formats.lists.rows import Row, read_rows
from kinrow.formats.lists.words import NUMBER, Parts, split_row
from kinrow.formats.results import Result, read_result
from kinrow.games.base import Game, State

_NOTE = re.compile(r"\b(seed|winner|board)=([^\s,;\"]*)", re.IGNORECASE)
_WINNERS = {"0": Result(winner=0), "1": Result(winner=1)}
_WINNERS |= {"draw": Result("draw", drawn=True), "none": Result("Void")}

Warn = Callable[[str], None]


@dataclass(slots=True)
class Entry:
    """A game, an opening or a position. Its moves have not been tried yet."""

    line: int
    game: Game
    moves: list[str] = field(default_factory=list)
    diagram: str = ""  # of the board that the moves start from, if not the game's own
    seed: int = 0
    score: int | None = None  # for the side to move at the end
    result: Result = field(default_factory=Result)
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
        """The position after the moves. Raises InputError if the line is wrong."""
        state = self.start()
        for number, move in enumerate(self.moves, 1):
            skips = self.game.passes_unwritten and move != "pass"
            if skips and state.legal_moves() == ["pass"]:
                state.play("pass")
            argument(f"move {number}", state.play, move)
        return state


def _plain(text: str) -> str:
    """With full-width characters, minus signs and no-break spaces as their ASCII forms."""
    return text if text.isascii() else normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")


def _whole_score(text: str) -> int | None:
    """A spreadsheet may write -2 as (2) or 2-."""
    found = re.fullmatch(r"(\(?)([+-]?[0-9]{1,3})(?:[.,]0*)?([-)]?)", _plain(text).strip("'="))
    return (-abs(int(found[2])) if found[3] else int(found[2])) if found else None


def _result(cells: dict[str, str]) -> Result:
    """A bare number is understood only as kinrow writes it: the winner, 0 or 1."""
    text = cells.get("winner") or cells.get("result", "")
    if "winner" in cells and text.lower() in _WINNERS:
        return _WINNERS[text.lower()]
    return Result(text) if NUMBER.fullmatch(text) else read_result(text)


def _read_notes(entry: Entry, cells: dict[str, str], text: str) -> None:
    """From a table's other columns, and from words such as seed=7."""
    notes = {key.lower(): value for key, value in _NOTE.findall(text)}
    if notes.get("winner", "0").lower() not in _WINNERS:
        raise InputError(f"winner: {quoted(notes['winner'])} is not 0, 1, draw or none")
    entry.cells = cells = {name: cell for name, cell in cells.items() if cell} | notes
    entry.diagram, entry.result = notes.get("board", ""), _result(cells)
    entry.seed = argument("seed", whole, cells.get("seed", 0))
    entry.score = _whole_score(cells.get("score", ""))


class _Reader:
    """Of the rows of one game."""

    def __init__(self, game: Game, has_index: bool = False) -> None:
        self.game = game
        self.layout = Layout(game)
        self._has_index = has_index
        self._odd_score: str | None = None  # a warning of the first that is no whole number
        self._offsets = conventions.OffsetCounts(game)

    def _begin(self, row: Row, entry: Entry) -> Parts | None:
        """Fills in all that needs no other row. Gives the words that remain, if any."""
        if row.error:
            raise InputError(row.error)
        game, text = self.game, _plain(row.text)
        if row.cells or "=" in text:
            _read_notes(entry, row.cells or {}, text)
            text = _NOTE.sub(" ", text)
            if row.cells and not text.strip():
                raise InputError("its column of moves is empty")
        if uci.is_board(game, text):
            entry.moves, entry.result = uci.read_board(game, text)
            entry.moves_inferred, entry.is_solved = True, entry.result.is_decided
            return None
        drawn = text.replace('"', " ") + " " + entry.cells.get("side", "")[:1]
        if game.read_diagram(drawn):
            entry.diagram = drawn
            best = re.search(r":\s*([+-]?[0-9]{1,3})\b", text)
            entry.score = int(best[1]) if best else entry.score
            return None
        if offsets := conventions.read_offsets(game, text):
            self._offsets.add(offsets)
            entry.moves = conventions.offset_moves(game, offsets)
            return None
        if self._has_index and row.cells is None:
            text = re.sub(r"\A\W*[0-9]+", "", text)
        return split_row(game, text)

    def survey(self, row: Row) -> None:
        entry = Entry(row.number, self.game)
        try:
            parts = self._begin(row, entry)
        except InputError:
            return
        if entry.score is None and "score" in entry.cells and not self._odd_score:
            written = quoted(entry.cells["score"])
            self._odd_score = f"line {row.number}: scores such as {written} are not compared"
        if parts and parts.middle:
            self.layout.add(parts, is_named=row.cells is not None)

    def settle(self, check: ScoreCheck | None, warn: Warn) -> None:
        conventions.check_moves(self.game, self.layout.moves)
        doubts = (
            self._offsets.doubt(),
            self.layout.settle(check),
            self._odd_score if check else None,
        )
        for doubt in filter(None, doubts):
            warn(doubt)

    def entry(self, row: Row) -> Entry:
        entry = Entry(row.number, self.game)
        try:
            if (parts := self._begin(row, entry)) is not None:
                entry.moves, after = self.layout.read(parts, is_named=row.cells is not None)
                self._read_ending(entry, after)
        except InputError as error:
            entry.error = str(error)
        if any(re.fullmatch(r"[0-9.]+e\+[0-9]+", move.lower()) for move in entry.moves[-1:]):
            entry.error = "a spreadsheet has rounded its moves as a number; save them as text"
        return entry

    @staticmethod
    def _read_ending(entry: Entry, words: list[str]) -> None:
        numbers = [word for word in words if NUMBER.fullmatch(word)]
        if len(numbers) == 1 and entry.score is None:
            entry.score = _whole_score(numbers[0])
        others = read_result(" ".join(word for word in words if word not in numbers))
        ends_early = re.match("resign|forfeit", others.text.lower())  # but it names no side
        if (others.is_decided or ends_early) and not entry.result.is_given:
            entry.result = others


def read_entries(
    lines: Sequence[str],
    game: Game | None,
    max_line: int,
    warn: Warn,
    check: ScoreCheck | None = None,
) -> Iterator[Entry]:
    """A wrong line gives an entry with an `error`. InputError is for the file as a whole."""
    readers: dict[Game, _Reader] = {}
    for row in read_rows(lines, game, max_line, warn):
        if row.game not in readers:
            readers[row.game] = _Reader(row.game)
        readers[row.game].survey(row)
    indexed = {key: _Reader(key, True) for key, each in readers.items() if each.layout.has_index}
    for row in read_rows(lines, game, max_line, lambda warning: None) if indexed else ():
        if row.game in indexed:
            indexed[row.game].survey(row)
    readers |= indexed
    for reader in readers.values():
        reader.settle(check if reader.game == game else None, warn)
    for row in read_rows(lines, game, max_line, lambda warning: None):
        yield readers[row.game].entry(row)
