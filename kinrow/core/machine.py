"""How many cores and how much memory this process may really use."""

import os
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

from kinrow.core.limits import MAX_WORKERS


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []


def _cgroups(controller: str, root: Path) -> Iterator[Path]:
    """This process's cgroup folders, v1 and v2, and their parents, whose limits bind too.

    A container may see its own group mounted at the top, which the parents cover as well.
    """
    for line in _words(root / "proc/self/cgroup"):
        _, controllers, group = (*line.split(":", 2), "", "")[:3]
        if not controllers or controller in controllers.split(","):
            path = Path(group.lstrip("/"))
            for folder in (path, *path.parents):
                yield root / "sys/fs/cgroup" / controllers / folder


def available_cores(environment: Mapping[str, str] = os.environ, root: Path = Path("/")) -> int:
    """The least of the affinity mask, the cgroup quotas and Slurm's allocation."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    for folder in _cgroups("cpu", root):
        quota = _words(folder / "cpu.max") or (
            _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        )
        if len(quota) == 2 and all(word.isdecimal() and int(word) for word in quota):
            limits.append(int(quota[0]) // int(quota[1]))
    slurm = environment.get("SLURM_CPUS_PER_TASK") or environment.get("SLURM_CPUS_ON_NODE", "")
    if slurm.isdecimal():
        limits.append(int(slurm))
    return max(1, min(*limits, MAX_WORKERS))


def available_memory(root: Path = Path("/")) -> int:
    """Bytes: the least of the machine's memory and the cgroup limits."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for folder in _cgroups("memory", root):
        words = _words(folder / "memory.max") + _words(folder / "memory.limit_in_bytes")
        limits += [int(word) for word in words if word.isdecimal()]
    return min(limits)


def worker_count(asked: int | None, threads: int = 1) -> int:
    """Processes for searches of so many threads: with several, no more than the cores can hold."""
    room = max(1, available_cores() // threads)
    return asked if asked and threads == 1 else min(asked or room, room)


class Activity:
    """Seconds of work by this process. Waiting on an outside engine is work too."""

    waited = 0.0

    @classmethod
    def seconds(cls) -> float:
        return time.process_time() + cls.waited
