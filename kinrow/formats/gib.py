"""Reads GIB, in which the Tygem server keeps Go games. It has no published description."""

import re
from collections.abc import Iterator

from kinrow.common.errors import InputError, quoted
from kinrow.common.reading import decode_text
from kinrow.formats.dialects.go import game_with_komi, handicap_stones
from kinrow.formats.record import RANKS_AND_RESULTS, SERVER_CODE_PAGES, Record
from kinrow.formats.replay import Turn, shared_turn
from kinrow.formats.results import read_result
from kinrow.games.base import Game

_SIDE = 19
_RESULTS = {0: "B+{:g}", 1: "W+{:g}", 3: "B+R", 4: "W+R", 7: "B+T", 8: "W+T"}  # by GRLT
_ENCODINGS = {b"korea": "cp949", b"china": "gb18030", b"japan": "cp932"}  # by GIBOKIND


def _number(header: dict[str, str], name: str, letter: str) -> int | None:
    """Returns a number that the header gives by its name, in a list, or by a letter."""
    found = (
        re.search(rf"\b{name}:(-?[0-9]{{1,4}})", header.get("GAMEINFOMAIN", ""), re.IGNORECASE)
        or re.search(rf",{letter}(-?[0-9]{{1,4}})", header.get("GAMETAG", ""), re.IGNORECASE)
        or re.match(r"(-?[0-9]{1,4})", header.get(f"GAME{name}", ""))
    )
    return int(found[1]) if found else None


def _read_header(record: Record, header: dict[str, str]) -> Game:
    names = []
    for colour, rank in (("BLACK", "first_rank"), ("WHITE", "second_rank")):
        written = header.get(f"GAME{colour}NAME", "")
        name, bracket, rest = written.rpartition("(")
        has_rank = bool(name and bracket) and rest.endswith(")")
        names.append(name.strip() if has_rank else written)
        record.describe(**{rank: rest[:-1] * has_rank})
    record.names = names[0], names[1]
    record.describe(date=header.get("GAMEDATE"), event=header.get("GAMENAME"))
    record.describe(site=header.get("GAMEPLACE"))
    code, tenths = _number(header, "GRLT", "W"), _number(header, "ZIPSU", "Z") or 0
    written = header.get("GAMERESULT", "")
    record.stated = read_result(_RESULTS[code].format(tenths / 10) if code in _RESULTS else written)
    if extra := _number(header, "DUM", "D"):
        record.warnings.append(f"its DUM of {extra} points is not counted in the komi")
    return game_with_komi(record, str(_SIDE), (_number(header, "GONGJE", "G") or 0) / 10)


def _read_move(record: Record, game: Game, line: str) -> None:
    """Reads a line of play. STO has two counters, a colour (1 is Black), a column and a row from
    the top."""
    kind, numbers = line[:3].upper(), list(map(int, re.findall("-?[0-9]{1,9}", line)))
    if kind == "INI" and len(numbers) > 2 and numbers[2] >= 2 and not record.turns:
        record.set_ups = [handicap_stones(game, numbers[2])]
        record.describe(handicap=str(numbers[2]))
    elif kind == "SKI":
        last = record.turns[-1].player if record.turns else int(not record.set_ups)
        record.turns.append(Turn("pass", int(not last)))
    elif kind == "STO":
        colour, column, down = [*numbers, -1, -1, -1, -1, -1][2:5]
        if colour not in (1, 2) or not (0 <= column < _SIDE and 0 <= down < _SIDE):
            raise InputError(f"move {len(record.turns) + 1}: {quoted(line)} is not a stone")
        record.turns.append(
            shared_turn(game.move_name((_SIDE - 1 - down) * _SIDE + column), colour - 1)
        )


def read(data: bytes, game: Game | None) -> Iterator[Record]:
    kind = re.search(rb"gibokind=(\w+)", data[:4096].lower())
    declared = _ENCODINGS.get(kind[1], "") if kind else ""
    decoded = decode_text(data, SERVER_CODE_PAGES, declared, RANKS_AND_RESULTS)
    for text in re.split(r"\\HS\b", decoded.text, flags=re.IGNORECASE)[1:]:
        lines = [line.strip() for line in re.split(r"[\r\n]+", text)]
        pairs = (line[2:-2].partition("=") for line in lines if line.startswith("\\["))
        header = {name.upper(): value.strip() for name, _, value in pairs}
        record = Record(source="gib", info={"rules": "Korean"})
        try:
            record.game = _read_header(record, header)
            for line in lines:
                _read_move(record, record.game, line)
            if "\\GE" not in map(str.upper, lines):
                raise InputError("it ends before its closing \\GE")
        except InputError as error:
            record.error = str(error)
        record.warn_of_encoding(decoded.guess)
        yield record.replay()
