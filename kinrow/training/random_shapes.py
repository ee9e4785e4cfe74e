"""Random shapes that stay in place, for an n-tuple network."""

from itertools import cycle, islice, product

import numpy as np

from kinrow.games.base import Cell, Game
from kinrow.models.patterns.shapes import Shape

_DIRECTIONS = ((1, 0), (0, 1), (1, 1), (1, -1))


def _board(game: Game) -> list[Cell]:
    return list(product(range(game.width), range(game.height)))


def _touch(one: Cell, other: Cell) -> bool:
    return max(abs(one[0] - other[0]), abs(one[1] - other[1])) == 1


def _walk(board: list[Cell], cells: int, random: np.random.Generator) -> Shape:
    path = [board[random.integers(len(board))]]
    while len(set(path)) < min(cells, len(board)):
        near = [cell for cell in board if _touch(cell, path[-1])]
        path.append(near[random.integers(len(near))])
    return tuple(dict.fromkeys(path))


def random_walks(
    game: Game, count: int, cells: int, random: np.random.Generator
) -> tuple[Shape, ...]:
    return tuple(_walk(_board(game), cells, random) for _ in range(count))


def _winning_lines(game: Game) -> list[Shape]:
    """Lists one of each pair of mirrored winning lines, since a model places both."""
    board, lines = _board(game), set()
    for (x, y), (dx, dy) in product(board, _DIRECTIONS):
        line = [(x + step * dx, y + step * dy) for step in range(game.line_length)]
        if line[-1] in board:
            image = [(game.width - 1 - column, row) for column, row in line]
            lines.add(tuple(min(sorted(line), sorted(image))))
    return sorted(lines)


def _grown(line: Shape, board: list[Cell], cells: int, random: np.random.Generator) -> Shape:
    """Adds random cells to a line. A cell that touches more of the shape is likelier to join."""
    shape = list(line[:cells])
    while len(shape) < min(cells, len(board)):
        near = [new for new, old in product(board, shape) if _touch(new, old) and new not in shape]
        shape.append(near[random.integers(len(near))])
    return tuple(shape)


def grown_lines(
    game: Game, count: int, cells: int, random: np.random.Generator
) -> tuple[Shape, ...]:
    """Grows a shape from each winning line in turn. Random walks miss many of those lines."""
    lines = islice(cycle(_winning_lines(game)), count)
    return tuple(_grown(line, _board(game), cells, random) for line in lines)
