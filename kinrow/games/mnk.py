"""The games in which k stones in a row win, such as Gomoku and Connect Four."""

import re
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from kinrow.common import text
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Cell, Game, GameKind, SearchOption, Size, State
from kinrow.native.patterns import MAX_SHAPE

MAX_SIDE = 26
MAX_TURN = 8
# Each rule's number in the C core, which is also its number in Gomocup's protocol.
RULES = {"freestyle": 0, "exact": 1, "renju": 4, "caro": 9, "caro-overline": 8}


@dataclass(frozen=True)
class Variant:
    size: Size | None = None
    k: int | None = None
    p: int = 1
    q: int = 1
    gravity: bool = False
    rule: str = "freestyle"


def _radius(value: str) -> int:
    return 0 if value.lower() == "off" else text.whole(value, 1, MAX_SIDE)


_RADIUS = (
    "k-in-a-row: search only moves within this many cells of a stone, or off "
    "(default 2 with full or mcts on boards over 6x6 without gravity)"
)
SEARCH_OPTIONS = {
    "radius": SearchOption(text.Option(_radius, _RADIUS), "k-in-a-row games, not {game}")
}
_MAX_REACH = 4  # a longer line has a table too large for the cache
SOLVABLE = {"mnk": "k-in-a-row on up to 64 cells"}
CONNECT4_BOOK = Path(__file__).with_name("connect4_book.npz")
_CONNECT4 = ("mnk", (7, 6, 4, 1, 1, 1, RULES["freestyle"]))


@cache
def _connect4_book() -> Array:
    with np.load(CONNECT4_BOOK) as file:
        return np.stack([file["keys"], file["bounds"]], axis=1)


class KInARow(Game):
    search_options = SEARCH_OPTIONS
    has_points = False
    board_is_position = True

    def __init__(self, name: str, variant: Variant) -> None:
        if variant.size is None or variant.k is None:
            raise InputError("give a size and k, as in mnk:6x5,k=4")
        width, height = variant.size
        if not (1 <= width <= MAX_SIDE and 1 <= height <= MAX_SIDE):
            raise InputError(f"size {width}x{height} is impossible; sides go from 1 to {MAX_SIDE}")
        if variant.k > max(width, height):
            raise InputError(
                f"{variant.k} in a row cannot fit on {width}x{height}; "
                f"a side must be at least {variant.k}, or k smaller"
            )
        self._variant = variant
        self.k = self.line_length = variant.k
        self.stacks_stones, self.fills_cells = variant.gravity, not variant.gravity
        self.look = "slots" if variant.gravity else "lines"
        self.rule = variant.rule
        self.sides_differ = self.rule == "renju"
        is_gomoku_like = (variant.p, variant.q, variant.gravity) == (1, 1, False)
        self.centre_offsets = not variant.gravity
        self.winning_line = self.k if is_gomoku_like else None
        self.is_gomoku = is_gomoku_like and self.k == 5
        if self.rule == "renju" and not self.is_gomoku:
            raise InputError("rule=renju needs k=5, one stone a turn and no gravity")
        if self.rule.startswith("caro") and not is_gomoku_like:
            raise InputError(f"rule={self.rule} needs one stone a turn and no gravity")
        self.protocols = ("gomocup",) if self.is_gomoku else ()
        self.record_formats = ("psq", "sgf", "pgn", "moves") if self.is_gomoku else ("moves",)
        options = (self.k, variant.p, variant.q, int(variant.gravity), RULES[self.rule])
        super().__init__(name, "mnk", (width, height, *options))
        # On a tiny board, or with a short line, a random opening would decide the game.
        self.opening_plies = 3 if width * height >= 25 and self.k >= 4 else 0

    def other_names(self) -> list[str]:
        options = {key: value for key, value in asdict(self._variant).items() if key != "size"}
        return [_make(name, each, self._variant.size, options).name for name, _, each in _KINDS]

    def search_defaults(self, method: str) -> dict[str, int]:
        is_large = max(self.width, self.height) > 6 and not self.stacks_stones
        return {"radius": 2} if is_large and method in ("full", "mcts", "playouts") else {}

    def forbidden_cells(self, state: State) -> list[int]:
        """Returns Black's forbidden points in renju. No other rule has any."""
        if self.rule != "renju" or state.over:
            return []
        return np.flatnonzero((state.board().ravel() == 0) & ~state.legal_mask()).tolist()

    @property
    def solver_book(self) -> Array | None:
        return _connect4_book() if self.identity == _CONNECT4 else None

    def split_moves(self, moves: str) -> list[str]:
        words = super().split_moves(moves)
        if self.stacks_stones and self.width <= 9:
            return [move for word in words for move in (word if word.isdigit() else [word])]
        return words

    def read_move(self, move: str) -> int:
        if self.stacks_stones:
            if re.fullmatch(r"[0-9]{1,2}", move) and 1 <= int(move) <= self.width:
                return int(move) - 1
            form = f"a column from 1 to {self.width}"
        else:
            if parts := re.fullmatch(r"([a-z])([0-9]{1,2})", move):
                column, row = ord(parts[1]) - ord("a"), int(parts[2]) - 1
                if column < self.width and 0 <= row < self.height:
                    return row * self.width + column
            form = f"a cell from a1 to {self.write_move(self.width * self.height - 1)}"
        raise InputError(f"{quoted(move)} is not a move of {self.name}; write {form}")

    def write_move(self, move: int) -> str:
        if self.stacks_stones:
            return str(move + 1)
        row, column = divmod(move, self.width)
        return f"{chr(ord('a') + column)}{row + 1}"

    def column_labels(self) -> list[str]:
        if self.stacks_stones:
            return [str(column + 1) for column in range(self.width)]
        return super().column_labels()

    def default_shapes(self) -> tuple[list[list[Cell]], bool]:
        """Returns lines of k, k + 1 and k + 2 cells, in each direction that is not a mirror image
        of another."""
        lengths = sorted({min(self.k + extra, MAX_SHAPE) for extra in range(3)})
        return [
            [(i * dx, i * dy) for i in range(length)]
            for length, (dx, dy) in product(lengths, self._steps())
            if length * dx <= self.width and length * dy <= self.height
        ], False

    def network_shapes(self) -> tuple[list[list[Cell]], bool]:
        """Returns the lines through a cell, as far as a win through it can reach, and the square
        around it. With gravity the column reaches further, so that a cell knows its row."""
        shapes = [[(x, y) for y in range(3) for x in range(3)]]
        for dx, dy in self._steps():
            reach = min(_MAX_REACH, _MAX_REACH if self.stacks_stones and not dx else self.k - 1)
            shapes.append([(i * dx, i * dy) for i in range(2 * reach + 1)])
        return shapes, False

    def _steps(self) -> list[Cell]:
        return [(1, 0), (1, 1)] if len(self.rules.symmetries) == 8 else [(1, 0), (1, 1), (0, 1)]


def _make(name: str, default: Variant, size: Size | None, options: dict[str, Any]) -> Game:
    variant = replace(default, size=size or default.size, **options)
    if name in ("gomoku", "renju"):  # so that each of their games has one name
        name = "renju" if variant.rule == "renju" else "gomoku"
        default = replace(default, rule="renju" if name == "renju" else "freestyle")
    parts = []
    for key, value in asdict(variant).items():
        if value == getattr(default, key):
            continue
        if key == "size":
            parts.append(str(value[0]) if value[0] == value[1] else f"{value[0]}x{value[1]}")
        else:
            parts.append(f"{key}={('off', 'on')[value] if key == 'gravity' else value}")
    return KInARow(f"{name}:{','.join(parts)}" if parts else name, variant)


_OPTIONS = {
    "k": text.Option(partial(text.whole, low=2, high=MAX_SIDE), "stones in a line that win"),
    "p": text.Option(
        partial(text.whole, low=1, high=MAX_TURN), "stones placed in each turn (default 1)"
    ),
    "q": text.Option(
        partial(text.whole, low=1, high=MAX_TURN), "stones on the first turn (default 1)"
    ),
    "gravity": text.Option(text.switch, "on: stones fall down their column (default off)"),
    "rule": text.Option(
        partial(text.one_of, choices=tuple(RULES)),
        "freestyle (default); exact: a longer line does not win; renju: Black has forbidden "
        "points; caro: exact, and not blocked at both ends; caro-overline: a longer line wins too",
    ),
}

_KINDS = [
    ("mnk", "any board up to 26x26; give a size and k, as in mnk:6x5,k=4", Variant()),
    ("tictactoe", "3x3, k=3", Variant((3, 3), 3)),
    ("connect4", "7x6, k=4, gravity=on", Variant((7, 6), 4, gravity=True)),
    ("gomoku", "15x15, k=5", Variant((15, 15), 5)),
    ("renju", "15x15, k=5, rule=renju", Variant((15, 15), 5, rule="renju")),
    ("connect6", "19x19, k=6, p=2, q=1", Variant((19, 19), 6, p=2)),
]
GAMES = {
    name: GameKind(summary, _OPTIONS, partial(_make, name, default))
    for name, summary, default in _KINDS
}
