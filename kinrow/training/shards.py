"""How a round fills the job's cores: it plays more games, and its fit is cut into shards.

Every shard starts from the same weights and takes its own steps on its own games. The results are
then averaged in order, which is local SGD. The number of shards follows from the job alone.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import fmean
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from pydantic import BeforeValidator

from kinrow.common.arrays import Array
from kinrow.common.fields import Settings, Switch, count, number
from kinrow.training.checks import Unused
from kinrow.training.inputs import DEFAULT_CORES
from kinrow.training.rounds import Rounds


class RoundSize(NamedTuple):
    """How large one round is, and how much training came before it."""

    cores: float = DEFAULT_CORES  # the number that the round is sized for
    shards: int = 1  # of its fit
    age: int = 1  # its number, had the games so far been played in rounds for two cores

    def scaled(self, count: int) -> int:
        """Converts a setting's count of games or samples into this round's."""
        return math.ceil(count * self.cores / DEFAULT_CORES)


class ParallelSettings(Settings):
    cores_per_shard: Annotated[float, number(0.25, 1000)] = 4
    """the fit gets one shard for every this many of the job's cores; lower it if the fit takes
    longer than the games"""
    widening_rounds: Rounds = 32
    """with more than two cores, the rounds grow to their full size over this many, since a new
    model gains more from many small rounds than from a few large ones"""

    def full_size(self, cores: float) -> RoundSize:
        return RoundSize(cores, math.ceil(cores / self.cores_per_shard))

    def full_round(self, cores: int) -> int:
        """Returns the number of the first round that has the full size."""
        return 1 + self.widening_rounds * (cores > DEFAULT_CORES)

    def size(self, cores: int, round_number: int) -> RoundSize:
        """Returns a round's size. It grows by a fixed factor from two cores to the job's."""
        growing = [
            DEFAULT_CORES * (cores / DEFAULT_CORES) ** (done / self.widening_rounds)
            for done in range(min(round_number, self.full_round(cores) - 1))
        ]
        earlier = growing[: round_number - 1]
        played = sum(earlier) + cores * (round_number - 1 - len(earlier))
        size = self.full_size(growing[-1] if len(growing) == round_number else cores)
        return size._replace(age=1 + round(played / DEFAULT_CORES))


class OverlapSettings(ParallelSettings):
    """The `parallel` section of the learners that learn from each round's games once."""

    overlap: Annotated[Switch, BeforeValidator(lambda given: given or False)] = False
    """fit the last round's games while this round's are played, which keeps more cores busy but
    can cost much strength; compare a run without it"""


class MergeSettings(ParallelSettings):
    """The `parallel` section of the learners that learn from each game as it ends."""

    sharded: Switch | None = None
    """play and learn in several copies, whose changes are merged; off uses only one core. By
    default on above two cores"""
    cores_per_shard: Annotated[float, number(0.25, 1000)] = 1
    """there is one shard for every this many of the job's cores"""
    merge_games: Annotated[int, count(1, 10_000_000)] = 4000
    """games that each shard plays between two merges; raise it if merging takes much of the time"""

    unused_settings: ClassVar = [
        Unused(
            ["cores_per_shard", "merge_games"],
            lambda section, learner: not section.is_sharded(learner.inputs.cores),
            "without shards",
            "sharded",
        )
    ]

    def is_sharded(self, cores: int) -> bool:
        return cores > DEFAULT_CORES if self.sharded is None else self.sharded

    def chunks(self, games: int, shards: int) -> list[list[range]]:
        """Returns the numbers of the games that each shard plays, as [merge][shard]."""
        merges = math.ceil(games / shards / self.merge_games)
        return [equal_parts(each, shards) for each in equal_parts(range(games), merges)]


def equal_parts(games: range, parts: int) -> list[range]:
    cuts = [games.start + len(games) * part // parts for part in range(parts + 1)]
    return [range(first, end) for first, end in pairwise(cuts)]


class SparseUpdate(NamedTuple):
    """What one shard added to a table of which it used only a part."""

    places: Array  # int32, all different
    amounts: Array  # float32 [field, place]


def sum_updates(shards: Sequence[SparseUpdate], size: int) -> tuple[Array, Array]:
    """Returns the sums as [field, place], and how many shards used each place, or 1 if none."""
    sums, users = np.zeros((len(shards[0].amounts), size), np.float32), np.zeros(size, np.float32)
    for places, amounts in shards:
        # An unpickled array has a dtype object of its own, which makes add.at 20 times as slow.
        indices, amounts = places.astype(np.intp), amounts.view(np.float32)
        for total, added in zip([*sums, users], [*amounts, np.float32(1)], strict=True):
            np.add.at(total, indices, added)
    return sums, np.maximum(users, 1)


def mean_measured(values: Iterable[float | None]) -> float | None:
    """Returns the mean of the values that are not None, if there are any."""
    measured = [value for value in values if value is not None]
    return fmean(measured) if measured else None
