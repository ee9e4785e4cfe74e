"""Reads and writes the main line of SGF. What differs between games is in `dialects`."""

import codecs
import contextlib
import re
import warnings
from collections.abc import Iterator
from functools import lru_cache

from kinrow.common.errors import InputError, quoted
from kinrow.common.reading import decode_text
from kinrow.common.text import one_line
from kinrow.formats.dialects import DIALECTS
from kinrow.formats.dialects.base import Dialect
from kinrow.formats.record import RANKS_AND_RESULTS, SERVER_CODE_PAGES, Record
from kinrow.formats.replay import SetUp, Turn
from kinrow.formats.results import read_result
from kinrow.formats.sgf_grammar import Node, Properties, main_lines
from kinrow.games.base import Game

# A docstring in sgfmill has an invalid escape, of which Python warns when it compiles the module.
with warnings.catch_warnings(action="ignore"):
    from sgfmill import sgf_grammar

_INFO = {"DT": "date", "EV": "event", "RO": "round", "PC": "site", "RU": "rules"}
_INFO |= {"BR": "first_rank", "WR": "second_rank"}
# Properties that describe the whole game, and so may stand in any node of the main line.
_GAME_INFO = {*_INFO, "AN", "BT", "CP", "GC", "GN", "HA", "ON", "OT", "SO", "TM", "US", "WT"}
_ANYWHERE = {*_GAME_INFO, "GM", "SZ", "KM", "PB", "PW", "RE"}
_BLANKS = "".join(map(chr, range(33))) + "\xa0\u3000"
_SET_UPS = ("AE", "AB", "AW")  # in the order of what a cell can hold
# Files that declare these encodings often use characters that only Windows added to them.
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932", "euc_kr": "cp949"}


def _text(node: Properties, name: str) -> str:
    """Returns a property's first value as text, or for AP all its values, of which Fox gives
    several."""
    values = (sgf_grammar.simpletext_value(value.encode()) for value in node.get(name, []))
    texts = [value.decode(errors="replace").strip(_BLANKS) for value in values] or [""]
    return " ".join(texts) if name == "AP" else texts[0]


def _game_info(nodes: list[Node]) -> dict[str, str]:
    first = {} if isinstance(nodes[0], str) else nodes[0]
    root = {name: _text(first, name) for name in first}
    for node in [each for each in nodes[1:] if not isinstance(each, str)]:
        root |= {name: _text(node, name) for name in _ANYWHERE & node.keys() if not root.get(name)}
    return root


def _unnumbered_dialect(root: dict[str, str], given: Game | None) -> Dialect:
    """Returns the dialect of a record that has no GM. SGF's default is Go, which has komi."""
    named = [each for each in DIALECTS if each.recognises_sgf(root)]
    has_komi = root.get("KM", "").strip("0.")
    asked = [each for each in DIALECTS if given and each.holds(given) and not has_komi]
    return [*named, *asked, _dialect("1")][0]


def _dialect(number: str) -> Dialect:
    for dialect in DIALECTS:
        if dialect.sgf_number == number:
            return dialect
    known = ", ".join(f"{each.name} ({each.sgf_number})" for each in DIALECTS)
    raise InputError(f"it is of game {quoted(number)}; kinrow reads {known}")


def _stones(dialect: Dialect, game: Game, node: Properties) -> dict[int, int]:
    stones = {}
    for content, name in enumerate(_SET_UPS):
        for value in filter(None, node.get(name, [])):
            written = value.strip()
            corners = [dialect.read_point(game, point) for point in written.lower().split(":", 1)]
            if None in corners:
                raise InputError(f"its set-up point {quoted(written)} is off the board")
            rows, columns = zip(*(divmod(c or 0, game.width) for c in corners), strict=True)
            for row in range(min(rows), max(rows) + 1):
                for column in range(min(columns), max(columns) + 1):
                    stones[row * game.width + column] = content
    return stones


def _read_move(record: Record, dialect: Dialect, game: Game, point: str, player: int) -> None:
    cell = dialect.read_point(game, point.lower())
    if cell is not None or point.lower() in dialect.sgf_passes:
        record.turns.append(Turn("pass" if cell is None else game.write_move(cell), player))
    elif point.lower() != "resign":
        raise InputError(f"move {len(record.turns) + 1}: {quoted(point)} is off the board")
    elif not record.stated.is_given:
        record.stated = read_result(f"{'WB'[player]}+Resign")


def _read_node(record: Record, dialect: Dialect, game: Game, node: Properties) -> None:
    stones = _stones(dialect, game, node)
    to_move = {"b": 0, "1": 0, "w": 1, "2": 1}.get(_text(node, "PL")[:1].lower())
    if "B" in node or "W" in node:  # programs differ on whether PL then comes before the move
        to_move = None
    if stones or to_move is not None:
        record.set_ups.append(SetUp(len(record.turns), stones, to_move))
    for player, name in enumerate("BW"):
        if name in node:
            for point in dialect.split_turn(_text(node, name)):
                _read_move(record, dialect, game, point, player)


@lru_cache(maxsize=16)
def _turns_read(dialect: Dialect, game: Game) -> dict[str, list[Turn]]:
    """Returns a cache of the turns in each node that has been read, and that holds only those."""
    return {}


def _read_nodes(record: Record, dialect: Dialect, game: Game, nodes: list[Node]) -> None:
    known, turns = _turns_read(dialect, game), record.turns
    for node in nodes:
        if not isinstance(node, str):
            _read_node(record, dialect, game, node)
        elif node in known:
            turns += known[node]
        else:
            before = len(turns)
            _read_node(record, dialect, game, {node[0]: [node[2:-1]]})
            if len(turns) > before:
                known[node] = turns[before:]


def _replayed(record: Record, nodes: list[Node], given: Game | None) -> Record:
    root = _game_info(nodes)
    dialect = _dialect(root["GM"]) if root.get("GM") else _unnumbered_dialect(root, given)
    if given and dialect.holds(given) and not root.get("GM"):
        root = dialect.sgf_defaults(given) | {name: text for name, text in root.items() if text}
    size = root.get("SZ", "").replace(":", "x")
    if size and not re.fullmatch(r"\d+(x\d+)?", size):
        raise InputError(f"its size {quoted(size)} is not a number")
    record.names = root.get("PB", ""), root.get("PW", "")
    record.stated = read_result(root.get("RE", ""))
    record.verbatim = {name: text for name, text in root.items() if name in (*_GAME_INFO, "TE")}
    record.describe(**{key: root.get(name) for name, key in _INFO.items()})
    game = record.game = dialect.read_sgf_root(record, root, size)
    _read_nodes(record, dialect, game, nodes)
    return dialect.replay(record)


def _declared_encoding(data: bytes) -> str:
    """Returns the codec that the property CA names, if SGF can be written in it."""
    if declared := re.search(rb"CA\s*\[([\w -]{1,30})\]", data, re.IGNORECASE):
        with contextlib.suppress(LookupError, UnicodeError):
            name = codecs.lookup(declared[1].decode()).name
            if b"(;B[aa]\\n".decode(name, "replace") == "(;B[aa]\\n":
                return _SUPERSETS.get(name, name)
    return ""


def read(data: bytes, game: Game | None) -> Iterator[Record]:
    # A second byte in Shift-JIS or GBK may look like ] or a backslash, so decoding comes first.
    decoded = decode_text(data, SERVER_CODE_PAGES, _declared_encoding(data), RANKS_AND_RESULTS)
    hides_brackets = data.count(b"]") > decoded.text.count("]")
    for found in main_lines(decoded.text):
        record = Record(source="sgf")
        try:
            if isinstance(found, InputError):
                raise found
            nodes, record.original = found
            record = _replayed(record, nodes, game)
        except InputError as error:
            record.error = str(error)
        record.warn_of_encoding(decoded.guess, hides_brackets)
        yield record


def _root(record: Record, dialect: Dialect, game: Game) -> str:
    size = str(game.width) if game.width == game.height else f"{game.width}:{game.height}"
    root = {"FF": "4", "CA": "UTF-8", "SZ": size, "GM": dialect.sgf_number, "AP": "kinrow"}
    root |= {name: record.info.get(key, "") for name, key in _INFO.items()}
    root |= dialect.sgf_root(record, game)
    root |= {"PB": record.names[0], "PW": record.names[1], "RE": record.outcome.as_sgf()}
    if record.source == "sgf":
        given = record.verbatim | {"RE": record.result if record.stated.is_given else ""}
        root |= {name: text for name, text in given.items() if text}
    escaped = {k: sgf_grammar.escape_text(one_line(v).encode()).decode() for k, v in root.items()}
    return "".join(f"{name}[{value}]" for name, value in escaped.items() if value)


def _set_up_node(dialect: Dialect, game: Game, set_up: SetUp) -> str:
    stones, node = set_up.stones, ""
    for content, name in enumerate(_SET_UPS):
        cells = [cell for cell in sorted(stones) if stones[cell] == content]
        if content == 0 and set_up.before == 0 and len(stones) == game.width * game.height:
            cells = [cell for cell in cells if game.start().board().flat[cell]]
        node += name * bool(cells) + "".join(f"[{dialect.write_point(game, c)}]" for c in cells)
    return node + ("" if set_up.to_move is None else f"PL[{'BW'[set_up.to_move]}]")


@lru_cache(maxsize=16)
def sgf_points(dialect: Dialect, game: Game) -> dict[str, str]:
    """Returns the SGF point of each move."""
    cells = range(game.width * game.height)
    points = {game.write_move(cell): dialect.write_point(game, cell) for cell in cells}
    return points | ({"pass": dialect.sgf_passes[0]} if dialect.sgf_passes else {})


def dialect_of(game: Game) -> Dialect:
    return next(each for each in DIALECTS if each.holds(game))


def moves_in(game: Game, node: Properties) -> list[Turn]:
    _read_node(record := Record(), dialect_of(game), game, node)
    return record.turns


def write(record: Record) -> bytes:
    game = record.game
    assert game is not None
    dialect = dialect_of(game)
    points = sgf_points(dialect, game)
    nodes = [[f"{'BW'[player or 0]}[{points[move]}]"] for move, player in record.written_turns]
    nodes.append([])
    set_ups = [SetUp(0, dict.fromkeys(game.handicap, 1), 1)] * bool(game.handicap) + record.set_ups
    for set_up in reversed(set_ups):
        nodes[min(set_up.before, len(record.turns))].insert(0, _set_up_node(dialect, game, set_up))
    root = _root(record, dialect, game)
    if set_ups and set_ups[0].before == 0:  # where other programs look for it
        root += nodes[0].pop(0)
    body = [f";{node}" for group in nodes for node in group]
    lines = ["".join(body[first : first + 12]) for first in range(0, len(body), 12)]
    return "\n".join([f"(;{root}", *lines]).encode() + b")\n"
