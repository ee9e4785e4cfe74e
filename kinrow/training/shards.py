"""How a round fills the job's cores: its fit is cut into shards, which run beside the next games.

Every shard starts from the same weights and takes its own steps on its own games. The results are
then averaged in order, which is local SGD. The number of shards follows from the job alone.
"""

import math
from collections.abc import Iterable
from statistics import fmean
from typing import Annotated, Any, NamedTuple, TypeVar

from kinrow.common.fields import Settings, count, number
from kinrow.training.inputs import DEFAULT_CORES
from kinrow.training.rounds import Steps
from kinrow.workers.tasks import Task

A = TypeVar("A")
B = TypeVar("B")


class Width(NamedTuple):
    """The cores that one round is cut for, and the shards of its fit."""

    cores: float
    shards: int

    def scaled(self, count: int) -> int:
        """This round's games or samples, from those in the settings."""
        return math.ceil(count * self.cores / DEFAULT_CORES)


TWO_CORES = Width(DEFAULT_CORES, 1)


class ParallelSettings(Settings):
    cores_per_shard: Annotated[float, number(0.25, 1000)] = 4
    """the fit has a shard for every so many of the job's cores"""
    widening_rounds: Annotated[int, count(0, 10**9)] = 20
    """with more than two cores, rounds grow to their full size over so many, since a new model
    gains more from many small rounds than from a few large ones"""

    def full_width(self, cores: float) -> Width:
        return Width(cores, math.ceil(cores / self.cores_per_shard))

    def full_round(self, cores: int) -> int:
        """The first round of full width."""
        return 1 + self.widening_rounds * (cores > DEFAULT_CORES)

    def width(self, cores: int, round_number: int) -> Width:
        if round_number >= self.full_round(cores):
            return self.full_width(cores)
        share = (round_number - 1) / self.widening_rounds
        return self.full_width(DEFAULT_CORES * (cores / DEFAULT_CORES) ** share)


def mean_measured(values: Iterable[float | None]) -> float | None:
    """Of the shards that had something to measure."""
    measured = [value for value in values if value is not None]
    return fmean(measured) if measured else None


def beside(first: Steps[A], second: Steps[B]) -> Steps[tuple[A, B]]:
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
