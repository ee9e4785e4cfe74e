"""Reads and writes Gomocup's PSQ.

A game has a header, a line for each move, the engines' names, -1, and `result,tournament`. The
result is 0 for a draw, or 1 or 2 for the winner, where 1 is the engine that moved first after the
opening. The opening's moves are those at the start that took no time. Under Swap2 the
judge undoes the swap before it writes the line, so that 1 is Black.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from kinrow.common.errors import InputError, quoted
from kinrow.common.reading import decode_text
from kinrow.common.text import one_line
from kinrow.formats.dialects import gomoku
from kinrow.formats.record import Record
from kinrow.formats.replay import shared_turn
from kinrow.formats.results import GameResult
from kinrow.games.base import Game
from kinrow.games.mnk import RULES

_HEADER = re.compile(r"piskvorky\s+(\d{1,9}\s*x\s*\d{1,9})", re.ASCII | re.IGNORECASE)
_MOVE = re.compile(r"(-?\d{1,9})\s*+,\s*+(-?\d{1,9})\s*+(?:,\s*+(-?\d*+)[-\d\s,]*+)?", re.ASCII)
_DAMAGED_MOVE = re.compile(r"[-\d\s]*+,([-\d\s]*+,|\s*+\d)")  # where only names should be
_CLOSING = re.compile(r"(-1|[012])\s*,\s*(.*)")
_TOURNAMENTS = {rule: rule.capitalize() for rule in RULES} | {"exact": "Standard"}


def _opening_length(times: list[str], tournament: str) -> int:
    """Returns the number of opening moves that the result is counted from.

    It is 0, so that 1 means Black, under Swap2 or if no move was timed.
    """
    if re.search(r"swap\W?_?2", tournament.lower()):
        return 0
    return next((number for number, time in enumerate(times) if time.strip("0")), 0)


def _read_moves(record: Record, game: Game, lines: list[str]) -> list[str]:
    """Adds the moves to the record, and returns the lines that follow them."""
    times = []
    for place, line in enumerate([*lines, ""]):
        if not (found := _MOVE.fullmatch(line)):
            break
        column, row = int(found[1]) - 1, int(found[2]) - 1
        if not (0 <= column < game.width and 0 <= row < game.height):
            raise InputError(f"move {place + 1}: {quoted(line)} is off the board")
        record.turns.append(shared_turn(game.write_move(row * game.width + column)))
        times.append(found[3] or "0")
    record.verbatim["times"] = " ".join(times)
    rest = lines[len(times) :]
    if any(_DAMAGED_MOVE.match(line) for line in rest):
        raise InputError(f"move {len(times) + 1}: {quoted(rest[0])} is not x,y,time")
    return rest


def _recorded_opening(record: Record) -> int:
    return _opening_length(record.verbatim["times"].split(), record.info.get("event", ""))


def _win(winner: int) -> GameResult:
    return GameResult(("1-0", "0-1")[winner], winner)


def _result(record: Record, number: str) -> GameResult:
    if number in ("1", "2"):
        return _win((int(number) - 1 + _recorded_opening(record)) % 2)
    return GameResult("1/2-1/2", drawn=True) if number == "0" else GameResult()


def _board_decides(record: Record, number: str) -> bool:
    """Returns whether five in a row on the board overrules the closing line.

    A writer that keeps no times may end every game with 0. And if an engine's first move took under
    a millisecond, the opening seems longer than it was, which swaps 1 and 2.
    """
    times = record.verbatim["times"].split()
    if record.foul or record.board_winner is None or not record.disagrees_with_board:
        return False
    if number == "0":
        return set(times) == {"0"}
    return _recorded_opening(record) > 0


def _record(lines: list[str], size: str, given: Game | None) -> Record:
    record = Record(source="psq")
    closing = _CLOSING.fullmatch(lines[-1]) if lines and not _MOVE.fullmatch(lines[-1]) else None
    if len(lines) > 1 and lines[-2] == "-1":  # where even a tournament called 2024 is no move
        closing = _CLOSING.fullmatch(lines[-1])
    number, tournament = closing.groups() if closing else ("", "")
    rule = gomoku.rule_in(tournament)
    record.describe(rules=rule, event=tournament * (tournament not in _TOURNAMENTS.values()))
    try:
        record.game = gomoku.game_under(size, rule, given)
        rest = _read_moves(record, record.game, lines[:-1] if closing else lines)
    except InputError as error:
        record.error = str(error)
        return record
    names = [*rest[: rest.index("-1") if "-1" in rest else None], "", ""]
    record.names, record.stated = (names[0], names[1]), _result(record, number)
    replayed = gomoku.replay(replace(record, warnings=[]), rule_is_fixed=given is not None)
    if number == "-1" and replayed.finished:
        replayed.stated = GameResult("Void")
    # The judge ends a game early only against the side to move, and Swap2 sets 3 or 5 stones.
    mover_won = not replayed.finished and replayed.winner == len(replayed.turns) % 2
    if mover_won and _recorded_opening(record) in (3, 5):
        replayed.stated = _win(int(number) - 1)
        replayed.warnings.append(
            "its closing line is read as under Swap2, since the side to move would otherwise win"
        )
    if not _board_decides(replayed, number):
        return replayed
    record.stated = GameResult()
    if number != "0":
        record.warnings.append("its closing line seems to name the loser; five in a row decides")
    return gomoku.replay(record, rule_is_fixed=given is not None)


def read(data: bytes, game: Game | None) -> Iterator[Record]:
    lines = list(filter(None, decode_text(data).lines))
    headers = {number: found for number, line in enumerate(lines) if (found := _HEADER.match(line))}
    for start, end in pairwise([*headers, len(lines)]):
        yield _record(lines[start + 1 : end], headers[start][1], game)


@lru_cache(maxsize=16)
def _points(game: Game) -> dict[str, str]:
    """Returns the x,y of each move."""
    cells = range(game.width * game.height)
    return {game.write_move(n): f"{n % game.width + 1},{n // game.width + 1}" for n in cells}


def write(record: Record) -> bytes:
    game, outcome = record.checked_game("PSQ"), record.outcome
    turns = record.written_turns
    times = record.verbatim["times"].split() if record.source == "psq" else ["0"] * len(turns)
    points = _points(game)
    lines = [f"Piskvorky {game.width}x{game.height}, 11:11, 0"]
    lines += [f"{points[move]},{time}" for (move, _), time in zip(turns, times, strict=False)]
    # A name must not read as a move, a header or the end.
    names = (one_line(name) or "?" for name in record.names)
    lines += [
        f"_{name}" if re.match(r"[-\d\s]*(,|$)|piskvorky", name, re.IGNORECASE) else name
        for name in names
    ]
    event, rule = one_line(record.info.get("event", "")), gomoku.rule_of(record)
    tournament = event if gomoku.rule_in(event) == rule else _TOURNAMENTS[rule]
    number = 0 if outcome.drawn else -1
    if outcome.winner is not None:
        number = 1 + (outcome.winner + _opening_length(times, tournament)) % 2
    lines += ["-1", f"{number},{tournament}"]
    return "".join(f"{line}\r\n" for line in lines).encode()
