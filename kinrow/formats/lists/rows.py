"""Splits a file into rows, and a row into cells by the table's header or by its JSON keys."""

import csv
import json
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from kinrow.common.errors import InputError, quoted
from kinrow.formats.lists import uci
from kinrow.formats.lists.moves import Form, split_line
from kinrow.games.base import Game
from kinrow.games.names import names_code, stored_game
from kinrow.games.user import UnloadedGame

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
# In JSON these name something else, such as a line's number, a best move or a search's estimate.
_NOT_KEYS = ("line", "move", "game", "value", "eval", "evaluation")
_BOARD_KEYS = ("position", "pos", "diagram", "board")
# Fields that mark the results of kinrow's commands, whose `move` or `moves` would pass for a game.
_REPORTS = {
    "records": {"file", "number", "moves", "finished"},
    "review": {"ply", "move", "best", "loss"},
    "analyze or solve": {"move", "nodes", "seconds"},
}
_JSON_OBJECT = re.compile(r"\s*\{\s*[\"']")
_JSON_DOCUMENT = re.compile(r'\s*+(\[\s*+\{\s*+"|[\[{][^\S\n]*+\n\s*+["\[])')
_DELIMITERS = "\t;|,"
_HASH = r"#(?!(REF|VALUE|NUM|NULL|DIV/0)!|N/A|NAME\?)"  # but not a spreadsheet's error
_COMMENT = re.compile(rf"(^|\s)({_HASH}|%).*")
_SKIPPED = re.compile(
    rf"[-\s,;|:=+\"]*|\"?sep=.\"?|({_HASH}(?![,;\t])|[%@]|//|```).*", re.IGNORECASE
)
_COMMENTED_HEADER = re.compile(r"# *(moves[ ,;\t]+score|score[ ,;\t]+moves)", re.IGNORECASE)
_GAME_LINE = re.compile(r"\"?game\s*:(.*?)[\s,;\"]*", re.IGNORECASE)
# The start of a diagram or of JSON, a note such as seed=7, or x,y.
_DATA = re.compile(r"([\s,;\"]*+[-.*xobw]){8}|\s*\{|.*(\w=|\d,\s*-?\d)", re.IGNORECASE)
_MAX_HEADER = 2000  # characters
_MAX_TITLE_ROWS = 10
_MAX_CELL_LINES = 50

_built_in_game = lru_cache(maxsize=64)(stored_game)


def _named_game(name: str, given: Game | None) -> Game:
    if given and given.name == name:
        return given
    game = stored_game(name) if names_code(name) else _built_in_game(name)
    if isinstance(game, UnloadedGame):
        game.refuse()
    return game


class Row(NamedTuple):
    number: int  # of its line
    game: Game
    text: str = ""  # the cell of moves, or with no header the whole line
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
        """Returns the known cells of a row. Single moves may spread over fields, unquoted."""
        if self.width == 1:
            return {"moves": _COMMENT.sub("", line)}
        cells, place = _split(line, self.delimiter), self.places["moves"]
        if len(cells) == 1 and split_line(game, cells[0]).form in (Form.SPACED, Form.PAIR):
            raise InputError(f"it lacks the header's separator, {self.delimiter!r}")
        if any(cells[self.width :]):
            extra = len(cells) - self.width
            are_moves = [len(split_line(game, cell).only_moves) == 1 for cell in cells]
            ends_in_note = self.delimiter == " " and not split_line(game, cells[-1]).words
            if all(are_moves[place : place + extra + 1]):
                cells[place : place + extra + 1] = [" ".join(cells[place : place + extra + 1])]
            elif place or all(are_moves[:2]) or not ends_in_note:
                raise InputError(f"it has {len(cells)} fields, but the header has {self.width}")
        cells += [""] * (self.width - len(cells))
        found = {name: _COMMENT.sub("", cells[place]) for name, place in self.places.items()}
        if self.board:
            found["moves"] = " ".join([*(cells[at] for at in self.board), found.pop("result", "")])
        return found


def _plain_name(name: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", name.lower())


def _columns(names: Collection[str]) -> dict[str, str]:
    """Returns the name under which each known column appears."""
    found = {
        column: next((each for each in synonyms.split() if each in names), "")
        for column, synonyms in _COLUMNS.items()
    }
    return {column: name for column, name in found.items() if name}


def _refuse_report(names: Collection[str]) -> None:
    for command, fields in _REPORTS.items():
        if fields.issubset(names):
            raise InputError(
                f"it is a report from kinrow {command}, and holds no games; give the file of "
                "games or positions itself"
            )


def _json_cells(line: str) -> dict[str, str]:
    """Returns the known cells of a JSON object. Its moves are text or a list."""
    try:
        fields = {_plain_name(key): value for key, value in json.loads(line).items()}
    except (ValueError, RecursionError):
        raise InputError("it is not valid JSON; write one object on each line") from None
    _refuse_report(fields)
    keys = _columns([k for k, value in fields.items() if value is not None and k not in _NOT_KEYS])
    moves = fields.get(keys.get("moves", ""))
    is_list = isinstance(moves, list) and keys["moves"] not in _BOARD_KEYS
    words = list(moves or ()) if is_list else [moves]
    if not all(type(word) in (str, int) for word in words):
        raise InputError('its JSON gives no moves; write them as in {"moves": ["f5", "d6"]}')
    cells = {column: str(fields[key]) for column, key in keys.items()}
    return cells | {"moves": " ".join(map(str, words))}


def _read_header(line: str, game: Game) -> _Header | None:
    """Returns the header that a line is, if it names a column of moves and holds no move."""
    if _JSON_OBJECT.match(line):
        return None
    if len(line) > _MAX_HEADER or not re.search("[a-z]{3}|a1.+a2", line, re.IGNORECASE):
        return None
    delimiter = next((each for each in _DELIMITERS if each in line), " ")
    cells = _split(line, delimiter)
    names = list(map(_plain_name, cells))
    _refuse_report(names)
    places = {column: names.index(name) for column, name in _columns(names).items()}
    if (squares := uci.cell_names(game)) and set(squares) <= set(names):
        board = list(map(names.index, squares))
        return _Header(delimiter, len(cells), places | {"moves": board[0]}, board)
    if "moves" not in places or any(split_line(game, cell).only_moves for cell in cells):
        return None
    if delimiter == " " and len(places) == 1 and len(cells) > 2:  # a title, such as "My own moves"
        return None
    return _Header(delimiter, len(cells), places, [])


def _is_title(line: str, game: Game) -> bool:
    """Returns whether a line has words, and nothing that an entry could be made of."""
    has_data = _DATA.match(line) or uci.is_board(game, line) or split_line(game, line).words
    return bool(re.search(r"[^\W\d_]{3}", line)) and not has_data


def _numbered(lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Yields the lines that are not blank or comments. NumPy writes its header behind a #."""
    for number, line in enumerate(lines, 1):
        if number == 1 and _COMMENTED_HEADER.fullmatch(line[:1000].strip()):
            yield number, line.lstrip("# ")
        elif not _SKIPPED.fullmatch(line.strip()):
            yield number, line


def _title_lines(lines: Sequence[str], game: Game, warn: Callable[[str], None]) -> int:
    """Returns the number of the last line that comes before the table or the list."""
    start = [(n, line[:_MAX_HEADER]) for n, line in islice(_numbered(lines), _MAX_TITLE_ROWS)]
    last_header = 0
    for number, line in start:
        if _GAME_LINE.fullmatch(line.strip()) and not last_header:
            return 0
        if _read_header(line, game):
            last_header = number
        elif last_header or ((split := split_line(game, line)).words and not split.before):
            break
    if last_header:
        return last_header - 1
    if len(start) > 1 and _is_title(start[0][1], game):
        warn(f"line {start[0][0]} is taken for a title: {quoted(start[0][1].strip())}")
        return start[0][0]
    return 0


def is_list_of_records(lines: Sequence[str]) -> bool:
    """Returns whether every entry has its own `game:` line, as kinrow writes records."""
    headings = islice(_numbered(lines), 0, None, 2)
    return all(_GAME_LINE.fullmatch(line[:1000].strip()) for _, line in headings)


def read_rows(
    lines: Sequence[str], game: Game | None, max_line: int, warn: Callable[[str], None]
) -> Iterator[Row]:
    """Yields the rows. A line such as `game: othello` sets the game of those that follow."""
    if _JSON_DOCUMENT.match("\n".join(lines[:_MAX_TITLE_ROWS])):
        raise InputError("it is one JSON document; write one object on each line, as JSON Lines")
    header, titles = None, _title_lines(lines, game, warn) if game else 0
    numbered = (each for each in _numbered(lines) if each[0] > titles)
    for number, line in numbered:
        if named := _GAME_LINE.fullmatch(_COMMENT.sub("", line[:1000]).strip()):
            game = _named_game(named[1].strip(), game)
        elif game is None:
            raise InputError(
                "it is in no format that kinrow knows. For lists of moves, give --game, or begin "
                "the file with a line such as 'game: othello'"
            )
        elif len(line) > max_line:
            yield Row(number, game, error=f"it is longer than the limit of {max_line:,} characters")
        elif found := _read_header(line, game):
            header = found
        elif header is None and not _JSON_OBJECT.match(line):
            if text := _COMMENT.sub("", line).strip():
                yield Row(number, game, text)
        else:
            for _ in range(_MAX_CELL_LINES if header else 0):  # a quoted cell may hold line ends
                if not re.search(r'(^|[\t;|,])"([^"]|"")*+$', line) or line.count('"') % 2 == 0:
                    break
                line += " " + next(numbered, (0, '"'))[1]
            try:
                cells = header.cells(line, game) if header else _json_cells(line)
                yield Row(number, game, cells.pop("moves"), cells)
            except InputError as error:
                yield Row(number, game, error=str(error))
