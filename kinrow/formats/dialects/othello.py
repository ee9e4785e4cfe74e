"""Reads Othello's records, which leave passes out and give the empty squares to the winner."""

import math
import re

from kinrow.common.errors import InputError, quoted
from kinrow.formats.dialects.base import Fields, PgnDialect
from kinrow.formats.record import Record
from kinrow.formats.replay import SetUp, shared_turn
from kinrow.games.base import Game
from kinrow.games.othello import Othello

PASSES = ("pa", "pass", "ps", "--", "", "tt")
_FIRST_MOVES = ("d3", "c4", "f5", "e6")


def black_discs(record: Record) -> int:
    """Returns Black's share of 64 discs: all for a win by no stated margin, and 32 for no
    result."""
    outcome = record.outcome
    if record.agrees_with_board and not outcome.reason:
        return 32 + int(record.margin_with_empty_cells) // 2
    if outcome.winner is None:
        return 32
    lead = min(math.ceil((outcome.margin or 64) / 2), 32)
    return 32 - lead if outcome.winner else 32 + lead


def read_board(diagram: str) -> SetUp:
    state = Othello().read_diagram(diagram)
    if state is None:
        raise InputError(f"its board {quoted(diagram)} is not 64 squares and the side to move")
    return SetUp.of_state(state)


def _read_fen(fen: str) -> SetUp:
    """Reads a board as Edax writes it: from row 8 down, with p for Black and P for White."""
    rows, _, rest = fen.strip().partition(" ")
    squares = re.sub("[1-8]", lambda run: "-" * int(run[0]), "".join(rows.split("/")[::-1]))
    return read_board(squares.replace("p", "X").replace("P", "O") + " " + rest.strip()[:1])


def _write_fen(start: SetUp) -> str:
    squares = "".join("-pP"[disc] for disc in start.stones.values())
    rows = "/".join(squares[first : first + 8] for first in range(56, -1, -8))
    return f"{re.sub('-+', lambda run: str(len(run[0])), rows)} {'bw'[start.to_move or 0]} - - 0 1"


class OthelloDialect(PgnDialect):
    name = "Othello"
    sgf_number = "2"
    sgf_passes = PASSES

    def holds(self, game: Game) -> bool:
        return isinstance(game, Othello)

    def read_sgf_root(self, record: Record, root: Fields, size: str) -> Game:
        if size not in ("", "8", "8x8"):
            raise InputError(f"its size is {quoted(size)}; kinrow plays Othello on 8x8")
        return Othello()

    def sgf_root(self, record: Record, game: Game) -> dict[str, str]:
        return {}

    def read_point(self, game: Game, point: str) -> int | None:
        """Reads a square, which Edax writes by its name and other programs as two letters."""
        named = re.fullmatch("[a-h][1-8]", point)
        return game.read_move(point) if named else super().read_point(game, point)

    def write_point(self, game: Game, cell: int) -> str:
        return game.write_move(cell)

    def replay(self, record: Record) -> Record:
        """Replays a game. On a set-up board, the side that moves first need not be announced."""
        set_ups, announced = (
            record.set_ups,
            any(each.to_move is not None for each in record.set_ups),
        )
        if set_ups and set_ups[0].before == 0 and record.turns and not announced:
            set_ups[0] = set_ups[0]._replace(to_move=record.turns[0].player)
        return record.replay()

    def recognises_pgn(self, tags: Fields, moves: list[str]) -> bool:
        """Returns whether every move is on the board, or else the first is one of Othello's."""
        if tags.get("gametype", "").startswith("61") or "rules" in tags:
            return False
        fits = not any(re.fullmatch("[i-z][0-9]+|[a-z](9|[0-9]{2})", move) for move in moves)
        return fits or moves[0] in _FIRST_MOVES

    def read_pgn(self, record: Record, tags: Fields, moves: list[str], game: Game | None) -> None:
        record.game = Othello()
        if "fen" in tags:
            record.set_ups.append(_read_fen(tags["fen"]))
        record.turns = [
            shared_turn("pass" if move in PASSES else move) for move in moves if move != "--"
        ]

    def pgn_tags(self, record: Record, game: Game) -> dict[str, str]:
        record.checked_game("PGN", holds_start=True)
        black = black_discs(record)
        tags = {"Result": f"{black}-{64 - black}" if record.outcome.is_decided else "*"}
        if record.outcome.drawn and not record.finished:
            tags["Result"] = "1/2-1/2"
        return tags | ({"FEN": _write_fen(record.start)} if record.start else {})
