"""Reads and writes GGF, in which the GGS server and NBoard keep Othello games."""

import re
import time
from collections.abc import Iterator

from kinrow.common.errors import InputError, quoted
from kinrow.common.reading import decode_text
from kinrow.common.text import one_line
from kinrow.formats.dialects.othello import PASSES, black_discs, read_board
from kinrow.formats.record import Record
from kinrow.formats.replay import SetUp, shared_turn
from kinrow.formats.results import GameResult
from kinrow.games.base import Game
from kinrow.games.othello import Othello

_TOKEN = re.compile(r"(?<![a-z])([a-z]++)\s*+\[([^\]]*+)\]?|\(\s*+;|;\s*+\)", re.IGNORECASE)
_FLAGS = {"r": "resignation", "t": "time"}


def _result(text: str) -> GameResult:
    """Reads Black's lead in discs, and any :r for a resignation or :t for a loss on time."""
    found = re.fullmatch(r"([+-]?[0-9]{1,3}(?:\.[0-9]*)?)(?::(\w))?", text.lower())
    if not found:
        return GameResult(text)
    lead = float(found[1])
    if not lead:
        return GameResult(text, drawn=True)
    return GameResult(text, int(lead < 0), margin=abs(lead), reason=_FLAGS.get(found[2], ""))


def _date(text: str) -> str:
    """Reads a date, which early games give in seconds since 1970."""
    is_seconds = re.fullmatch("[0-9]{9,10}", text)
    return time.strftime("%Y-%m-%d", time.gmtime(int(text))) if is_seconds else text


def _check_variant(fields: dict[str, str]) -> None:
    if fields.get("GM", "othello").lower() not in ("othello", "reversi"):
        raise InputError(f"it is of game {quoted(fields['GM'])}; kinrow reads GGF for Othello")
    size = (fields.get("BO", "").split() or ["8"])[0]
    if size != "8":
        raise InputError(f"its size is {quoted(size)}; kinrow plays Othello on 8x8")
    if "a" in fields.get("TY", "").lower():
        raise InputError("it is a game of anti-Othello, which kinrow does not play")


def _record(properties: list[tuple[str, str]], is_closed: bool) -> Record:
    fields = {name: value for name, value in properties if name not in ("B", "W")}
    record = Record(Othello(), names=(fields.get("PB", ""), fields.get("PW", "")), source="ggf")
    record.stated, record.verbatim = _result(fields.get("RE", "")), fields
    record.describe(date=_date(fields.get("DT", "")), site=fields.get("PC"))
    for name, value in properties:
        if name in ("B", "W"):  # a square, and then an evaluation and a time after slashes
            move = value.partition("/")[0].strip().lower()
            record.turns.append(shared_turn("pass" if move in PASSES else move, "BW".index(name)))
    if re.search("[1-9]", fields.get("KM", "")):
        record.warnings.append(f"its result includes a komi of {quoted(fields['KM'])}")
    try:
        if not is_closed:
            raise InputError("it ends before its closing bracket")
        _check_variant(fields)
        if fields.get("BO"):
            record.set_ups.append(read_board(fields["BO"][1:]))
    except InputError as error:
        record.error = str(error)
    record.replay()
    if record.start is None:
        record.set_ups.clear()
    return record


def read(data: bytes, game: Game | None) -> Iterator[Record]:
    properties: list[tuple[str, str]] = []
    for token in _TOKEN.finditer(decode_text(data).text):
        if token[1]:
            properties.append((token[1].upper(), one_line(token[2])))
        elif properties:
            yield _record(properties, is_closed=token[0].endswith(")"))
            properties = []
    if properties:
        yield _record(properties, is_closed=False)


def write(record: Record) -> bytes:
    game, outcome = record.checked_game("GGF", holds_start=True), record.outcome
    start = record.start or SetUp.of_state(game.start())
    squares = "".join("-*O"[disc] for disc in start.stones.values())
    rows = " ".join(squares[first : first + 8] for first in range(0, 64, 8))
    flag = next((f":{flag}" for flag, reason in _FLAGS.items() if reason == outcome.reason), "")
    result = f"{2 * black_discs(record) - 64:+.3f}{flag}"
    if not outcome.is_decided:  # a bare number that was not understood would here be a lead
        result = "Void" if _result(one_line(outcome.text)).is_decided else outcome.text
    fields = {"GM": "Othello", "PC": record.info.get("site", "")}
    fields |= {"DT": record.info.get("date", "").replace("-", ".")}
    fields |= {"PB": record.names[0], "PW": record.names[1], "TY": "8", "RE": result}
    fields |= record.verbatim if record.source == "ggf" else {}
    fields["BO"] = f"8 {rows} {'*O'[start.to_move or 0]}"
    # GGF has no way to escape a bracket.
    texts = {k: one_line(v).replace("[", "(").replace("]", ")") for k, v in fields.items() if v}
    head = "".join(f"{name}[{text}]" for name, text in texts.items())
    moves = "".join(f"{'BW'[player or 0]}[{move[:2].upper()}]" for move, player in record.turns)
    return f"(;{head}{moves};)\n".encode()
