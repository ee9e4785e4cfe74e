"""Finds how many cores and how much memory this process may really use."""

import os
import resource
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

from kinrow.common.limits import MAX_WORKERS


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _mounts(controller: str | None, root: Path) -> Iterator[tuple[Path, str]]:
    """Yields each mount of a cgroup v1 controller, or with None of v2, and its root group."""
    for line in _text(root / "proc/self/mountinfo").splitlines():
        mount, _, filesystem = (part.split() for part in line.partition(" - "))
        if len(mount) >= 5 and len(filesystem) >= 3:
            is_v1 = filesystem[0] == "cgroup" and controller in filesystem[2].split(",")
            if is_v1 if controller else filesystem[0] == "cgroup2":
                yield root / mount[4].lstrip("/"), mount[3]
    default = root / "sys/fs/cgroup"  # a sandbox may list no mounts
    if controller:
        yield from ((path, "/") for path in default.glob("*") if controller in path.name.split(","))
    else:
        yield default, "/"


def _cgroups(controller: str, root: Path) -> set[Path]:
    """Returns this process's cgroup folders, v1 and v2, and their parents, whose limits apply
    too."""
    folders: set[Path] = set()
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, name = (*line.split(":", 2), "", "")[:3]
        if not controllers or controller in controllers.split(","):
            group = Path("/", name)
            for mount, top in _mounts(controller if controllers else None, root):
                path = group.relative_to(top if group.is_relative_to(top) else "/")
                folders |= {mount / folder for folder in (path, *path.parents)}
    return folders


def available_cores(environment: Mapping[str, str] = os.environ, root: Path = Path("/")) -> int:
    """Returns the least of the affinity mask, the cgroup quotas and Slurm's allocation."""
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
    """Returns the least of the machine's memory, `ulimit -v` and the cgroup limits, in bytes."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(address_space)
    for folder in _cgroups("memory", root):
        # Past memory.high a process is not killed, but is throttled almost to a halt.
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            limits += [int(word) for word in _words(folder / name) if word.isdecimal()]
    return min(limits)


def worker_count(asked: int | None, threads: int = 1) -> int:
    """Returns how many processes to start. Multithreaded searches get only as many as fit."""
    room = max(1, available_cores() // threads)
    return asked if asked and threads == 1 else min(asked or room, room)


class Activity:
    """Counts this process's seconds of work, which include waiting for an outside engine."""

    waited = 0.0

    @classmethod
    def seconds(cls) -> float:
        return time.process_time() + cls.waited
