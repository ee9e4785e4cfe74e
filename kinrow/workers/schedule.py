"""How long a measured round would take on any number of cores."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from kinrow.workers.tasks import Timing

_UNEVEN, _FEW = "uneven tasks", "too few tasks"


def makespan(seconds: Iterable[float], cores: int) -> float:
    """Tasks go to the first free core, in order."""
    ends: list[float] = []
    for task in seconds:
        heapq.heappush(ends, task + (heapq.heappop(ends) if len(ends) == cores else 0))
    return max(ends, default=0)


class RoundTimes(NamedTuple):
    """In seconds. Each list of tasks waits for its last, and nothing overlaps with the parent."""

    stages: Sequence[Sequence[Timing]]
    parent: float  # its own work
    sending: float = 0.0  # the parent's, on tasks and results
    disk: float = 0.0  # the parent's wait

    def on_one_core(self) -> float:
        """With no transfers, so that they never count in a speed-up's favour."""
        return self.parent + self.disk + sum(task.work for stage in self.stages for task in stage)

    def on_cores(self, cores: int) -> dict[str, float]:
        """The seconds, by what they go on. `cores` is the tasks' work if it were shared evenly."""
        parts = {"cores": 0.0, _FEW: 0.0, _UNEVEN: 0.0, "transfers": self.sending}
        for stage in self.stages:
            work = [task.work for task in stage]
            even, unhindered = sum(work) / cores, makespan(work, cores)
            spread = sum(work) / min(cores, len(work))
            parts["cores"] += even
            parts[_FEW] += spread - even
            parts[_UNEVEN] += max(unhindered - spread, 0)
            parts["transfers"] += max(makespan(map(sum, stage), cores) - unhindered, 0)
        return parts | {"parent": self.parent, "disk": self.disk}


class Projection(NamedTuple):
    speed_up: float
    limit: str  # a key of `shares`
    shares: dict[str, float]  # of the time on those cores
    seconds: float


def project(rounds: Iterable[tuple[RoundTimes, float]], cores: int) -> Projection:
    """From times, each with its weight. The limit is the greatest loss, if the losses matter."""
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
