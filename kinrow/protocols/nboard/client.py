"""Drives an outside engine that speaks NBoard's protocol."""

import re
from dataclasses import replace

import numpy as np

from kinrow.common.text import argument, whole
from kinrow.formats import ggf
from kinrow.formats.record import Record
from kinrow.games.base import Game, State
from kinrow.protocols.client import EngineClient

DEFAULT_DEPTH = 12
_UNTIMED_SECONDS = 15 * 60  # the game clock that NBoard gives by default

_DEPTH = re.compile(r"\s*depth=(\S*)", re.IGNORECASE)
_MOVE = re.compile(r"===\s*([a-z][a-z0-9]{1,3})(?![^\s/])", re.IGNORECASE)


class NboardClient(EngineClient):
    """An NBoard engine. Its name may set the search depth, as in `nboard:depth=8 COMMAND`."""

    quit_command = "quit\n"

    def __init__(self, name: str, game: Game) -> None:
        protocol, _, command = name.partition(":")
        depth = _DEPTH.match(command)
        super().__init__(f"{protocol}:{command[depth.end() if depth else 0 :]}", game)
        self.name = name
        self._depth = argument("depth", whole, depth[1], 1, 60) if depth else DEFAULT_DEPTH
        self._pings = 0

    def _tell(self, *lines: str) -> None:
        """Sends commands that have no answer, and a ping to learn when they are done."""
        self._pings += 1
        text = "".join(f"{line}\n" for line in (*lines, f"ping {self._pings}"))
        self._ask(text, lambda line: line.lower().split() == ["pong", str(self._pings)])

    def _initialise(self) -> None:
        self._tell("nboard 2", f"set depth {self._depth}")

    def _reuse_process(self) -> bool:
        return True

    def _seconds_left(self, state: State) -> float:
        """Returns the time for the rest of the game, which is the protocol's only kind of clock."""
        if self._clock:
            return self._clock.remaining
        moves = (np.count_nonzero(state.board() == 0) + 1) // 2
        return self.move_time * moves if self.move_time else _UNTIMED_SECONDS

    def _move(self, state: State, known: int) -> str:
        """Sends the whole game, since only that can set the clock, and asks for a move.

        The game's moves have no times and its clock no increment, so the clock at its start is also
        the clock at its end.
        """
        if state.legal_moves() == ["pass"]:
            return "pass"
        minutes, seconds = divmod(max(int(self._seconds_left(state)), 1), 60)  # 0 is no clock
        record = Record.of_moves(self.game, state.moves).replay()
        fields = {"RE": "?", "TI": f"{minutes}:{seconds:02}"}
        game = ggf.write(replace(record, source="ggf", verbatim=fields)).decode().strip()
        self._tell(f"set game {game}")
        found = _MOVE.match(self._ask("go\n", _MOVE.match, for_move=True))
        assert found
        return found[1].lower()
