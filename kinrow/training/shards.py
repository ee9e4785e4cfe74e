"""How a round fills the job's cores: its fit is cut into shards, which run beside the next games.

Every shard starts from the same weights and takes its own steps on its own games. The results are
then averaged in order, which is local SGD. The number of shards follows from the job alone.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.fields import Settings, Switch, count, number
from kinrow.training.checks import Unused
from kinrow.training.inputs import DEFAULT_CORES
from kinrow.training.rounds import Rounds, Steps
from kinrow.workers.tasks import Task

A = TypeVar("A")
B = TypeVar("B")
CoresPerShard = Annotated[float, number(0.25, 1000)]
MergeGames = Annotated[int, count(1, 10_000_000)]


class Width(NamedTuple):
    """The cores that one round is cut for, and the shards of its fit."""

    cores: float
    shards: int

    def scaled(self, count: int) -> int:
        """This round's games or samples, from those in the settings."""
        return math.ceil(count * self.cores / DEFAULT_CORES)


TWO_CORES = Width(DEFAULT_CORES, 1)


class ParallelSettings(Settings):
    cores_per_shard: CoresPerShard = 4
    """the fit has a shard for every so many of the job's cores"""
    widening_rounds: Rounds = 32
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

    def age(self, cores: int, round_number: int) -> int:
        """The round's number, had the same games been played in rounds cut for two cores."""
        narrow = range(1, min(round_number, self.full_round(cores)))
        played = sum(self.width(cores, number).cores for number in narrow)
        return 1 + round((played + cores * (round_number - 1 - len(narrow))) / DEFAULT_CORES)


class MergeSettings(ParallelSettings):
    """For the learners that learn from each game as it ends."""

    sharded: Switch | None = None
    """shards play and learn side by side; default on above two cores"""
    cores_per_shard: CoresPerShard = 1
    """there is a shard for every so many of the job's cores"""
    widening_rounds: Rounds = 4
    """with more than two cores, rounds grow to their full size over so many"""
    merge_games: MergeGames = 4000
    """games that each shard plays between two merges"""

    def is_sharded(self, cores: int) -> bool:
        return cores > DEFAULT_CORES if self.sharded is None else self.sharded

    def unused(self, cores: int) -> Iterator[Unused]:
        if not self.is_sharded(cores):
            for key in ("parallel.cores_per_shard", "parallel.merge_games"):
                yield Unused(key, "without shards", "parallel.sharded")

    def stretches(self, games: int, shards: int) -> list[list[range]]:
        """The numbers of the games that each shard plays, from one merge to the next."""
        merges = math.ceil(games / shards / self.merge_games)
        return [equal_parts(each, shards) for each in equal_parts(range(games), merges)]


def equal_parts(games: range, parts: int) -> list[range]:
    cuts = [games.start + len(games) * part // parts for part in range(parts + 1)]
    return [range(first, end) for first, end in pairwise(cuts)]


class Changes(NamedTuple):
    """What one shard added to a table of which it used only a part."""

    places: Array  # int32, all different
    amounts: Array  # float32 [field, place]


def summed(shards: Sequence[Changes], size: int) -> tuple[Array, Array]:
    """The changes added in order, as [field, place], and how many shards used each place, or 1."""
    sums, users = np.zeros((len(shards[0].amounts), size), np.float32), np.zeros(size, np.float32)
    for places, amounts in shards:
        # An unpickled array has a dtype object of its own, which makes add.at 20 times as slow.
        indices, amounts = places.astype(np.intp), amounts.view(np.float32)
        for total, added in zip([*sums, users], [*amounts, np.float32(1)], strict=True):
            np.add.at(total, indices, added)
    return sums, np.maximum(users, 1)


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
