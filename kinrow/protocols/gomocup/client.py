"""Drives an outside engine that speaks the Gomocup protocol."""

import re
import time
from collections.abc import Callable

from kinrow.common.errors import quoted
from kinrow.games.base import Game, State
from kinrow.protocols.client import EngineClient, Refusal
from kinrow.protocols.gomocup import UNLIMITED, rule_number
from kinrow.protocols.process import EngineFault, EngineTimeout

DEFAULT_MOVE_TIME = 1.0  # its engines would otherwise think for as long as they like
PAUSE = 0.005  # seconds; Rapfi drops a command that comes at once after its move
ERROR_GRACE = 1.0  # seconds in which an OK may still follow an ERROR at the start

_MOVE = re.compile(r"(SUGGEST\s*)?(-?\d{1,9})\s*,\s*(-?\d{1,9})", re.ASCII | re.IGNORECASE)
_SWAP2_ANSWER = re.compile(
    r"SWAP|UNKNOWN.*SWAP2.*|(-?\d{1,9}\s*,\s*-?\d{1,9}(\s+|$))+", re.A | re.I
)
_OK_OR_ERROR = re.compile(r"OK$|ERROR|UNKNOWN", re.IGNORECASE)


def _milliseconds(seconds: float) -> int:
    """Returns at least 1 millisecond, since 0 can mean no limit."""
    return min(max(int(1000 * seconds + 1e-6), 1), UNLIMITED - 1)


class GomocupClient(EngineClient):
    quit_command = "END\r\n"

    def __init__(self, name: str, game: Game) -> None:
        super().__init__(name, game)
        self.move_time = DEFAULT_MOVE_TIME
        self._ready_at = 0.0
        self._restarts = True  # until it has failed the optional RESTART

    def _command(self, lines: list[str], is_answer: Callable[[str], object]) -> str:
        time.sleep(min(max(self._ready_at - time.monotonic(), 0), PAUSE))
        answer = self._ask("".join(f"{line}\r\n" for line in lines), is_answer, for_move=True)
        self._ready_at = time.monotonic() + PAUSE
        return answer

    def _initialise(self) -> None:
        width, height = self.game.width, self.game.height
        start = f"START {width}" if width == height else f"RECTSTART {width},{height}"
        answer = self._command([start], _OK_OR_ERROR.match)
        if answer.upper() != "OK" and not self._ok_follows():
            raise Refusal(f"it refused '{start}': {quoted(answer)}")

    def _ok_follows(self) -> bool:
        """Waits briefly for an OK, since an error may have been about something else, such as a
        missing opening book."""
        assert self._process
        self._process.shorten_timeout(ERROR_GRACE)
        try:
            while self._process.line().upper() != "OK":
                pass
        except EngineFault:
            return False
        return True

    def _reuse_process(self) -> bool:
        try:
            if self._restarts:
                self._restarts = self._command(["RESTART"], _OK_OR_ERROR.match).upper() == "OK"
        except EngineTimeout:
            self._restarts = False
        return self._restarts

    def _point(self, move: str) -> str:
        row, column = divmod(self.game.read_move(move), self.game.width)
        return f"{column},{row}"

    def _ask_point(self, lines: list[str]) -> tuple[bool, int, int]:
        """Returns whether the answer is only a suggestion, and its x and y.

        ERROR and UNKNOWN are skipped here, since some engines answer an INFO with them.
        """
        found = _MOVE.fullmatch(self._command(lines, _MOVE.fullmatch))
        assert found
        return bool(found[1]), int(found[2]), int(found[3])

    def _settings(self) -> list[str]:
        settings = {"rule": rule_number(self.game)}
        if control := self.time_control:  # the increment is an extension, from Yixin-Board
            settings |= dict.fromkeys(
                ("timeout_turn", "timeout_match"), _milliseconds(control.seconds)
            )
            settings["time_increment"] = round(1000 * control.increment)
        else:
            settings |= {"timeout_turn": _milliseconds(self.move_time or 0), "timeout_match": 0}
        return [f"INFO {key} {value}" for key, value in settings.items()]

    def _time_left(self) -> str:
        return (
            f"INFO time_left {_milliseconds(self._clock.remaining) if self._clock else UNLIMITED}"
        )

    def _move_at(self, x: int, y: int) -> str:
        if not (0 <= x < self.game.width and 0 <= y < self.game.height):
            raise EngineFault(f"its move '{x},{y}' is illegal: it is no point of the board")
        return self.game.write_move(y * self.game.width + x)

    def _owned_points(self, state: State) -> list[str]:
        owners = (1 + (ply + state.to_move) % 2 for ply in range(len(state.moves)))
        return list(map("{},{}".format, map(self._point, state.moves), owners))

    def _swap2(self, state: State) -> list[str]:
        """Asks for a turn of swap2. The engine's first move afterwards is asked for with BOARD."""
        stones = self._ask_swap2(list(map(self._point, state.moves)))
        if state.moves and len(stones) == 3:  # Rapfi sees no stone that comes without its owner
            return self._ask_swap2(self._owned_points(state))
        return stones

    def _ask_swap2(self, points: list[str]) -> list[str]:
        board = ["SWAP2BOARD", *points, "DONE"]
        answer = self._command(
            [*self._settings(), self._time_left(), *board], _SWAP2_ANSWER.fullmatch
        )
        if answer.upper().startswith("UNKNOWN"):
            raise Refusal(f"it refused SWAP2BOARD: {quoted(answer)}")
        return [self._move_at(int(x), int(y)) for _, x, y in _MOVE.findall(answer)]

    def _move(self, state: State, known: int) -> str:
        lines = [*([] if known else self._settings()), self._time_left()]
        if not state.moves:
            lines.append("BEGIN")
        elif len(state.moves) == known + 1:
            lines.append(f"TURN {self._point(state.moves[-1])}")
        else:
            lines += ["BOARD", *self._owned_points(state), "DONE"]
        suggested, x, y = self._ask_point(lines)
        if suggested:
            _, x, y = self._ask_point([f"PLAY {x},{y}"])
        return self._move_at(x, y)
