"""A round of training: its randomness, its count of games, and how it asks for tasks to be run."""

from collections.abc import Generator, Mapping
from typing import Annotated, Any, TypeAlias, TypeVar

import numpy as np

from kinrow.common.fields import count
from kinrow.native.search import SearchSettings
from kinrow.workers.tasks import Task

T = TypeVar("T")
U = TypeVar("U")

Rounds = Annotated[int, count(0, 10**9)]  # the type of a setting that counts rounds
Metrics: TypeAlias = Mapping[str, float | None]  # None where there was nothing to measure
# A generator that yields lists of tasks, is sent each list's results in order, and returns a T.
Steps = Generator[list[Task], list[Any], T]

# The purposes of a round's games. Each has seeds of its own.
TRAINING, SCORING, FINAL_SCORING, RATING, FINAL_RATING, PROBING = range(6)


class Round:
    """One round of a run. All of its randomness follows from the job's seed and its number, which
    counts from 1, so a checkpoint needs no generator's state."""

    def __init__(
        self, job_seed: int, number: int, purpose: int = 0, games_left: int | None = None
    ) -> None:
        self.number = number
        self.games_left = games_left  # of `budget.games`, when the round began
        self.games = 0  # played in this round
        self.search: SearchSettings | None = None  # of those games, if it is more than one ply
        self.warning: str | None = None  # for the runner to show when the round ends
        self._seeds = np.random.SeedSequence(job_seed, spawn_key=(number, purpose))
        self.random = np.random.default_rng(self.seed())

    def take_games(self, games: int) -> int:
        """Counts games as played, and returns how many to play: fewer if that is all that the
        budget has left, but at least 1."""
        if self.games_left is not None:
            games = max(min(games, self.games_left - self.games), 1)
        self.games += games
        return games

    def seed(self) -> int:
        """Returns the next of the round's seeds, for a task."""
        return int(self._seeds.spawn(1)[0].generate_state(1, np.uint64)[0])


def concurrently(first: Steps[T], second: Steps[U]) -> Steps[tuple[T, U]]:
    """Runs the tasks of both together. Those of `first` start first, so give it the longer ones."""
    both: list[Steps[Any]] = [first, second]
    replies: dict[int, Any] = {0: None, 1: None}
    returned: dict[int, Any] = {}
    while True:
        asked: dict[int, list[Task]] = {}
        for index, reply in replies.items():
            try:
                asked[index] = both[index].send(reply)
            except StopIteration as end:
                returned[index] = end.value
        if not asked:
            return returned[0], returned[1]
        results = iter((yield [task for tasks in asked.values() for task in tasks]))
        replies = {index: [next(results) for _ in tasks] for index, tasks in asked.items()}
