"""Makes an outside engine a player. The client of each protocol builds on this module."""

import copy
import math
import os
import shlex
import shutil
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Self

from kinrow.common.errors import InputError, KinrowError, quoted
from kinrow.common.shared import Shared
from kinrow.common.text import argument, duration
from kinrow.common.time_control import TimeControl
from kinrow.games.base import Game, State
from kinrow.native.search import Clock
from kinrow.players.swap2 import ANSWERS
from kinrow.protocols.process import EngineFault, EngineProcess, EngineTimeout

ANSWER_TIMEOUT = 60.0  # seconds, with no clock
COMMAND_TIMEOUT = 15.0  # with a clock, for an answer that is not a move
_LATE_ANSWER = 1.0  # waited for after a game clock runs out, to save starting the engine again
RESIGN = "resign"


class Refusal(EngineFault):
    """The engine is running, but has answered a command with an error."""


def _start_timeout() -> float:
    return argument("KINROW_START_TIME", duration, os.environ.get("KINROW_START_TIME") or "2m")


def with_stderr(reason: object, stderr: str) -> str:
    """Joins a reason and an engine's standard error in one line, with no control characters."""
    ending = f"; its standard error ends: {' | '.join(stderr.splitlines())!r}" if stderr else ""
    return f"{reason}{ending}"


def _after(state: State, moves: list[str]) -> State:
    after = state.copy()
    try:
        for move in moves:
            after.play(move)
    except InputError as error:
        raise EngineFault(f"its move {str(error).partition(';')[0]}") from None
    return after


class EngineClient(Shared, ABC):
    """An outside engine as a player.

    The process starts when it is first needed, and again after a fault. `close` ends it. The class
    is Shared so that a worker keeps one client, and one loaded engine, through a match.
    """

    quit_command: str

    def __init__(self, name: str, game: Game) -> None:
        self.name = name
        self.game = game
        self.move_time: float | None = None
        self.time_control: TimeControl | None = None
        self.thinking_seconds = 0.0  # in its last turn, from each request for a move to the answer
        self.took_back_move = False  # and passed in its place, since the referee last cleared this
        self._clock: Clock | None = None  # during its turn
        self._process: EngineProcess | None = None
        self._loading = False  # whether the process has yet to set up its first game
        self._known: list[str] | None = None  # the moves on its board, once it has a game
        try:
            self.command = [os.path.expanduser(w) for w in shlex.split(name.partition(":")[2])]  # noqa: PTH111
        except ValueError as error:
            raise InputError(f"its command line cannot be split: {error}") from None
        if not self.command:
            raise InputError("give the engine's command after the colon")
        # Debian puts its engines in a folder that cron and root leave off the PATH.
        folders = os.pathsep.join([*os.get_exec_path(), "/usr/games"])
        if "\0" in name or not (program := shutil.which(self.command[0], path=folders)):
            raise InputError(f"there is no program {quoted(self.command[0])} to run")
        self.command[0] = os.path.abspath(program)  # noqa: PTH100
        self._start_timeout = _start_timeout()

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

    def on_clock(self, control: TimeControl) -> Self:
        twin = copy.copy(self)
        twin.move_time, twin.time_control = None, control
        return twin

    def close(self, send_quit: bool = True) -> None:
        process, self._process, self._known = self._process, None, None
        if process:
            process.close(self.quit_command * send_quit)

    def _kill(self, cause: BaseException) -> None:
        """Ends the process after a failure, and adds its standard error to an EngineFault."""
        process = self._process
        self.close(send_quit=False)
        if process and isinstance(cause, EngineFault):
            cause.stderr = process.stderr_tail()

    def _set_up_game(self) -> None:
        try:
            if self._process and not self._reuse_process():
                self.close()
            if not self._process:
                self._process, self._loading = EngineProcess(self.command), True
                self._initialise()
        except BaseException as error:
            self._kill(error)
            raise
        self._loading, self._known = False, []

    def start(self) -> None:
        """Starts the engine and sets up its first game. Raises InputError if it cannot play."""
        try:
            self._set_up_game()
        except EngineFault as fault:
            advice = " (KINROW_START_TIME sets that limit)" * isinstance(fault, EngineTimeout)
            reason = with_stderr(f"{fault}{advice}", fault.stderr)
            raise InputError(f"{quoted(self.name)} cannot play {self.game}: {reason}") from None

    def begin_game(self) -> None:
        """Sets up a new game, and should be called before any clock runs.

        An engine that cannot be started has lost no game, so that is an error and not a forfeit.
        """
        for tries_left in (2, 1, 0) if self._process else (1, 0):
            try:
                if self._known != []:
                    self._set_up_game()
                return
            except EngineFault as fault:
                if not tries_left:
                    reason = with_stderr(fault, fault.stderr)
                    raise KinrowError(f"{quoted(self.name)} no longer starts: {reason}") from None

    @contextmanager
    def _turn(self, clock: Clock | None) -> Iterator[None]:
        self._clock, self.thinking_seconds = clock, 0.0
        try:
            yield
        except BaseException as error:
            self._kill(error)
            raise
        finally:
            self._clock = None

    def choose(self, state: State, clock: Clock | None = None) -> str:
        """Returns a legal move or `resign`. On a fault, ends the process and raises EngineFault."""
        if state.over:
            raise InputError("the game is over, so there is no move to make")
        if self._known is None or state.moves[: len(self._known)] != self._known:
            self.begin_game()
        known, self._known = len(self._known or ()), None
        with self._turn(clock):
            move = self._move(state, known)
            if move != RESIGN:
                self._known = _after(state, [move]).moves
        return move

    def swap2_turn(self, state: State, clock: Clock | None = None) -> list[str]:
        """Returns the stones of one turn of a swap2 opening, as `players.swap2.swap2_turn` does.

        Call `begin_game` first. A fault is handled as in `choose`.
        """
        with self._turn(clock):
            stones, allowed = self._swap2(state), ANSWERS[len(state.moves)]
            if len(stones) not in allowed:
                raise EngineFault(
                    f"it placed {len(stones)} stones after {len(state.moves)}, which swap2 forbids"
                )
            _after(state, stones)
        return stones

    def dead_stones(self, state: State) -> list[int] | None:
        """Returns the cells of the stones that the engine calls dead, or None if it cannot say."""
        return None

    def resume_game(self) -> bool:
        """Prepares to play on after a disputed count. Tells whether the engine can be made to
        capture the dead stones before it passes."""
        return False

    def end_game(self, state: State, winner: int | None) -> str | None:
        """Returns the engine's own result if it names another winner."""
        self._known = None
        return None

    def _ask(self, text: str, is_answer: Callable[[str], object], for_move: bool = False) -> str:
        """Sends the text, and returns the first line that is an answer.

        Engines also print banners and search logs, which are skipped.
        """
        assert self._process
        started, stray = time.perf_counter(), ""
        try:
            self._process.send(text, self._timeout(for_move))
            while not is_answer(line := self._process.line()):
                stray = line
        except EngineTimeout as timeout:
            if stray:
                raise EngineTimeout(f"{timeout}; its last line was {quoted(stray)}") from None
            raise
        finally:
            self.thinking_seconds += (time.perf_counter() - started) * for_move
        return line

    def _timeout(self, for_move: bool) -> float:
        if self._loading:
            return self._start_timeout
        if self._clock and for_move:
            return max(self._clock.remaining - self.thinking_seconds, 0) + _LATE_ANSWER
        if self.move_time is None:
            return COMMAND_TIMEOUT if self.time_control else ANSWER_TIMEOUT
        return 2 * math.ceil(self.move_time) + 1 if for_move else COMMAND_TIMEOUT

    @abstractmethod
    def _initialise(self) -> None:
        """Sets up the first game of a new process."""

    @abstractmethod
    def _reuse_process(self) -> bool:
        """Sets up another game in the same process. Returns False if it needs a new one."""

    @abstractmethod
    def _move(self, state: State, known: int) -> str:
        """Asks for a move. The engine already has the state's first `known` moves on its board."""

    def _swap2(self, state: State) -> list[str]:
        raise EngineFault("its protocol has no swap2")
