"""The game of Ants. csrc/games/ants/board.h draws how its squares and moves are numbered."""

import re
from itertools import pairwise
from typing import Any

from kinrow.common import text
from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Cell, Game, GameKind, SearchOption, Size

PASS = 127
_UPWARD = 1 << 17
_FORM = "write a step such as a10-b9, jumps such as c6xe4xg2, or pass"
_STOPS = "Ants: stop searching a line once its result is certain (default on with full or mcts)"
SEARCH_OPTIONS = {"stops": SearchOption(text.Option(text.switch, _STOPS), "Ants, not {game}")}


def move_along(path: list[Cell]) -> int | None:
    """Returns the number of the move through these squares, or None if no ant could make it."""
    on_squares = all(0 <= x < 8 and 0 <= y < 12 and (x + y) % 2 for x, y in path)
    hops = [(x - u, y - v) for (u, v), (x, y) in pairwise(path)]
    if not (on_squares and hops and all(abs(dx) == abs(dy) == abs(hops[0][1]) for dx, dy in hops)):
        return None
    rise = hops[0][1]
    if any(dy != rise for _, dy in hops) or not (abs(rise) == 2 or abs(rise) * len(hops) == 1):
        return None
    ways = [int(dx == dy) for dx, dy in hops]
    later = sum(way << 13 + place for place, way in enumerate(ways[1:]))
    square, jumps = (9 * path[0][1] + path[0][0]) // 2, len(hops) * (abs(rise) - 1)
    return ways[0] | square << 1 | jumps << 10 | later | _UPWARD * (rise > 0)


def path_of(move: int) -> list[Cell]:
    square, jumps = move >> 1 & 63, move >> 10 & 7
    y = (2 * square + 1) // 9
    path = [((2 * square + 1 - y) % 8, y)]
    rise = (1 if move & _UPWARD else -1) * (2 if jumps else 1)
    for way in [move & 1, *(move >> 13 + place & 1 for place in range(jumps - 1))]:
        x, y = path[-1]
        path.append((x + (rise if way else -rise), y + rise))
    return path


class Ants(Game):
    protocols = ("ants",)
    opening_plies = 4
    heuristic_scale = 40
    has_chance = True
    has_markers = True
    look = "checks"
    sides_differ = True
    search_options = SEARCH_OPTIONS

    def __init__(self, food: str | None) -> None:
        bits = -1 if food is None else int(food[::-1], 2)
        super().__init__("ants" if food is None else f"ants:food={food}", "ants", (bits,))

    def search_defaults(self, method: str) -> dict[str, int]:
        return {"stops": method in ("full", "mcts")}

    def read_move(self, move: str) -> int:
        if move == "pass":
            return PASS
        squares = [re.fullmatch(r"([a-h])([0-9]{1,2})", part) for part in re.split("[-x]", move)]
        path = [(ord(found[1]) - ord("a"), int(found[2]) - 1) for found in squares if found]
        number = move_along(path) if all(squares) else None
        if number is None:
            raise InputError(f"{quoted(move)} is not a move of ants; {_FORM}")
        return number

    def write_move(self, move: int) -> str:
        if move == PASS:
            return "pass"
        squares = (f"{'abcdefgh'[x]}{y + 1}" for x, y in path_of(move))
        return ("x" if move >> 10 & 7 else "-").join(squares)

    def move_path(self, move: int) -> list[int]:
        return [] if move == PASS else [8 * y + x for x, y in path_of(move)]

    def default_shapes(self) -> tuple[list[list[Cell]], bool]:
        """Returns the eight playable squares of each 4x4 window, at every second place."""
        return [
            [(x, y) for y in range(low, low + 4) for x in range(left, left + 4) if (x + y) % 2]
            for low in range(0, 9, 2)
            for left in range(0, 5, 2)
        ], True


def _food(value: str) -> str:
    if not re.fullmatch(r"[01]{8}", value):
        raise InputError(f"{quoted(value)} is not eight digits, each 0 or 1")
    return value


def _make(size: Size | None, options: dict[str, Any]) -> Game:
    if size not in (None, (8, 12)):
        raise InputError("the board is always 8x12; leave the size out")
    return Ants(options.get("food"))


_FOOD = "eight digits, 1 for food: row 6 and then row 7, from the left (default: from the seed)"
GAMES = {"ants": GameKind("8x12", {"food": text.Option(_food, _FOOD)}, _make)}
