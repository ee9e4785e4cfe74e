"""The game of Hex. csrc/games/hex/hex.h has its rules."""

import re
from typing import Any

from kinrow.common import text
from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Cell, Game, GameKind, Size, fixed_windows

_DEFAULT_SIDE, _MAX_SIDE = 11, 19
_HEXAGON = [(1, 0), (2, 0), (0, 1), (1, 1), (2, 1), (0, 2), (1, 2)]


class Hex(Game):
    """A move is its cell's number, and the swap is the next number."""

    protocols = ("gtp",)
    opening_plies = 2
    first_row_on_top = True
    look = "rhombus"
    has_points = False
    sides_differ = True
    won_by_connection = True

    def __init__(self, side: int, swap: bool) -> None:
        parts = [str(side)] * (side != _DEFAULT_SIDE) + ["swap=on"] * swap
        super().__init__(f"hex:{','.join(parts)}".rstrip(":"), "hex", (side, swap))
        self.swap_move = "swap" if swap else None

    def with_side(self, side: int) -> Game:
        return _make((side, side), {"swap": bool(self.swap_move)})

    def read_move(self, move: str) -> int:
        if move in ("swap", "swap-pieces"):
            if not self.swap_move:
                raise InputError(f"{quoted(move)} is not a move of {self}; it needs swap=on")
            return self.width**2
        found = re.fullmatch(r"([a-z])([0-9]{1,2})", move)
        x, y = (ord(found[1]) - ord("a"), int(found[2]) - 1) if found else (-1, -1)
        if not (0 <= x < self.width and 0 <= y < self.height):
            last = self.write_move(self.width**2 - 1)
            raise InputError(f"{quoted(move)} is not a move of {self}; write a cell, a1 to {last}")
        return y * self.width + x

    def write_move(self, move: int) -> str:
        y, x = divmod(move, self.width)
        return f"{chr(ord('a') + x)}{y + 1}" if y < self.height else "swap"

    def engine_move(self, move: str) -> str:
        return "swap-pieces" if move == "swap" else move

    def default_shapes(self) -> tuple[list[list[Cell]], bool]:
        """Returns each cell with its six neighbours, and the rhombuses, which reach the corners."""
        return fixed_windows(self, [_HEXAGON, [(0, 0), (1, 0), (0, 1), (1, 1)]]), True


def _make(size: Size | None, options: dict[str, Any]) -> Game:
    width, height = size or (_DEFAULT_SIDE, _DEFAULT_SIDE)
    if width != height or not 2 <= width <= _MAX_SIDE:
        raise InputError(f"the board is a rhombus with a side of 2 to {_MAX_SIDE}")
    return Hex(width, options.get("swap", False))


_SWAP = "on: the second player may take the first stone over, mirrored (default off)"
GAMES = {"hex": GameKind("11x11", {"swap": text.Option(text.switch, _SWAP)}, _make)}
