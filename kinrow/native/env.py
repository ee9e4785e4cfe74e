"""Wraps the C environment, which steps many games in one call."""

from typing import Any, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import check, created, ffi, lib, pointer
from kinrow.native.rules import Position, Rules

MAX_GAMES: int = lib.KR_MAX_ENV_GAMES

_SMALL_ARRAYS = 32  # bytes for each game in a step: its seed, action, rewards and flags
_ACTIONS = ffi.typeof("int64_t[]")
_ROWS = ffi.typeof("kr_env_rows *")
_ROW_TYPES = [ffi.typeof(f"{name}[]") for name in ("int8_t", "int8_t", "int8_t", "float", "int8_t")]


class TimeStep(NamedTuple):
    """The result of a step, with a row for each game. Where `done` is set, the first three fields
    describe the next game."""

    observations: Array  # int8 [count, planes, height, width], for the side to move
    legal: Array  # bool [count, actions]
    to_move: Array  # int8 [count]
    rewards: Array  # float32 [count, 2]: for the first player and the second, of the last move
    done: Array  # bool [count]: whether the last move ended a game


def bytes_needed(rules: Rules, count: int) -> int:
    """Returns the memory that the games and the arrays of two steps take."""
    row = rules.planes * rules.height * rules.width + rules.actions + _SMALL_ARRAYS
    return int(lib.kr_env_bytes(rules.handle, count)) + 2 * count * row


class GameBatch:
    """Wraps a kr_env. Only one thread may use it at a time."""

    def __init__(self, rules: Rules, count: int, threads: int) -> None:
        self._handle = created(lib.kr_env_new, lib.kr_env_free, rules.handle, count, threads)
        self._rules = rules  # the C games point into it
        self.seeds = np.zeros(count, np.uint64)
        self._seeds = pointer(self.seeds)

    def _rows(self) -> tuple[TimeStep, Any]:
        count = len(self.seeds)
        step = TimeStep(
            np.empty((count, *self._rules.observation_shape), np.int8),
            np.empty((count, self._rules.actions), bool),
            np.empty(count, np.int8),
            np.empty((count, 2), np.float32),
            np.empty(count, bool),
        )
        return step, ffi.new(_ROWS, list(map(ffi.from_buffer, _ROW_TYPES, step)))

    def reset(self, seeds: Array) -> TimeStep:
        self.seeds[:] = seeds
        step, rows = self._rows()
        lib.kr_env_reset(self._handle, self._seeds, rows)
        check()
        return step

    def step(self, actions: Array) -> TimeStep | int:
        """Plays an int64 action in each game. If any is illegal, returns the index of the first."""
        if actions.shape != self.seeds.shape or actions.dtype != np.int64:
            raise ValueError("each game needs one int64 action")
        step, rows = self._rows()
        illegal: int = lib.kr_env_step(
            self._handle, ffi.from_buffer(_ACTIONS, actions), self._seeds, rows
        )
        check()
        return step if illegal < 0 else illegal

    def position(self, index: int) -> Position:
        """Returns a copy of one game's position."""
        return Position(self._rules, lib.kr_env_state(self._handle, index), int(self.seeds[index]))
