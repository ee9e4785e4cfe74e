"""The vector environment, which steps many games at once."""

import threading
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.common.machine import available_cores, available_memory
from kinrow.common.text import argument, whole
from kinrow.games.base import Game
from kinrow.native.env import MAX_GAMES, GameBatch, TimeStep, bytes_needed
from kinrow.native.search import MAX_THREADS


def _can_allocate(size: int) -> bool:
    """Tells whether the address space has room, since `ulimit -v` also counts what is in use."""
    try:
        np.empty(size, np.uint8)
    except MemoryError:
        return False
    return True


class VectorEnv:
    """Many games, stepped together. Make one with `kinrow.env`."""

    def __init__(self, game: Game, count: int, seed: int, threads: int) -> None:
        self.game = game
        self.count = argument("count", whole, count, 1, MAX_GAMES)
        needed = bytes_needed(game.rules, self.count)
        if needed > (memory := available_memory()) or not _can_allocate(needed):
            raise InputError(
                f"{self.count:,} games of {game} need {needed / 1e9:.1f} GB besides what is in "
                f"use, and there are {memory / 1e9:.1f} GB; give a smaller count"
            )
        self._random = np.random.default_rng(argument("seed", whole, seed))
        threads = min(argument("threads", whole, threads, 1, MAX_THREADS), available_cores())
        self._games = GameBatch(game.rules, self.count, 1 if game.rules.calls_back else threads)
        self._started = False
        self._busy = threading.Lock()  # C runs without the interpreter's lock

    def __repr__(self) -> str:
        return f"kinrow.env({self.game.name!r}, count={self.count})"

    def __reduce__(self) -> NoReturn:
        raise TypeError("an environment cannot be copied or pickled; make one in each process")

    @property
    def seeds(self) -> Array:
        """Holds each current game's seed. `game.start(seed)` and the same actions replay that
        game."""
        return self._games.seeds.copy()

    def reset(self, seed: int | None = None) -> TimeStep:
        """Starts every game again. With a seed, it behaves as a new environment with that seed."""
        if seed is not None:
            self._random = np.random.default_rng(argument("seed", whole, seed))
        with self._busy:
            self._started = True
            return self._games.reset(self._random.integers(2**64, size=self.count, dtype=np.uint64))

    def step(self, actions: ArrayLike) -> TimeStep:
        """Plays one action in each game. If any is illegal, raises ValueError and changes no
        game."""
        given = np.asarray(actions)
        if given.shape != (self.count,) or given.dtype.kind not in "iu":
            raise InputError(
                f"the actions are {given.dtype} of shape {given.shape}; "
                f"give whole numbers of shape ({self.count},), one for each game"
            )
        with self._busy:
            if not self._started:
                raise InputError("call reset() before the first step()")
            result = self._games.step(np.ascontiguousarray(given, np.int64))
            if isinstance(result, TimeStep):
                return result
            state = self.game.state_at(self._games.position(result))
        reason = argument(f"game {result}", state.refusal, int(given[result]))
        raise InputError(f"game {result}: {reason}")
