"""Othello's PGN, and the WTHOR base's binary form. Neither writes passes, and both give the empty
squares to the winner."""

import re
import struct
import time
from collections.abc import Iterator, Sequence

from kinrow.core.errors import InputError
from kinrow.core.reading import loose_lines
from kinrow.formats.record import Record, Turn, one_line, refuse_game
from kinrow.games.base import Game
from kinrow.games.othello import Othello

# The date written; games; names (0 here); their year; the side; 0 for games; depth solved; spare.
_HEADER = struct.Struct("<4BIHH4B")
_GAME = struct.Struct("<3H2B60s")  # the event, Black and White; Black's discs and its best; moves
_TAG = re.compile(r'\[\s*(\w+)\s+"(.*)"\s*\]')


def _claim(record: Record, black: int, white: int) -> None:
    record.result, record.drawn = f"{black}-{white}", black == white
    record.claimed = None if record.drawn else int(white > black)


def _black_discs(record: Record) -> int:
    """Of 64. A game that did not finish counts as won by all of them."""
    if not record.finished:
        stated = re.fullmatch(r"(\d{1,2})-\d{1,2}", record.result)
        fits = stated and int(stated[1]) <= 64 and record.result not in ("1-0", "0-1")
        return int(stated[1]) if stated and fits else {0: 64, 1: 0, None: 32}[record.winner]
    board = Othello().after(" ".join(turn.move for turn in record.turns)).board()
    black, white = (int((board == colour).sum()) for colour in (1, 2))
    return 32 if black == white else 64 - white if black > white else black


def _squares(record: Record, form: str) -> list[str]:
    if not isinstance(record.game, Othello):
        raise refuse_game(form, "Othello", record.game)
    return [turn.move for turn in record.turns if turn.move != "pass"]


def _pgn_record(tags: dict[str, str], text: str) -> Record:
    game = Othello()
    text = re.sub(r"\{[^}]*\}?|;.*|(?<!\S)(\d+-\d+|1/2-1/2|\*|--)(?!\S)|(?<!\w)\d+\.+", " ", text)
    record = Record.of_moves(game, game.split_moves(text))
    record.names = tags.get("black", ""), tags.get("white", "")
    if discs := re.fullmatch(r"(\d{1,2})-(\d{1,2})", tags.get("result", "")):
        _claim(record, int(discs[1]), int(discs[2]))
    return record.replay()


def read_pgn(data: bytes, game: Game | None) -> Iterator[Record]:
    tags: dict[str, str] = {}
    moves: list[str] = []
    for line in filter(None, loose_lines(data)):
        tag = _TAG.fullmatch(line)
        if tag and (moves or tag[1].lower() in tags):
            yield _pgn_record(tags, "\n".join(moves))
            tags, moves = {}, []
        if tag:
            tags[tag[1].lower()] = re.sub(r"\\(.)", r"\1", tag[2])
        elif not line.startswith(("%", "#")):
            moves.append(line)
    if tags or moves:
        yield _pgn_record(tags, "\n".join(moves))


def write_pgn(record: Record) -> bytes:
    squares = [square.upper() for square in _squares(record, "PGN")]
    black, decided = (
        _black_discs(record),
        record.finished or record.drawn or record.winner is not None,
    )
    tags = dict(zip(("Black", "White"), map(one_line, record.names), strict=True))
    tags["Result"] = f"{black}-{64 - black}" if decided else "*"
    lines = ['[{} "{}"]'.format(k, re.sub(r'(["\\])', r"\\\1", v)) for k, v in tags.items()]
    lines += [f"{n // 2 + 1}. {' '.join(squares[n : n + 2])}" for n in range(0, len(squares), 2)]
    return "\n".join([*lines, "", ""]).encode()


def is_wthor(data: bytes) -> bool:
    return len(data) >= _HEADER.size and data[0] in (19, 20) and data[12] in (0, 8, 10)


def read_wthor(data: bytes, game: Game | None) -> Iterator[Record]:
    if not is_wthor(data) or data[12] == 10 or data[13]:
        raise InputError("it is not a WTHOR file of 8x8 games")
    othello, count = Othello(), _HEADER.unpack_from(data)[4]
    for start in range(_HEADER.size, _HEADER.size + count * _GAME.size, _GAME.size):
        if start + _GAME.size > len(data):
            yield Record(
                othello, error=f"the file ends here, though it says it has {count:,} games"
            )
            return
        *_, black, _, codes = _GAME.unpack_from(data, start)
        moves = [f"{'?abcdefgh?'[code % 10]}{code // 10}" for code in codes.rstrip(b"\0")]
        record = Record(othello, list(map(Turn, moves)))
        _claim(record, black, max(64 - black, 0))
        yield record.replay()


def write_wthor(record: Record) -> bytes:
    codes = bytes(
        10 * int(row) + ord(column) - 96 for column, row in map(tuple, _squares(record, "WTHOR"))
    )
    return _GAME.pack(0, 0, 0, *[_black_discs(record)] * 2, codes)


def wthor_header(games: Sequence[bytes]) -> bytes:
    year, month, day = time.localtime()[:3]
    return _HEADER.pack(*divmod(year, 100), month, day, len(games), 0, year, 8, 0, 0, 0)
