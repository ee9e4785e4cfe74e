"""Outside engines as players, over the Go Text Protocol or Gomocup's."""

import contextlib
import copy
import math
import os
import re
import shlex
import shutil
import time
from abc import ABC, abstractmethod
from typing import Any, Self

from kinrow.core.errors import InputError, quoted
from kinrow.games.base import Game, State
from kinrow.games.go import Go
from kinrow.games.mnk import KInARow
from kinrow.games.othello import Othello
from kinrow.players.pipes import EngineFault, EngineProcess

PATIENCE = 60.0  # seconds for any answer, with no clock
BRISK_PATIENCE = 15.0  # with a clock, for an answer that is not a move
GOMOCUP_MOVE_TIME = 1.0  # its engines would otherwise think for as long as they like
GOMOCUP_PAUSE = 0.005  # Rapfi drops a command that comes at once after its move
RESIGN = "resign"


class Refusal(EngineFault):
    """The engine works, and has said no."""


class OutsidePlayer(ABC):
    """Its process starts when it is first needed, and again after a fault. `close` ends it."""

    goodbye: str

    def __init__(self, name: str, game: Game) -> None:
        self.name = name
        self.game = game
        self.move_time: float | None = None
        self._process: EngineProcess | None = None
        self._known: list[str] | None = None  # the moves on its board, once it has a game
        try:
            self._command = [os.path.expanduser(w) for w in shlex.split(name.partition(":")[2])]  # noqa: PTH111
        except ValueError as error:
            raise InputError(f"its command line cannot be split: {error}") from None
        if not self._command:
            raise InputError("give the engine's command after the colon")
        # Debian puts its engines in a folder that cron and root leave off the PATH.
        folders = os.pathsep.join([*os.get_exec_path(), "/usr/games"])
        if "\0" in name or not (program := shutil.which(self._command[0], path=folders)):
            raise InputError(f"there is no program {quoted(self._command[0])} to run")
        self._command[0] = os.path.abspath(program)  # noqa: PTH100

    def __repr__(self) -> str:
        return f"kinrow.player({self.name!r}, {self.game.name!r})"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_process": None, "_known": None}

    def __del__(self) -> None:
        self.close()

    def within(self, seconds: float) -> Self:
        twin = copy.copy(self)
        twin.move_time = seconds
        return twin

    def _patience(self, for_move: bool) -> float:
        if self.move_time is None:
            return PATIENCE
        return 2 * math.ceil(self.move_time) + 1 if for_move else BRISK_PATIENCE

    def close(self, politely: bool = True) -> None:
        process, self._process, self._known = self._process, None, None
        if process:
            process.close(self.goodbye * politely)

    def _engine(self) -> EngineProcess:
        self._process = self._process or EngineProcess(self._command)
        return self._process

    def check(self, strictly: bool) -> None:
        """Raises InputError if the engine refuses this game, or `strictly` if it fails at all."""
        try:
            self._new_game()
        except EngineFault as fault:
            if strictly or isinstance(fault, Refusal):
                raise InputError(f"{quoted(self.name)} cannot play {self.game}: {fault}") from None
        finally:
            self.close()

    def choose(self, state: State) -> str:
        """A legal move, or `resign`. Raises EngineFault, and then the process has been ended."""
        if state.over:
            raise InputError("the game is over, so there is no move to make")
        try:
            move = self._move(state, self._catch_up(state))
            if move != RESIGN:
                after = state.copy()
                try:
                    after.play(move)
                except InputError as error:
                    raise EngineFault(f"its move {str(error).partition(';')[0]}") from None
                self._known = after.moves
        except BaseException:
            self.close(politely=False)
            raise
        return move

    def end_game(self, state: State) -> str | None:
        """Gives the engine's own result, where it names another winner than the rules do."""
        self._known = None
        return None

    def _catch_up(self, state: State) -> int:
        """Starts a new game if need be. Gives how many of the moves the engine knows."""
        if self._known is None or state.moves[: len(self._known)] != self._known:
            self._new_game()
            self._known = []
        return len(self._known)

    @abstractmethod
    def _new_game(self) -> None: ...

    @abstractmethod
    def _move(self, state: State, known: int) -> str: ...


class GtpPlayer(OutsidePlayer):
    """In Othello, forced passes are neither sent nor asked for: gtp-rhino refuses them."""

    goodbye = "quit\n"

    def __init__(self, name: str, game: Game) -> None:
        super().__init__(name, game)
        if not isinstance(game, Go | Othello):
            raise InputError(f"GTP is for Go and Othello, not {game}")

    def _ask(self, command: str, for_move: bool = False, optional: bool = False) -> str:
        engine = self._engine()
        engine.send(command + "\n", self._patience(for_move))
        while not (answer := engine.line()).startswith(("=", "?")):
            pass
        while engine.line():
            pass
        if answer[0] == "?" and not optional:
            raise Refusal(f"it refused '{command}': {quoted(answer[1:].strip())}")
        return answer[1:].strip().lower() if answer[0] == "=" else ""

    def _new_game(self) -> None:
        self._ask(f"boardsize {self.game.width}")
        self._ask("clear_board")
        if isinstance(self.game, Go):
            self._ask(f"komi {self.game.komi:g}")
        if self.move_time:
            self._ask(f"time_settings 0 {math.ceil(self.move_time)} 1", optional=True)

    def _tell(self, state: State, known: int) -> None:
        for ply, move in enumerate(state.moves[known:], known):
            if move != "pass" or isinstance(self.game, Go):
                self._ask(f"play {'bw'[ply % 2]} {move}")

    def _move(self, state: State, known: int) -> str:
        self._tell(state, known)
        if isinstance(self.game, Othello) and state.legal_moves() == ["pass"]:
            return "pass"
        return self._ask(f"genmove {'bw'[state.to_move]}", for_move=True)

    def end_game(self, state: State) -> str | None:
        result = ""
        try:
            if state.over and self._known is not None:
                self._tell(state, self._catch_up(state))
                result = self._ask("final_score", optional=True)
        except EngineFault:  # the game has been played, so this costs it nothing
            self.close(politely=False)
        self._known = None
        theirs = {"b": 0, "w": 1, "0": None}.get(result[:1], state.winner)
        return None if theirs == state.winner else result.upper()


class GomocupPlayer(OutsidePlayer):
    goodbye = "END\r\n"

    def __init__(self, name: str, game: Game) -> None:
        super().__init__(name, game)
        if not (isinstance(game, KInARow) and game.is_gomoku):
            raise InputError(f"the Gomocup protocol is for Gomoku, not {game}")
        self.move_time = GOMOCUP_MOVE_TIME
        self._rule = int(game.exact)
        self._ready_at = 0.0

    def _ask(self, lines: list[str], for_move: bool = False) -> str:
        engine = self._engine()
        time.sleep(min(max(self._ready_at - time.monotonic(), 0), GOMOCUP_PAUSE))
        engine.send("".join(f"{line}\r\n" for line in lines), self._patience(for_move))
        while re.match(r"$|MESSAGE|DEBUG", answer := engine.line(), re.IGNORECASE):
            pass
        self._ready_at = time.monotonic() + GOMOCUP_PAUSE
        if re.match(r"ERROR|UNKNOWN", answer, re.IGNORECASE):
            raise Refusal(f"it refused '{lines[-1]}': {quoted(answer)}")
        return answer

    def _new_game(self) -> None:
        if self._process:
            with contextlib.suppress(EngineFault):  # the command is optional
                if self._ask(["RESTART"], for_move=True).upper() == "OK":
                    return
            self.close()
        width, height = self.game.width, self.game.height
        start = f"START {width}" if width == height else f"RECTSTART {width},{height}"
        if (answer := self._ask([start])).upper() != "OK":
            raise EngineFault(f"it answered '{start}' with {quoted(answer)}")

    def _point(self, move: str) -> str:
        row, column = divmod(self.game.read_move(move), self.game.width)
        return f"{column},{row}"

    def _move(self, state: State, known: int) -> str:
        lines = []
        if not known:
            limit = round(1000 * (self.move_time or 0))
            settings = {"rule": self._rule, "timeout_turn": limit, "timeout_match": 0}
            lines = [f"INFO {key} {value}" for key, value in settings.items()]
        lines.append(f"INFO time_left {2**31 - 1}")
        if not state.moves:
            lines.append("BEGIN")
        elif len(state.moves) == known + 1:
            lines.append(f"TURN {self._point(state.moves[-1])}")
        else:
            owners = (1 + (ply + state.to_move) % 2 for ply in range(len(state.moves)))
            stones = map("{},{}".format, map(self._point, state.moves), owners)
            lines += ["BOARD", *stones, "DONE"]
        answer = self._ask(lines, for_move=True)
        if answer.upper().startswith("SUGGEST"):
            answer = self._ask([f"PLAY {answer[7:].strip()}"], for_move=True)
        point = re.fullmatch(r"(\d{1,4}) *, *(\d{1,4})", answer, re.ASCII)
        if not (point and int(point[1]) < self.game.width and int(point[2]) < self.game.height):
            raise EngineFault(f"its move {quoted(answer)} is illegal: it is no point of the board")
        return self.game.write_move(int(point[2]) * self.game.width + int(point[1]))


PROTOCOLS: dict[str, type[OutsidePlayer]] = {"gtp": GtpPlayer, "gomocup": GomocupPlayer}
