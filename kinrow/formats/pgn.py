"""Reads and writes PGN, which has tags in brackets and then numbered moves. Variations are
skipped."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from kinrow.common.errors import InputError, quoted
from kinrow.common.reading import decode_text
from kinrow.common.text import one_line
from kinrow.formats.dialects import PGN_DIALECTS
from kinrow.formats.record import Record, iso_date
from kinrow.formats.results import read_reason, read_result
from kinrow.games.base import Game

_RESULT = r"[0-9]{1,2}-[0-9]{1,2}|1/2-1/2|½-½|\*"
# A tag's value ends at the first quote before a bracket: many programs escape no quotes within.
_TOKEN = re.compile(
    rf"""\[[^\S\n]*(?P<tag>\w+)[^\S\n]*
        "(?P<value>(?:\\.|[^\\\n]){{0,1000}}?|[^"\n]{{0,1000}}\\)"[^\S\n]*\]
    |\{{[^}}]*\}}?|;.*|^[%\#].*|\$[0-9]+|[0-9]+\.+|[!?]+
    |(?P<result>{_RESULT})(?![\w-])
    |(?P<bracket>[()])
    |(?P<move>pass|[a-z][0-9]{{1,2}}|[^\s,;(){{!?]+)""",
    re.VERBOSE | re.IGNORECASE | re.MULTILINE,
)
_INFO = ("event", "site", "date", "round")
_TERMINATIONS = {
    "time": "time forfeit",
    "resignation": "resignation",
    "forfeit": "rules infraction",
}


@dataclass
class _GameText:
    """The text of one game, split into its parts."""

    tags: dict[str, tuple[str, str]] = field(default_factory=dict)  # by name in lower case
    moves: list[str] = field(default_factory=list)
    result: str = ""  # that ends the moves
    error: str | None = None


def _split(text: str) -> Iterator[_GameText]:
    game, depth, last_tag = _GameText(), 0, ""
    for token in _TOKEN.finditer(text):
        if name := (token["tag"] or "").lower():
            # Edax writes two dates in a row. Any other repeat begins a game after one of no moves.
            if game.moves or game.result or (name in game.tags and name != last_tag):
                yield game
                game, depth = _GameText(), 0
            value, last_tag = re.sub(r"\\(.)", r"\1", token["value"]), name
            earlier = game.tags.get(name, ("", ""))[1]
            if name != "date" or len(iso_date(value)) >= len(iso_date(earlier)):
                game.tags[name] = token["tag"], value
        elif token["bracket"]:
            depth = max(depth + (1 if token["bracket"] == "(" else -1), 0)
            game.error = "a variation lacks its closing bracket" if depth else None
        elif token["move"] and not depth:
            if game.result:
                yield game
                game = _GameText()
            game.moves.append(token["move"].lower())
        elif token["result"] and not depth:
            game.result = token["result"]
    if game.tags or game.moves:
        yield game


def _read_result(record: Record, tags: dict[str, str], closing: str, summary: str) -> None:
    tagged, closed = read_result(tags.get("result", "").strip()), read_result(closing)
    if tagged.is_decided and closed.is_decided and tagged.winner != closed.winner:
        record.warnings.append(
            f"its Result is {quoted(tagged.text)}, which is kept, but its moves end in {closing}"
        )
    stated = tagged if tagged.is_given else closed
    ending = tags.get("termination", "")
    winner = read_result(summary or ending).winner
    if winner is not None and stated.text in ("1-0", "0-1") and stated.winner != winner:
        if not summary:
            record.warnings.append(
                f"its Result is {stated.text}, which kinrow reads with Black first, but its "
                f"Termination is {quoted(ending)}, which is kept"
            )
        stated = read_result(stated.text[::-1])
    if stated.is_given:
        reason = read_reason(ending) if stated.winner is not None else ""
        record.stated = stated._replace(reason=reason or stated.reason)


def _record(text: _GameText, game: Game | None) -> Record:
    tags = {name: value for name, (_, value) in text.tags.items()}
    record = Record(names=(tags.get("black", ""), tags.get("white", "")), source="pgn")
    record.verbatim = dict(text.tags.values())
    record.describe(**{key: tags.get(key) for key in _INFO})
    named = f"{tags.get('variant', '')} {tags.get('game', '')}".lower()
    summary = ""
    for each in PGN_DIALECTS:
        if found := each.pgn_summary(tags, text.moves):
            named, summary, text.moves = each.name.lower(), found, []
    _read_result(record, tags, text.result, summary)
    fitting = [each for each in PGN_DIALECTS if each.recognises_pgn(tags, text.moves)]
    possible = fitting if text.moves else PGN_DIALECTS
    dialect = next(
        iter(
            [each for each in PGN_DIALECTS if each.name.lower() in named]
            or [each for each in possible if game and each.holds(game)]
            or fitting
            or PGN_DIALECTS
        )
    )
    try:
        dialect.read_pgn(record, tags, text.moves, game if game and dialect.holds(game) else None)
        record.error = text.error
    except InputError as error:
        record.error = str(error)
    return dialect.replay(record)


def read(data: bytes, game: Game | None) -> Iterator[Record]:
    for text in _split("\n".join(decode_text(data).lines)):
        yield _record(text, game)


def _tags(record: Record, game: Game) -> dict[str, str]:
    tags = {key.title(): record.info[key] for key in _INFO if key in record.info}
    if re.fullmatch(r"[0-9]{4}(-[0-9]{2}){0,2}", tags.get("Date", "")):
        tags["Date"] = ".".join([*tags["Date"].split("-"), "??", "??"][:3])
    if record.source == "pgn":
        tags = {tag.title() if tag.islower() else tag: v for tag, v in record.verbatim.items()}
    own = {"Black": record.names[0], "White": record.names[1]}
    own |= next(each for each in PGN_DIALECTS if each.holds(game)).pgn_tags(record, game)
    stated = record.stated
    if stated.is_given and (not stated.is_decided or re.fullmatch(_RESULT, stated.text)):
        own["Result"] = stated.text
    if stated.reason and record.source != "pgn":
        own["Termination"] = _TERMINATIONS[stated.reason]
    spelt = {tag.lower(): tag for tag in own}
    return {spelt.get(tag.lower(), tag): value for tag, value in tags.items()} | own


def write(record: Record) -> bytes:
    game = record.checked_game("PGN", holds_start=True)
    tags = _tags(record, game)
    moves = [move for move, _ in record.written_turns if move != "pass"]
    if game.passes_unwritten:  # as the WTHOR base has them
        moves = [move.upper() for move in moves]
    escaped = {
        tag: one_line(v).replace("\\", "\\\\").replace('"', '\\"') for tag, v in tags.items()
    }
    lines = [f'[{tag} "{value}"]' for tag, value in escaped.items()]
    lines += [f"{n // 2 + 1}. {' '.join(moves[n : n + 2])}" for n in range(0, len(moves), 2)]
    if tags["Result"] in ("1-0", "0-1", "1/2-1/2"):
        lines.append(tags["Result"])
    return "\n".join([*lines, "", ""]).encode()
