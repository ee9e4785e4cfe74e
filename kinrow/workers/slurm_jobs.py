"""Keeps a run's worker jobs in Slurm: submits them, replaces those that run out of time, and
reports those that fail. dask-jobqueue writes the batch script, but never asks what became of it."""

import contextlib
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from kinrow.common.errors import InputError, KinrowError
from kinrow.common.watcher import Watcher

WORKER_NAME = "KINROW_WORKER_NAME"  # a placeholder in the script, replaced by each job's name
POLL_SECONDS = (1.0, 30.0)  # between calls of squeue: the shortest wait, and the longest
UNLISTED_SECONDS = 10.0  # how long a new job may be missing from squeue
MAX_IDLE_JOBS = 3  # give up after this many jobs in a row during which no task finishes
_COMMAND_SECONDS = 120
_LOG_LINES = 5

_SUBMITTED = re.compile(r"(?:batch job |^)(\d+)(?: on cluster (\S+))?", re.MULTILINE)
_UNLISTED = "UNLISTED"
# From "job state codes" and "job reason codes" in squeue(1).
_INTERRUPTED = {"TIMEOUT", "PREEMPTED", "NODE_FAIL", "BOOT_FAIL"}
_FAILED = {"FAILED", "OUT_OF_MEMORY", "CANCELLED", "COMPLETED", "DEADLINE", "SPECIAL_EXIT"}
_NEVER_STARTS = re.compile(
    "PartitionTimeLimit|PartitionConfig|BadConstraints|Invalid|NeverSatisfied|PerJob|launch.failed"
)


class _CommandError(Exception):
    pass


def _slurm(*command: str) -> str:
    # SQUEUE_PARTITION and its like would hide our jobs, or keep scancel from them.
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))}
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            env=environment,
            timeout=_COMMAND_SECONDS,
            start_new_session=True,  # Ctrl-C must not end sbatch before it gives the job's id
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise _CommandError(error) from None
    if done.returncode:
        raise _CommandError(" ".join(done.stderr.split()) or f"{command[0]} failed")
    return done.stdout


def _log_tail(path: Path) -> str:
    try:
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - 2000))
            lines = file.read(2000).decode(errors="replace").strip().splitlines()[-_LOG_LINES:]
    except OSError:
        return ""
    shown = ("".join(filter(str.isprintable, line)) for line in lines)
    return f". The end of {path}:" + "".join(f"\n  {line}" for line in shown) if lines else ""


@dataclass
class _Job:
    id: str
    worker_name: str
    tasks_before: int  # the tasks that the run had finished when this job was submitted
    idle_before: int  # how many of the jobs that it replaces, in a row, saw no task finish
    connected: bool = False  # whether any of its workers has ever connected
    submitted: float = field(default_factory=time.monotonic)


class SlurmJobs:
    def __init__(self, script: str, watcher: Watcher) -> None:
        self.tasks_done = 0
        self._script = script
        self._watcher = watcher
        self._jobs: list[_Job] = []
        self._submissions = 0
        self._cluster_option: list[str] = []  # where a directive sends jobs to another cluster
        self._absent: list[_Job] = []
        self._pause = self._next_poll = 0.0
        self._warned = False

    def start(self, count: int) -> None:
        for number in range(count):
            self._watcher.tick(0, 0)
            try:
                self._submit()
            except _CommandError as error:
                if not number:
                    raise InputError(f"slurm: the workers cannot be submitted: {error}") from None
                self._watcher.warn(f"Slurm took only {number} of {count} worker jobs: {error}")
                return

    def _submit(self, idle_before: int = 0) -> None:
        self._submissions += 1
        name = f"kinrow-{self._submissions}"
        with tempfile.NamedTemporaryFile("wb", suffix=".sh") as file:
            file.write(os.fsencode(self._script.replace(WORKER_NAME, name)))
            file.flush()
            answer = _slurm("sbatch", file.name)
        if not (found := _SUBMITTED.search(answer)):
            raise _CommandError(f"sbatch gave no job id: {answer.strip()!r}")
        self._cluster_option = [f"--clusters={found[2]}"] if found[2] else []
        self._jobs.append(_Job(found[1], name, self.tasks_done, idle_before))

    def supervise(self, worker_names: Collection[str]) -> None:
        """Asks Slurm about each job with no worker connected. Raises when no job is left."""
        present = {"-".join(name.split("-")[:2]) for name in worker_names}  # drop Dask's suffix
        for job in self._jobs:
            job.connected |= job.worker_name in present
        absent = [job for job in self._jobs if job.worker_name not in present]
        if absent != self._absent:
            self._absent, self._pause, self._next_poll = absent, POLL_SECONDS[0], 0.0
        if not absent or time.monotonic() < self._next_poll:
            return
        states = self._states(absent)
        self._next_poll = time.monotonic() + self._pause
        self._pause = min(1.5 * self._pause, POLL_SECONDS[1])
        if states is None:
            return
        for job in absent:
            if fault := self._settle(job, *states.get(job.id, (_UNLISTED, ""))):
                message = f"Slurm worker job {job.id} {fault}{self._details(job)}"
                if not self._jobs:
                    raise KinrowError(message)
                self._watcher.warn(message)

    def _states(self, jobs: list[_Job]) -> dict[str, tuple[str, str]] | None:
        """Returns each listed job's state and its reason, or None if Slurm does not answer."""
        ids = ",".join(job.id for job in jobs)
        options = ["--noheader", "--states=all", "--format=%i|%T|%r", f"--jobs={ids}"]
        try:
            listing = _slurm("squeue", *self._cluster_option, *options)
        except _CommandError as error:
            if "Invalid job id" in str(error):  # how squeue says that a single job is unlisted
                return {}
            if not self._warned:
                self._watcher.warn(f"cannot ask Slurm about the worker jobs; will retry: {error}")
            self._warned = True
            return None
        rows = re.findall(r"^ *(\d+)[^|\n]*\|(\w+)\|(.*)$", listing, re.MULTILINE)
        # An array or a heterogeneous job has several rows, and lives as long as any part does.
        rows.sort(key=lambda row: row[1] not in _FAILED | _INTERRUPTED)
        return {job_id: (state, reason) for job_id, state, reason in rows}

    def _settle(self, job: _Job, state: str, reason: str) -> str | None:
        """Replaces or drops a job that has ended. Returns what went wrong, if it is dropped."""
        if state in _INTERRUPTED or (state == _UNLISTED and job.connected):
            self._jobs.remove(job)
            return self._replace(job, state)
        if state == "PENDING" and _NEVER_STARTS.search(reason):
            self._cancel([job])
            fault = f"can never start: Slurm gives the reason {reason}"
        elif state in _FAILED:
            fault = f"ended as {state}"
        elif state == _UNLISTED and time.monotonic() - job.submitted >= UNLISTED_SECONDS:
            fault = "has left the queue"
        else:
            return None
        self._jobs.remove(job)
        if job.connected or state == "PENDING":
            return fault
        return f"{fault} before a worker connected"

    def _replace(self, job: _Job, state: str) -> str | None:
        idle = job.idle_before + 1 if self.tasks_done == job.tasks_before else 0
        if idle >= MAX_IDLE_JOBS:
            advice = "; raise slurm.time" if state == "TIMEOUT" else ""
            return f"ended as {state}, and {idle} jobs in a row have finished no task{advice}"
        try:
            self._submit(idle)
        except _CommandError as error:
            return f"ended as {state}, and cannot be replaced: {error}"
        return None

    def _details(self, job: _Job) -> str:
        """Describes how the job's script ended, with the end of its log if that can be found."""
        shown = ""
        with contextlib.suppress(_CommandError):
            shown = _slurm("scontrol", *self._cluster_option, "show", "job", job.id)
        code, signal = map(int, [*re.findall(r"\bExitCode=(\d+):(\d+)", shown), (0, 0)][0])
        ending = f" (signal {signal})" if signal else f" (exit status {code})" if code else ""
        log = re.search(r"^ *StdErr=(.+)$", shown, re.MULTILINE)
        return ending + _log_tail(Path(log[1] if log else f"slurm-{job.id}.out"))

    def _cancel(self, jobs: list[_Job]) -> None:
        ids = [job.id for job in jobs]
        try:
            _slurm("scancel", *self._cluster_option, *ids)
        except _CommandError as error:
            self._watcher.warn(f"could not cancel Slurm jobs {' '.join(ids)}: {error}")

    def close(self) -> None:
        jobs, self._jobs = self._jobs, []
        if jobs:
            self._cancel(jobs)
