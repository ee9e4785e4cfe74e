"""A round of training: its randomness, its budget, and how it asks for tasks to be run."""

from collections.abc import Generator
from typing import Annotated, Any, TypeVar

import numpy as np

from kinrow.common.fields import count
from kinrow.workers.tasks import Task

T = TypeVar("T")
Rounds = Annotated[int, count(0, 10**9)]  # as a setting

# Yields lists of tasks, is sent each list's results in order, and returns a T.
Steps = Generator[list[Task], list[Any], T]


class Round:
    """A round's number, from 1, all its randomness, and what is left of a budget of games.

    Nothing random is carried from round to round, so a checkpoint needs no generator's state.
    """

    def __init__(
        self, job_seed: int, number: int, purpose: int = 0, games_left: int | None = None
    ) -> None:
        self.number = number
        self._games_left = games_left
        self._seeds = np.random.SeedSequence(job_seed, spawn_key=(number, purpose))
        self.random = np.random.default_rng(self.seed())

    def within_budget(self, games: int) -> int:
        """How many of a whole round's games to play."""
        return games if self._games_left is None else min(games, self._games_left)

    def seed(self) -> int:
        """The next task's seed."""
        return int(self._seeds.spawn(1)[0].generate_state(1, np.uint64)[0])
