"""Turns the stones of a BOARD command, which may be listed in any order, into a position."""

import random

import numpy as np

from kinrow.common.errors import InputError
from kinrow.games.base import Game, State

_ORDERS = 100  # that are tried


def _add_fillers(game: Game, own: list[int], other: list[int]) -> None:
    """Adds stones to a side that has too few for the players to have taken turns.

    A manager may send such a board. The stones go as far from all the others as the board allows.
    """
    rows, columns = np.divmod(np.arange(game.width * game.height), game.width)
    while not 0 <= len(other) - len(own) <= 1:
        if len(own) + len(other) == len(rows):
            raise InputError("one side has too many stones for the other to have had its turns")
        taken = np.array(own + other)[:, None]
        distances = np.maximum(abs(rows - rows[taken]), abs(columns - columns[taken]))
        (own if len(own) < len(other) else other).append(int(distances.min(axis=0).argmax()))


def _play_in_turn(state: State, sides: list[list[int]]) -> int | None:
    """Plays the stones, and puts off each one that is forbidden for now or would end the game.

    Returns a stone that could be put off no longer, or None if all were played.
    """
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
    """Returns a position with stones on these cells, and the side of `own` to move.

    The stones are played in the given order if the rules allow. But on the way an overline may be
    exactly five, a five may be unblocked, or a point may be forbidden. Other orders are then tried.
    """
    own, other = own.copy(), other.copy()
    if game.sides_differ and not 0 <= len(other) - len(own) <= 1:
        raise InputError(f"the sides have not taken turns, so who is Black in {game} is unclear")
    _add_fillers(game, own, other)
    sides, rng = [other, own] if len(other) > len(own) else [own, other], random.Random(0)
    for _ in range(_ORDERS):
        if (stuck := _play_in_turn(state := game.start(), sides)) is None:
            return state
        for side in sides:
            rng.shuffle(side)
            side.sort(key=stuck.__ne__)
    raise InputError("the game is over, or no order of legal moves leads to these stones")
