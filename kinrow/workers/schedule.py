"""Predicts how long a measured round would take on any number of cores."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from kinrow.workers.tasks import Timing

_UNEVEN, _FEW = "uneven tasks", "too few tasks"


def makespan(seconds: Iterable[float], cores: int) -> float:
    """Returns the time for these tasks, if each in turn goes to the first free core."""
    ends: list[float] = []
    for task in seconds:
        heapq.heappush(ends, task + (heapq.heappop(ends) if len(ends) == cores else 0))
    return max(ends, default=0)


class RoundTimes(NamedTuple):
    """Holds a round's times in seconds. Its stages and the parent's work never overlap."""

    stages: Sequence[Sequence[Timing]]
    parent: float  # the parent's own work
    sending: float = 0.0  # the parent's time spent sending tasks and receiving results
    disk: float = 0.0  # the parent's wait for the disk

    def on_one_core(self) -> float:
        """Returns the seconds on one core, without transfers, which would inflate a speed-up."""
        return self.parent + self.disk + sum(task.work for stage in self.stages for task in stage)

    def on_cores(self, cores: int) -> dict[str, float]:
        """Returns the seconds by cause. The part `cores` is the tasks' work, shared evenly."""
        parts = {"cores": 0.0, _FEW: 0.0, _UNEVEN: 0.0, "transfers": self.sending}
        for stage in self.stages:
            work = [task.work for task in stage]
            even, without_transfers = sum(work) / cores, makespan(work, cores)
            spread = sum(work) / min(cores, len(work))
            parts["cores"] += even
            parts[_FEW] += spread - even
            parts[_UNEVEN] += max(without_transfers - spread, 0)
            parts["transfers"] += max(makespan(map(sum, stage), cores) - without_transfers, 0)
        return parts | {"parent": self.parent, "disk": self.disk}


class Projection(NamedTuple):
    speed_up: float
    limit: str  # a key of `shares`
    shares: dict[str, float]  # of the time on those cores
    seconds: float


def project(rounds: Iterable[tuple[RoundTimes, float]], cores: int) -> Projection:
    """Projects weighted rounds. The limit is the largest overhead, if overheads pass 10%."""
    parts: dict[str, float] = defaultdict(float)
    alone = 0.0
    for times, weight in rounds:
        alone += weight * times.on_one_core()
        for name, seconds in times.on_cores(cores).items():
            parts[name] += weight * seconds
    total = max(sum(parts.values()), 1e-9)
    shares = {name: seconds / total for name, seconds in parts.items()}
    losses = [name for name in shares if name != "cores"]
    limit = "cores" if shares["cores"] >= 0.9 else max(losses, key=shares.__getitem__)
    return Projection(alone / total, limit, shares, total)
