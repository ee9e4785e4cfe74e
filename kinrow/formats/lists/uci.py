"""Reads boards in the form of the UCI Connect Four data set.

A line has each column's cells from the bottom, as x (the first player), o or b (blank), and then
the first player's result.
"""

import re
from string import ascii_lowercase

from kinrow.common.errors import InputError
from kinrow.formats.results import GameResult
from kinrow.games.base import Game

_RESULTS = {
    "win": GameResult("win", 0),
    "loss": GameResult("loss", 1),
    "draw": GameResult("draw", drawn=True),
}


def _move_order(stacks: list[str]) -> list[int] | None:
    """Returns columns in an order in which the players, taking turns, could have filled them."""
    heights, total = [0] * len(stacks), sum(map(len, stacks))
    order: list[int] = []
    dead_ends: set[tuple[int, ...]] = set()

    def extend() -> bool:
        if len(order) == total:
            return True
        if tuple(heights) in dead_ends:
            return False
        if len(dead_ends) > 200_000:
            raise InputError("no order of moves that leads to this board was found in time")
        for column, stack in enumerate(stacks):
            if stack[heights[column] : heights[column] + 1] == "xo"[len(order) % 2]:
                heights[column] += 1
                order.append(column)
                if extend():
                    return True
                heights[order.pop()] -= 1
        dead_ends.add(tuple(heights))
        return False

    return order if extend() else None


def cell_names(game: Game) -> list[str]:
    """Returns the names that the data set's description gives to its columns."""
    columns = ascii_lowercase[: game.width * game.stacks_stones]
    return [f"{column}{row + 1}" for column in columns for row in range(game.height)]


def is_board(game: Game, text: str) -> bool:
    return game.stacks_stones and bool(re.search(r"(\b[xobXOB]\b\W{1,4}){8}", text))


def read_board(game: Game, text: str) -> tuple[list[str], GameResult]:
    """Returns moves that lead to the board, and its result. Other fields are ignored."""
    words, cells = re.findall(r"\w+", text.lower()), game.width * game.height
    result = next((_RESULTS[word] for word in words if word in _RESULTS), GameResult())
    runs = "".join(word if word in ("x", "o", "b") else " " for word in words).split()
    marks = max(runs, key=len, default="")
    if len(marks) != cells:
        raise InputError(f"write {cells} cells, each x, o or b, and then win, loss or draw")
    stacks = [marks[low : low + game.height].rstrip("b") for low in range(0, cells, game.height)]
    if any("b" in stack for stack in stacks):
        raise InputError("a stone lies above an empty cell; give each column from its bottom")
    counts_fit = marks.count("x") - marks.count("o") in (0, 1)
    order = _move_order(stacks) if counts_fit else None
    if order is None:
        raise InputError("no order of moves leads to this board, with x moving first")
    return [game.write_move(column) for column in order], result
