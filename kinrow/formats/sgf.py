"""SGF, for Go and Gomoku. Only a game's main line is read."""

import codecs
import contextlib
import re
from collections.abc import Iterator

from sgfmill import sgf_grammar

from kinrow.core.errors import InputError, quoted
from kinrow.core.reading import unicode_encoding
from kinrow.formats.record import MAX_MOVES, Record, SetUp, Turn, one_line, refuse_game
from kinrow.games.base import Game
from kinrow.games.go import Go
from kinrow.games.mnk import KInARow
from kinrow.games.names import find_game

MAX_GAME = 4 * 2**20  # characters
MAX_NESTING = MAX_MOVES  # some servers nest every move in the one before

_TOKEN = re.compile(r"\[(?:[^\\\]]++|\\.)*+\]?|[A-Za-z]+|[();]", re.DOTALL)
_LETTERS = "abcdefghijklmnopqrstuvwxyz"
_WIDER = {"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}
_GUESSES = ("cp932", "gb18030")

Node = dict[str, list[bytes]]


def _decoded(data: bytes) -> str:
    """A second byte in Shift-JIS or GBK may look like ] or a backslash, so this must come first."""
    if (marked := unicode_encoding(data)) != "utf-8-sig":
        return data.decode(marked, "replace")
    with contextlib.suppress(UnicodeError):
        return data.decode("utf-8-sig")
    if declared := re.search(rb"CA\s*\[([\w -]{1,30})\]", data, re.IGNORECASE):
        with contextlib.suppress(LookupError, UnicodeError):
            name = codecs.lookup(declared[1].decode()).name
            if b"(;B[aa]".decode(name, "replace") == "(;B[aa]":
                return data.decode(_WIDER.get(name, name), "replace")
    # Western text has lone high bytes, and East Asian text has them in runs.
    for guess in _GUESSES if re.search(rb"[\x80-\xff]{4}", data) else ():
        with contextlib.suppress(UnicodeError):
            text = data.decode(guess)
            if not re.search("[\uff61-\uff9f]{3}", text):  # GB2312, misread as Shift-JIS
                return text
    return data.decode("latin-1")


def _trees(text: str) -> Iterator[str | InputError]:
    """Each game of a collection, in the strict form that sgfmill reads.

    Old files have small letters within property names, and some lack a semicolon after a bracket.
    """
    tokens: list[str] = []
    depth = deepest = 0
    for match in _TOKEN.finditer(text, max(text.find("("), 0)):
        token = match[0]
        if token[0].isalpha():
            token = re.sub("[a-z]", "", token) or token.upper()
        if depth or token == "(":
            tokens += [";"] * (tokens[-1:] == ["("] and token != ";") + [token]
            depth += (token == "(") - (token == ")")
            deepest = max(depth, deepest)
        if tokens and not depth:
            tree, tokens = "".join(tokens), []
            if deepest > MAX_NESTING:
                yield InputError(f"it is nested deeper than the limit of {MAX_NESTING:,}")
            elif len(tree) > MAX_GAME:
                yield InputError(f"it is larger than the limit of {MAX_GAME >> 20} MB for a game")
            elif "[" in tree or tree == "(;)":  # otherwise it is a remark between games
                yield tree
            deepest = 0
    if depth:
        yield InputError("it ends before its closing bracket")


def _text(node: Node, name: str) -> str:
    return str(
        sgf_grammar.simpletext_value(node.get(name, [b""])[0]).decode(errors="replace")
    ).strip()


def _game(root: Node) -> Game:
    kind, size = _text(root, "GM") or "1", _text(root, "SZ").replace(":", "x")
    if size and not re.fullmatch(r"\d+(x\d+)?", size):
        raise InputError(f"its size {quoted(size)} is not a number")
    if kind == "4":
        exact = _text(root, "RU").lower() in ("exact", "standard", "1")
        return find_game(f"gomoku:{size or 15},rule={'exact' if exact else 'freestyle'}")
    if kind != "1":
        raise InputError(f"it is of game {quoted(kind)}; kinrow reads Go (1) and Gomoku (4)")
    written = _text(root, "KM").replace(",", ".") or "0"
    if not re.fullmatch(r"[+-]?\d{1,3}(\.\d*)?|[+-]?\.\d+", written):
        raise InputError(f"its komi {quoted(written)} is not a number")
    komi = float(written)
    komi = {375: 7.5, 325: 6.5, 650: 6.5, 750: 7.5}.get(round(komi), komi)  # as Fox writes it
    return find_game(f"go:{size or 19},komi={round(2 * komi) / 2}")


def _cell(game: Game, point: str) -> int | None:
    column, down = (_LETTERS.find(letter) for letter in point.lower().ljust(2)[:2])
    fits = len(point) == 2 and 0 <= column < game.width and 0 <= down < game.height
    return (game.height - 1 - down) * game.width + column if fits else None


def _point(game: Game, cell: int) -> str:
    row, column = divmod(cell, game.width)
    return _LETTERS[column] + _LETTERS[game.height - 1 - row] if row < game.height else ""


def _stones(game: Game, node: Node) -> dict[int, int]:
    stones = {}
    for content, name in enumerate(("AE", "AB", "AW")):
        for value in filter(None, node.get(name, [])):
            written = value.decode().strip()
            corners = [_cell(game, point) for point in written.split(":", 1)]
            if None in corners:
                raise InputError(f"its set-up point {quoted(written)} is off the board")
            rows, columns = zip(*(divmod(c or 0, game.width) for c in corners), strict=True)
            for row in range(min(rows), max(rows) + 1):
                for column in range(min(columns), max(columns) + 1):
                    stones[row * game.width + column] = content
    return stones


def _fill(record: Record, tree: str) -> None:
    try:
        nodes = list(sgf_grammar.main_sequence_iter(sgf_grammar.parse_sgf_game(tree.encode())))
    except ValueError as error:
        raise InputError(f"it is not SGF: {error}") from None
    root = nodes[0]
    game = record.game = _game(root)
    record.names, record.result = (_text(root, "PB"), _text(root, "PW")), _text(root, "RE")
    winner = re.match(r"[bw](?=\w*\s*\+)|(?<!.)black|white", record.result.lower())
    japanese = re.search(r"([黒黑白])\S*[勝胜]", record.result)
    if winner or japanese:
        record.claimed = int(winner[0][0] == "w" if winner else "白" in record.result)
    record.drawn = record.result.lower() in ("0", "draw", "jigo")
    for node in nodes:
        if stones := _stones(game, node):
            record.set_ups.append(SetUp(len(record.turns), stones))
        for player, name in enumerate("BW"):
            if name in node:
                point = _text(node, name)
                cell = _cell(game, point)
                if cell is None and not (
                    isinstance(game, Go) and point.lower() in ("", "tt", "pass")
                ):
                    raise InputError(
                        f"move {len(record.turns) + 1}: {quoted(point)} is off the board"
                    )
                record.turns.append(Turn("pass" if cell is None else game.write_move(cell), player))


def read(data: bytes, game: Game | None) -> Iterator[Record]:
    for tree in _trees(_decoded(data).encode(errors="replace").decode()):
        record = Record()
        try:
            if isinstance(tree, InputError):
                raise tree
            _fill(record, tree)
        except InputError as error:
            record.error = str(error)
        yield record.replay()


def _result(record: Record) -> str:
    if record.winner is None:
        return "0" if record.finished or record.drawn else ""
    if re.match(r"[BW]\+", record.result):
        return record.result
    margin = f"{abs(record.score):g}" if record.finished and record.score else ""
    return f"{'BW'[record.winner]}+{margin}"


def write(record: Record) -> bytes:
    game = record.game
    if isinstance(game, Go):
        root = {"GM": "1", "KM": f"{game.komi:g}", "RU": "Chinese"}
    elif isinstance(game, KInARow) and game.is_gomoku:
        root = {"GM": "4", "RU": "exact" if game.exact else "freestyle"}
    else:
        raise refuse_game("SGF", "Go and Gomoku", game)
    size = str(game.width) if game.width == game.height else f"{game.width}:{game.height}"
    root = {"FF": "4", "CA": "UTF-8", "SZ": size} | root
    root |= {"PB": record.names[0], "PW": record.names[1], "RE": _result(record)}
    escaped = {k: sgf_grammar.escape_text(one_line(v).encode()).decode() for k, v in root.items()}
    nodes = [
        [f"{'BW'[player or 0]}[{_point(game, game.read_move(move))}]"]
        for move, player in record.turns
    ]
    nodes.append([])
    for before, stones in reversed(record.set_ups):
        lists = [
            name
            + "".join(f"[{_point(game, cell)}]" for cell in sorted(stones) if stones[cell] == n)
            for n, name in enumerate(("AE", "AB", "AW"))
        ]
        nodes[min(before, len(record.turns))].insert(
            0, "".join(each for each in lists if "[" in each)
        )
    head = "".join(f"{name}[{value}]" for name, value in escaped.items() if value)
    body = [f";{node}" for group in nodes for node in group]
    lines = ["".join(body[first : first + 12]) for first in range(0, len(body), 12)]
    return "\n".join([f"(;{head}", *lines]).encode() + b")\n"
