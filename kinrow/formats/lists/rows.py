"""Splits a file into rows, and a table's rows into cells by its header."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from kinrow.common.errors import InputError, quoted
from kinrow.formats.lists import uci
from kinrow.formats.lists.words import has_moves, is_one_move
from kinrow.games.base import Game
from kinrow.games.names import find_game

# What each column may be called. The earliest name wins, so `moves` is taken before `opening`.
_COLUMNS = {
    "moves": "moves movelist movesequence sequence seq transcript position pos diagram board "
    "opening openings positions history actions columns line move game",
    "side": "side tomove sidetomove turn player",
    "score": "score value eval evaluation",
    "result": "result outcome class",
    "winner": "winner",
    "seed": "seed",
    "first": "first black",
    "second": "second white",
    "date": "date",
    "event": "event",
}
_DELIMITERS = "\t;|,"
_HASH = r"#(?!(REF|VALUE|NUM|NULL|DIV/0)!|N/A|NAME\?)"  # but not a spreadsheet's error
_COMMENT = re.compile(rf"(^|\s)({_HASH}|%).*")
_SKIPPED = re.compile(
    rf"[-\s,;|:=+\"]*|\"?sep=.\"?|({_HASH}(?![,;\t])|[%@]|//|```).*", re.IGNORECASE
)
_COMMENTED_HEADER = re.compile(r"# *(moves[ ,;\t]+score|score[ ,;\t]+moves)", re.IGNORECASE)
_GAME_LINE = re.compile(r"\"?game\s*:(.*?)[\s,;\"]*", re.IGNORECASE)
_MAX_TITLE_ROWS = 10
_MAX_CELL_LINES = 50

_named_game = lru_cache(maxsize=64)(find_game)


class Row(NamedTuple):
    number: int  # of its line
    game: Game
    text: str  # the cell of moves, or with no header the whole line
    cells: dict[str, str] | None = None  # the other known columns; None with no header
    error: str | None = None


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(_COMMENT.sub("", line).split())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"it is not a row of a table: {error}") from None
    return [cell.strip() for cell in cells]


class _Header(NamedTuple):
    delimiter: str
    width: int
    places: dict[str, int]
    board: list[int]  # the places of a board's cells, if each has a column

    def cells(self, line: str, game: Game) -> dict[str, str]:
        if self.width == 1:
            return {"moves": _COMMENT.sub("", line)}
        cells, place = _split(line, self.delimiter), self.places["moves"]
        while len(cells) > self.width and not cells[-1]:
            cells.pop()
        if (extra := len(cells) - self.width) > 0:
            unquoted = cells[place : place + extra + 1]
            if all(is_one_move(game, cell) for cell in unquoted):
                cells[place : place + extra + 1] = [" ".join(unquoted)]
            elif self.delimiter != " " or place or has_moves(game, cells[-1]):
                raise InputError(f"it has {len(cells)} fields, but the header has {self.width}")
        cells += [""] * (self.width - len(cells))
        found = {name: _COMMENT.sub("", cells[place]) for name, place in self.places.items()}
        if self.board:
            found["moves"] = " ".join([*(cells[at] for at in self.board), found.pop("result", "")])
        return found


def _read_header(line: str, game: Game) -> _Header | None:
    """A header names a column of moves, and holds none."""
    if len(line) > 2000 or not re.search("[a-z]{3}|a1.+a2", line, re.IGNORECASE):
        return None
    delimiter = next((each for each in _DELIMITERS if each in line), " ")
    cells = _split(line, delimiter)
    names = [re.sub(r"\(.*\)|[\W_]", "", cell.lower()) for cell in cells]
    places = {}
    for column, synonyms in _COLUMNS.items():
        if name := next((each for each in synonyms.split() if each in names), None):
            places[column] = names.index(name)
    if (squares := uci.cell_names(game)) and set(squares) <= set(names):
        board = list(map(names.index, squares))
        return _Header(delimiter, len(cells), places | {"moves": board[0]}, board)
    if "moves" not in places or any(has_moves(game, cell, wholly=True) for cell in cells):
        return None
    if delimiter == " " and len(places) == 1 and len(cells) > 2:  # a title, such as "My own moves"
        return None
    return _Header(delimiter, len(cells), places, [])


def _is_title(line: str, game: Game) -> bool:
    """Whether it has words, and neither moves nor a board nor x,y nor a note such as seed=7."""
    marks = uci.is_board(game, line) or re.match(
        r"([\s,;\"]*+[-.*xobw]){8}|.*(\w=|\d,\s*-?\d)", line[:2000], re.IGNORECASE
    )
    return bool(re.search(r"[^\W\d_]{3}", line)) and not (marks or has_moves(game, line))


def _numbered(lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Without comments, unless the first line is a header behind a #, as NumPy writes it."""
    for number, line in enumerate(lines, 1):
        if number == 1 and _COMMENTED_HEADER.fullmatch(line[:1000].strip()):
            yield number, line.lstrip("# ")
        elif not _SKIPPED.fullmatch(line.strip()):
            yield number, line


def _title_lines(lines: Sequence[str], game: Game, warn: Callable[[str], None]) -> int:
    """The number of the last line that comes before the table or the list."""
    start = list(islice(_numbered(lines), _MAX_TITLE_ROWS))
    last_header = 0
    for number, line in start:
        if _GAME_LINE.fullmatch(line[:1000].strip()) and not last_header:
            return 0
        if _read_header(line, game):
            last_header = number
        elif last_header or has_moves(game, line, first=True):
            break
    if last_header:
        return last_header - 1
    if len(start) > 1 and _is_title(start[0][1], game):
        warn(f"line {start[0][0]} is taken for a title: {quoted(start[0][1].strip())}")
        return start[0][0]
    return 0


def read_rows(
    lines: Sequence[str], game: Game | None, max_line: int, warn: Callable[[str], None]
) -> Iterator[Row]:
    """A line such as `game: othello` sets the game of those that follow."""
    header, titles = None, _title_lines(lines, game, warn) if game else 0
    numbered = (each for each in _numbered(lines) if each[0] > titles)
    for number, line in numbered:
        if named := _GAME_LINE.fullmatch(_COMMENT.sub("", line[:1000]).strip()):
            game = _named_game(named[1].strip())
        elif game is None:
            raise InputError(
                "it is in no format that kinrow knows. For lists of moves, give --game, or begin "
                "the file with a line such as 'game: othello'"
            )
        elif len(line) > max_line:
            yield Row(
                number, game, "", None, f"it is longer than the limit of {max_line:,} characters"
            )
        elif found := _read_header(line, game):
            header = found
        elif header is None:
            if text := _COMMENT.sub("", line).strip():
                yield Row(number, game, text)
        else:
            for _ in range(_MAX_CELL_LINES):  # a quoted cell may hold line ends
                if not re.search(r'(^|[\t;|,])"([^"]|"")*+$', line) or line.count('"') % 2 == 0:
                    break
                line += " " + next(numbered, (0, '"'))[1]
            try:
                cells = header.cells(line, game)
                yield Row(number, game, cells.pop("moves"), cells)
            except InputError as error:
                yield Row(number, game, "", None, str(error))
