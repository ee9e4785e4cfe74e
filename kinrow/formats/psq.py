"""Gomocup's PSQ: a header, a line for each move, and the engines' names."""

import re
from collections.abc import Iterator
from itertools import pairwise

from kinrow.core.errors import InputError, quoted
from kinrow.core.reading import loose_lines
from kinrow.formats.record import Record, Turn, one_line, refuse_game
from kinrow.games.base import Game
from kinrow.games.mnk import KInARow
from kinrow.games.names import find_game

_HEADER = re.compile(r"piskvorky\s+(\d{1,9}\s*x\s*\d{1,9})", re.ASCII | re.IGNORECASE)
_MOVE = re.compile(r"(-?\d{1,9})\s*,\s*(-?\d{1,9})\s*(,\s*-?\d*\s*)*", re.ASCII)


def _record(lines: list[str], size: str, rule: str) -> Record:
    record, rest = Record(), iter(lines)
    try:
        game = record.game = find_game(f"gomoku:{size},rule={rule}")
        for line in rest:
            number = len(record.turns) + 1
            if not (found := _MOVE.fullmatch(line)):
                after = [line, *rest]
                if len(after) > 1 and _MOVE.fullmatch(after[1]) and after[1].count(",") > 1:
                    raise InputError(f"move {number}: {quoted(line)} is not x,y,time")
                names = [*after[: after.index("-1")], "", ""] if "-1" in after else [*after, ""]
                record.names = names[0], names[1]
                break
            column, row = int(found[1]) - 1, int(found[2]) - 1
            if not (0 <= column < game.width and 0 <= row < game.height):
                raise InputError(f"move {number}: {quoted(line)} is off the board")
            record.turns.append(Turn(game.write_move(row * game.width + column)))
    except InputError as error:
        record.error = str(error)
    return record.replay()


def read(data: bytes, game: Game | None) -> Iterator[Record]:
    """The rule is `game`'s, or exact if the closing line says Standard or play goes on past an
    overline. Renju reads as freestyle, in which its games end the same."""
    lines = list(filter(None, loose_lines(data)))
    headers = {number: found for number, line in enumerate(lines) if (found := _HEADER.match(line))}
    for start, end in pairwise([*headers, len(lines)]):
        own, size = lines[start + 1 : end], headers[start][1]
        exact = bool(own) and "standard" in own[-1].lower()
        if isinstance(game, KInARow):
            exact = game.exact
        record = _record(own, size, "exact" if exact else "freestyle")
        if not game and "game is over" in (record.error or ""):
            other = _record(own, size, "exact")
            record = other if len(other.turns) > len(record.turns) else record
        yield record


def write(record: Record) -> bytes:
    game = record.plain_game("PSQ")
    if not (isinstance(game, KInARow) and game.is_gomoku):
        raise refuse_game("PSQ", "Gomoku", game)
    points = (divmod(game.read_move(turn.move), game.width) for turn in record.turns)
    lines = [f"Piskvorky {game.width}x{game.height}, 11:11, 0"]
    lines += [f"{column + 1},{row + 1},0" for row, column in points]
    # A name must not read as a move, a header or the end.
    names = (one_line(name) or "?" for name in record.names)
    lines += [
        f"_{name}" if re.match(r"-?\d|piskvorky", name, re.IGNORECASE) else name for name in names
    ]
    lines += ["-1", f"0,{'Standard' if game.exact else 'Freestyle'}"]
    return "".join(f"{line}\r\n" for line in lines).encode()
