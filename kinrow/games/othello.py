"""Othello."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from kinrow.common.errors import InputError, quoted
from kinrow.games.base import (
    Cell,
    Game,
    GameKind,
    Opponent,
    Size,
    State,
    refuse_other_sizes,
)

PASS = 64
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


class Othello(Game):
    protocols = ("gtp",)
    record_formats = ("pgn", "wthor", "ggf", "sgf", "moves")
    opening_plies = 6
    first_row_on_top = True
    look = "squares"
    heuristic_scale = 2500
    passes_unwritten = True
    can_set_up = True

    def __init__(self) -> None:
        super().__init__("othello", "othello", ())

    def split_moves(self, moves: str) -> list[str]:
        return re.findall(r"pass|[a-z][0-9](?![0-9])|[^\s,;]+", moves, re.IGNORECASE)

    def read_diagram(self, line: str) -> State | None:
        """The FFO form: 64 squares from a1, the side to move, and anything after a semicolon."""
        drawn = re.sub(r"[\s,]", "", line.partition(";")[0])
        marks = sum(mark in _DISCS for mark in drawn[:PASS].lower())
        if marks < 16 or 2 * marks < len(drawn[:PASS]):
            return None
        for place, mark in enumerate(drawn[:PASS]):
            if mark.lower() not in _DISCS:
                raise InputError(
                    f"square {self.write_move(place)} is {quoted(mark)}, not X, O or -"
                )
        side = _DISCS.get(drawn[PASS : PASS + 1].lower())
        if not side or drawn[PASS + 1 : PASS + 2].lower() in _DISCS:
            raise InputError(
                f"it has {len(drawn)} marks; write 64 squares and then X or O for the side to move"
            )
        board = np.array([_DISCS[mark.lower()] for mark in drawn[:PASS]])
        return State(self, self.rules.arrange(board, side - 1))

    def write_diagram(self, board: Sequence[int], to_move: int) -> str:
        return "".join("-XO"[disc] for disc in [*board, to_move + 1])

    def read_move(self, move: str) -> int:
        if move == "pass":
            return PASS
        if not re.fullmatch(r"[a-h][1-8]", move):
            raise InputError(
                f"{quoted(move)} is not a move of othello; write a square from a1 to h8, or pass"
            )
        return 8 * (int(move[1]) - 1) + ord(move[0]) - ord("a")

    def write_move(self, move: int) -> str:
        return "pass" if move == PASS else f"{'abcdefgh'[move % 8]}{move // 8 + 1}"

    def default_shapes(self) -> tuple[list[list[Cell]], bool]:
        """Edges, corners, rows and diagonals, much as Buro chose them for Logistello."""
        squares = [map(self.read_move, shape.split()) for shape in _SHAPES]
        return [[(square % 8, square // 8) for square in shape] for shape in squares], True


def _make(size: Size | None, options: dict[str, Any]) -> Game:
    refuse_other_sizes(size, (8, 8))
    return Othello()


SOLVABLE = {"othello": "Othello's endgames"}
GAMES = {"othello": GameKind("8x8", {}, _make)}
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
