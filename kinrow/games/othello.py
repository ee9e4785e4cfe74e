"""The game of Othello."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Cell, Game, GameKind, Opponent, Size, State

_DISCS = {"-": 0, ".": 0, "x": 1, "*": 1, "b": 1, "o": 2, "w": 2}
_SHAPES = [
    "a1 b1 c1 d1 e1 f1 g1 h1 b2 g2",
    "a1 b1 c1 a2 b2 c2 a3 b3 c3",
    "a1 b1 c1 d1 a2 b2 c2 d2",
    "a2 b2 c2 d2 e2 f2 g2 h2",
    "a3 b3 c3 d3 e3 f3 g3 h3",
    "a4 b4 c4 d4 e4 f4 g4 h4",
    "a1 b2 c3 d4 e5 f6 g7 h8",
    "b1 c2 d3 e4 f5 g6 h7",
    "c1 d2 e3 f4 g5 h6",
    "d1 e2 f3 g4 h5",
    "e1 f2 g3 h4",
]
# They have 64 placements in all, which is the most that a network adds up quickly. Each feeds the
# corner nearest its first square.
_NETWORK_SHAPES = [
    "a1 b1 c1 d1 e1 f1 g1 h1 b2 g2",
    "a1 b1 c1 a2 b2 c2 a3 b3 c3",
    "a1 b1 c1 d1 e1 a2 b2 c2 d2 e2",
    "a1 b1 c1 d1 a2 b2 c2 a3 b3 a4",
    "a2 b2 c2 d2 e2 f2 g2 h2",
    "a3 b3 c3 d3 e3 f3 g3 h3",
    "a4 b4 c4 d4 e4 f4 g4 h4",
    "a1 b2 c3 d4 e5 f6 g7 h8 b1 a2",
    "d4 e3 f2 g1 c5 b6 a7",
    "d3 e2 f1 c4 b5 a6",
    "c3 d2 e1 b4 a5 c2 d1 b3 a4",
]
_SMALL_SHAPES = [
    "a1 b1 c1 d1 e1 f1 b2 e2",
    "a1 b1 c1 a2 b2 c2 a3 b3 c3",
    "a2 b2 c2 d2 e2 f2",
    "a3 b3 c3 d3 e3 f3",
    "a1 b2 c3 d4 e5 f6",
    "b1 c2 d3 e4 f5",
    "c1 d2 e3 f4",
]


class AnyOthello(Game):
    """Othello on either board. A move is its cell's number, and a pass is the next number."""

    first_row_on_top = True
    look = "squares"
    heuristic_scale = 2500
    passes_unwritten = True
    can_set_up = True
    shapes: Sequence[str]

    def split_moves(self, moves: str) -> list[str]:
        return re.findall(r"pass|[a-z][0-9](?![0-9])|[^\s,;]+", moves, re.IGNORECASE)

    def read_diagram(self, line: str) -> State | None:
        """Reads the FFO form: every square from a1, the side to move, and a comment after a
        semicolon."""
        drawn, cells = re.sub(r"[\s,]", "", line.partition(";")[0]), self.width**2
        marks = sum(mark in _DISCS for mark in drawn[:cells].lower())
        if marks < 16 or 2 * marks < len(drawn[:cells]):
            return None
        for place, mark in enumerate(drawn[:cells]):
            if mark.lower() not in _DISCS:
                raise InputError(
                    f"square {self.write_move(place)} is {quoted(mark)}, not X, O or -"
                )
        side = _DISCS.get(drawn[cells : cells + 1].lower())
        if not side or drawn[cells + 1 : cells + 2].lower() in _DISCS:
            raise InputError(
                f"it has {len(drawn)} marks; write {cells} squares and then X or O for the side to "
                "move"
            )
        board = np.array([_DISCS[mark.lower()] for mark in drawn[:cells]])
        return self.arrange(board, side - 1)

    def write_diagram(self, board: Sequence[int], to_move: int) -> str:
        return "".join("-XO"[disc] for disc in [*board, to_move + 1])

    def read_move(self, move: str) -> int:
        side = self.width
        if move == "pass":
            return side**2
        column, row = (
            (ord(move[0]) - ord("a"), ord(move[1]) - ord("1")) if len(move) == 2 else (-1, -1)
        )
        if not (0 <= column < side and 0 <= row < side):
            last = self.write_move(side**2 - 1)
            raise InputError(
                f"{quoted(move)} is not a move of {self}; write a square from a1 to {last}, or pass"
            )
        return side * row + column

    def write_move(self, move: int) -> str:
        row, column = divmod(move, self.width)
        return "pass" if row == self.width else f"{'abcdefgh'[column]}{row + 1}"

    def default_shapes(self) -> tuple[list[list[Cell]], bool]:
        """Returns edges, corners, rows and diagonals, much as Buro chose them for Logistello."""
        return self._fixed(self.shapes)

    def _fixed(self, shapes: Sequence[str]) -> tuple[list[list[Cell]], bool]:
        squares, side = [map(self.read_move, shape.split()) for shape in shapes], self.width
        return [[(square % side, square // side) for square in shape] for shape in squares], True


class Othello(AnyOthello):
    protocols = ("gtp", "nboard")
    record_formats = ("pgn", "wthor", "ggf", "sgf", "moves")
    opening_plies = 6
    shapes = _SHAPES

    def __init__(self) -> None:
        super().__init__("othello", "othello", ())

    def network_shapes(self) -> tuple[list[list[Cell]], bool]:
        return self._fixed(_NETWORK_SHAPES)


class SmallOthello(AnyOthello):
    protocols = ("gtp",)
    opening_plies = 4
    shapes = _SMALL_SHAPES

    def __init__(self) -> None:
        super().__init__("othello:6", "othello6", ())


def _make(size: Size | None, options: dict[str, Any]) -> Game:
    if size not in (None, (8, 8), (6, 6)):
        raise InputError("the board is 8x8 or 6x6; write othello or othello:6")
    return SmallOthello() if size == (6, 6) else Othello()


SOLVABLE = {"othello": "Othello's endgames"}
GAMES = {"othello": GameKind("8x8, or 6x6", {}, _make)}
OPPONENTS = {
    name: Opponent(f"Othello: {summary}", "othello", number)
    for number, (name, summary) in enumerate(
        [
            ("max-flips", "turns the most discs"),
            ("max-stable", "keeps the most stable discs, then turns the most"),
            ("positional", "van Eck and van Wezel's square weights"),
            ("mobility", "van Eck and van Wezel's corners and mobility"),
            ("league", "the Othello League's standard square weights"),
        ],
        1,
    )
}
