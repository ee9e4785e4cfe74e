"""A player that moves within what a clock allows."""

import math
from collections.abc import Iterator
from typing import BinaryIO

from kinrow.games.base import Game, State
from kinrow.players.player import Player

MAX_LINE = 65536  # bytes; the rest of a longer line is dropped
_OVERHEAD = 0.02  # seconds a move, for the pipes and the manager
_STEP = 1.25  # allowances are rounded down to its powers, so that a search's memory can be kept


def command_lines(stream: BinaryIO) -> Iterator[str]:
    while line := stream.readline(MAX_LINE):
        rest = line
        while len(rest) == MAX_LINE and not rest.endswith(b"\n"):
            rest = stream.readline(MAX_LINE)
        yield line.decode(errors="replace").lstrip("\ufeff")


def share_of(seconds_left: float, state: State) -> float:
    """For one move, of the time for all that may be left."""
    return seconds_left / max(int((state.board() == 0).sum()) / 2, 12)


class Thinker:
    def __init__(self, player: Player, move_time: float | None) -> None:
        self._original = self.player = self._timed = player
        self._move_time = move_time or math.inf
        self._allowed = math.inf

    def switch_to(self, game: Game) -> None:
        """Raises InputError, and changes nothing, if the player cannot play it."""
        if game != self.player.game:
            self.player = self._timed = self._original.for_game(game)
            self._allowed = math.inf

    def choose(self, state: State, seconds: float = math.inf) -> str:
        allowed = min(self._move_time, max(0.9 * seconds - _OVERHEAD, 0.001))
        if allowed < self._move_time:
            allowed = _STEP ** math.floor(math.log(allowed, _STEP))
        if allowed != self._allowed:
            seed, self._allowed = self._timed.seed, allowed
            self._timed = self.player.within(allowed) if allowed < math.inf else self.player
            self._timed.seed = seed
        return self._timed.choose(state)
