"""The game of Breakthrough. csrc/games/breakthrough/breakthrough.h numbers its moves."""

import re
from typing import Any

from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Cell, Game, GameKind, Size, fixed_windows

_DEFAULT_SIZE, _MAX_SIDE = (8, 8), 16
_SECOND_PLAYERS = 1024


class Breakthrough(Game):
    opening_plies = 4
    look = "checks"
    has_points = False
    sides_differ = True

    def __init__(self, width: int, height: int) -> None:
        size = f":{width}" if width == height else f":{width}x{height}"
        name = "breakthrough" + size * ((width, height) != _DEFAULT_SIZE)
        super().__init__(name, "breakthrough", (width, height))

    def read_move(self, move: str) -> int:
        if found := re.fullmatch(r"([a-p])([0-9]{1,2})[-x]?([a-p])([0-9]{1,2})", move):
            x, to_x = (ord(letter) - ord("a") for letter in found.group(1, 3))
            y, to_y = (int(row) - 1 for row in found.group(2, 4))
            is_step = abs(to_y - y) == 1 and abs(to_x - x) <= 1 and min(y, to_y) >= 0
            if is_step and max(x, to_x) < self.width and max(y, to_y) < self.height:
                return 3 * (y * self.width + x) + to_x - x + 1 + _SECOND_PLAYERS * (to_y < y)
        raise InputError(f"{quoted(move)} is not a move of {self}; write one step, such as b2-a3")

    def _squares(self, move: int) -> list[Cell]:
        player, action = divmod(move, _SECOND_PLAYERS)
        y, x = divmod(action // 3, self.width)
        return [(x, y), (x + action % 3 - 1, y + 1 - 2 * player)]

    def write_move(self, move: int) -> str:
        return "-".join(f"{chr(ord('a') + x)}{y + 1}" for x, y in self._squares(move))

    def move_path(self, move: int) -> list[int]:
        return [y * self.width + x for x, y in self._squares(move)]

    def default_shapes(self) -> tuple[list[list[Cell]], bool]:
        """Returns the windows of two rows by three columns, and of four rows by two."""
        sizes = (3, 2), (2, 4)
        shapes = [[(x, y) for y in range(up) for x in range(across)] for across, up in sizes]
        return fixed_windows(self, shapes), True


def _make(size: Size | None, options: dict[str, Any]) -> Game:
    width, height = size or _DEFAULT_SIZE
    if not (2 <= width <= _MAX_SIDE and 5 <= height <= _MAX_SIDE):
        raise InputError(f"the board has 2 to {_MAX_SIDE} columns, and 5 to {_MAX_SIDE} rows")
    return Breakthrough(width, height)


GAMES = {"breakthrough": GameKind("8x8", {}, _make)}
