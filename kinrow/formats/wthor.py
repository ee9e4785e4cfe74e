"""Reads and writes the binary form of the WTHOR base of Othello games."""

import struct
import time
from collections.abc import Iterator

from kinrow.common.errors import InputError
from kinrow.formats.dialects.othello import black_discs
from kinrow.formats.record import Record
from kinrow.formats.replay import Turn
from kinrow.formats.results import read_result
from kinrow.games.base import Game
from kinrow.games.othello import Othello

# The date written; games; names (0 here); their year; the side; 0 for games; depth solved; spare.
_HEADER = struct.Struct("<4BIHH4B")
_GAME = struct.Struct("<3H2B60s")  # the event, Black and White; Black's discs and its best; moves
_TURNS = [Turn(f"{'?abcdefgh?'[code % 10]}{code // 10}") for code in range(256)]


def is_wthor(data: bytes) -> bool:
    return len(data) >= _HEADER.size and data[0] in (19, 20) and data[12] in (0, 8, 10)


def read(data: bytes, game: Game | None) -> Iterator[Record]:
    if not is_wthor(data) or data[12] == 10 or data[13]:
        raise InputError("it is not a WTHOR file of 8x8 games")
    othello, (count, _, year) = Othello(), _HEADER.unpack_from(data)[4:7]
    for start in range(_HEADER.size, _HEADER.size + count * _GAME.size, _GAME.size):
        if start + _GAME.size > len(data):
            yield Record(
                othello, error=f"the file ends here, though it says it has {count:,} games"
            )
            return
        *numbers, black, best, codes = _GAME.unpack_from(data, start)
        record = Record(othello, [_TURNS[code] for code in codes.rstrip(b"\0")], source="wthor")
        record.stated = read_result(f"{black}-{max(64 - black, 0)}")
        record.verbatim["numbers"] = " ".join(map(str, [*numbers, best]))
        record.describe(date=str(year))
        yield record.replay()


def write(record: Record) -> bytes:
    record.checked_game("WTHOR")
    squares = (turn.move for turn in record.turns if turn.move != "pass")
    codes = bytes(10 * int(square[1]) + ord(square[0]) - 96 for square in squares)
    black = black_discs(record)
    numbers = record.verbatim["numbers"].split() if record.source == "wthor" else [0, 0, 0, black]
    *event_and_players, best = map(int, numbers)
    return _GAME.pack(*event_and_players, black, best, codes)


def header(games: int, year: int | None = None) -> bytes:
    """Returns a file's header. `year` is that of the games: None for this year, or 0 if unknown."""
    today = time.localtime()
    played = today.tm_year if year is None else year
    return _HEADER.pack(*divmod(today.tm_year, 100), *today[1:3], games, 0, played, 8, 0, 0, 0)
