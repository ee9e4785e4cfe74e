"""Turns the stones of a BOARD command, which may be listed in any order, into a position."""

import random

import numpy as np

from kinrow.common.errors import InputError
from kinrow.games.base import Game, State

_ORDERS = 100  # that are tried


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


def _play_in_turn(state: State, sides: list[list[int]]) -> int | None:
    """Puts off each stone that is forbidden for now, or would end the game. Gives one that could
    be put off no longer."""
    position, waiting = state.position, [side.copy() for side in sides]
    while cells := waiting[state.to_move]:
        for cell in cells:
            if position.refusal(cell):
                continue
            state.step(cell)
            if not state.over:
                cells.remove(cell)
                break
            state.undo()
        else:
            return cells[0]
    return None


def position_of(game: Game, own: list[int], other: list[int]) -> State:
    """A position with stones on these cells, and the side of `own` to move.

    They are played in their given order if the rules allow. But an overline may be exactly five on
    the way, a five unblocked, or a point forbidden, and then other orders are tried.
    """
    own, other = own.copy(), other.copy()
    if game.sides_differ and not 0 <= len(other) - len(own) <= 1:
        raise InputError(f"the sides have not taken turns, so who is Black in {game} is unclear")
    _add_fillers(game, own, other)
    sides, chance = [other, own] if len(other) > len(own) else [own, other], random.Random(0)
    for _ in range(_ORDERS):
        if (stuck := _play_in_turn(state := game.start(), sides)) is None:
            return state
        for side in sides:
            chance.shuffle(side)
            side.sort(key=stuck.__ne__)
    raise InputError("the game is over, or no order of legal moves leads to these stones")
