"""Turns the stones of a BOARD command, which may be listed in any order, into a position."""

from itertools import chain, zip_longest

import numpy as np

from kinrow.common.errors import InputError
from kinrow.games.base import Game, State
from kinrow.protocols.gomocup import RULES, rule_number

_DIRECTIONS = [(1, 0), (0, 1), (1, 1), (1, -1)]
_LINE = 5


def _add_fillers(game: Game, own: list[int], other: list[int]) -> None:
    """A manager may give one side more stones than turns allow. The other then gets filler stones,
    as far from every stone as the board allows."""
    rows, columns = np.divmod(np.arange(game.width * game.height), game.width)
    while not 0 <= len(other) - len(own) <= 1:
        if len(own) + len(other) == len(rows):
            raise InputError("one side has too many stones for the other to have had its turns")
        taken = np.array(own + other)[:, None]
        distances = np.maximum(abs(rows - rows[taken]), abs(columns - columns[taken]))
        (own if len(own) < len(other) else other).append(int(distances.min(axis=0).argmax()))


def _leaves_five(points: dict[tuple[int, int], int], x: int, y: int) -> bool:
    """Whether taking this stone away leaves exactly five in a row beside it."""
    for dx, dy in _DIRECTIONS:
        for sign in (1, -1):
            run = 0
            while (x + sign * dx * (run + 1), y + sign * dy * (run + 1)) in points:
                run += 1
            if run == _LINE:
                return True
    return False


def _order_for_overlines(cells: list[int], width: int) -> list[int]:
    """One side's stones, in an order in which a longer line is never exactly five on the way,
    since that would end the game. It is found backwards, by taking stones away."""
    points, taken = {divmod(cell, width): cell for cell in cells}, list[int]()
    while safe := next((p for p in reversed(points) if not _leaves_five(points, *p)), None):
        taken.append(points.pop(safe))
    return [*points.values(), *reversed(taken)]


def position_of(game: Game, own: list[int], other: list[int]) -> State:
    """A position with stones on these cells, and the side of `own` to move."""
    own, other = own.copy(), other.copy()
    _add_fillers(game, own, other)
    sides = [other, own] if len(other) > len(own) else [own, other]
    if RULES[rule_number(game)] == "exact":
        sides = [_order_for_overlines(side, game.width) for side in sides]
    cells = (cell for cell in chain(*zip_longest(*sides)) if cell is not None)
    return game.after(" ".join(map(game.write_move, cells)))
