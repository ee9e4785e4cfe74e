"""The base of users' states, whose busiest methods are in csrc/python/stepper.c."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from kinrow.common.arrays import Array
from kinrow.native._stepper import Stepper
from kinrow.native.library import ffi
from kinrow.native.rules import Position

_ADDRESS = ffi.typeof("uintptr_t")


class Notation(NamedTuple):
    """What all the states of a game share. The C reads these fields by their places."""

    game: Any
    new_mask: Callable[[], Array]
    new_planes: Callable[[], Array]
    names: list[str | None]  # by a move's number
    write_move: Callable[[int], str]
    numbers: dict[str, int]  # by a move's text


class SteppedPosition(Stepper):
    """For an action that it cannot play, `step` calls the subclass's `_refuse`, which raises the
    error. For a move that it cannot, `play` calls `_read_and_play`."""

    def __init__(self, notation: Notation, position: Position) -> None:
        self.position = position
        self._attach(int(ffi.cast(_ADDRESS, position.handle)), position, position.origin, notation)

    @cached_property
    def position(self) -> Position:
        """A copy gets its Position only when that is wanted, since most copies need none."""
        return Position(self.game.rules, self._owner, self._origin)
