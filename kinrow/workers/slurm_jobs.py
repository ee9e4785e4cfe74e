"""Keeps a run's worker jobs in Slurm: submits them, replaces those that run out of time, and
reports those that fail. dask-jobqueue writes the batch script, but never asks what became of it."""

import contextlib
import math
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path

from kinrow.common.errors import InputError, KinrowError
from kinrow.common.watcher import Watcher

WORKER_NAME = "KINROW_WORKER_NAME"  # a placeholder in the script, replaced by each job's name
POLL_SECONDS = (1.0, 30.0)  # between calls of squeue: the shortest wait, and the longest
UNLISTED_SECONDS = 10.0  # how long a new job may be missing from squeue
MAX_IDLE_JOBS = 3  # give up after this many jobs in a row during which no task finishes
LONG_WAIT_SECONDS = 60.0  # until a job that has brought no worker is named
# How long a reason that bars a job must last. With no accounting database, Slurm shows a new job
# as InvalidAccount until the backfill scheduler's next pass, which is 30 s away by default.
LASTING_SECONDS = 120.0
STOP_SECONDS = 3.0  # how long a stop waits for sbatch or scancel
_COMMAND_SECONDS = 120
_TICK_SECONDS = 0.2
_LOG_LINES = 5

_SUBMITTED = re.compile(r"(?:batch job |^)(\d+)(?: on cluster (\S+))?", re.MULTILINE)
_UNLISTED = "UNLISTED"
# From "job state codes" and "job reason codes" in squeue(1).
_INTERRUPTED = {"TIMEOUT", "PREEMPTED", "NODE_FAIL", "BOOT_FAIL"}
_FAILED = {"FAILED", "OUT_OF_MEMORY", "CANCELLED", "COMPLETED", "DEADLINE", "SPECIAL_EXIT"}
_NEVER_STARTS = re.compile(
    "PartitionTimeLimit|PartitionConfig|BadConstraints|Invalid|NeverSatisfied|PerJob|launch.failed"
)
# For a job that may run in several partitions, Slurm gives the reason of just one of them.
_OF_ONE_PARTITION = re.compile("Partition|BadConstraints|PerJob")
_SEVERAL_PARTITIONS = re.compile(r"^#SBATCH.*\s(-p\s*|--partition[= ])\S+,", re.MULTILINE)


class _CommandError(Exception):
    pass


def _start(*command: str) -> subprocess.Popen[str]:
    # SQUEUE_PARTITION and its like would hide our jobs, or keep scancel from them.
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))}
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            errors="replace",
            env=environment,
            start_new_session=True,  # Ctrl-C must not end sbatch before it gives the job's id
        )
    except OSError as error:
        raise _CommandError(error) from None


def _answer(
    name: str, process: subprocess.Popen[str], seconds: float, tick: Callable[[], None]
) -> str:
    """Returns what a command prints. It is left running if the time runs out or `tick` raises."""
    for _ in range(math.ceil(seconds / _TICK_SECONDS)):
        try:
            output, complaint = process.communicate(timeout=_TICK_SECONDS)
        except subprocess.TimeoutExpired:
            tick()
            continue
        if process.returncode:
            raise _CommandError(" ".join(complaint.split()) or f"{name} failed")
        return output
    raise _CommandError(f"{name} has not answered for {seconds:g} s")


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
    wait: str = ""  # Slurm's last state and reason, until a worker connects
    barred_since: float | None = None  # since when every reason has been one that bars it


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
        self._named_waits: set[str] = set()
        self._has_several_partitions = bool(_SEVERAL_PARTITIONS.search(script))

    def _slurm(self, *command: str, grace: float = 0.0) -> str:
        """Runs a command. A stop abandons it, once it has had `grace` seconds."""
        patient_until = time.monotonic() + grace

        def tick() -> None:
            if time.monotonic() >= patient_until:
                self._watcher.tick(0, 0)

        with _start(*command) as process:
            try:
                return _answer(command[0], process, _COMMAND_SECONDS, tick)
            finally:
                process.kill()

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
            answer = self._slurm("sbatch", file.name, grace=STOP_SECONDS)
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
        self._name_waits(LONG_WAIT_SECONDS)

    def _name_waits(self, seconds: float) -> None:
        """Warns once of each state and reason in which jobs have brought no worker for so long."""
        waiting: dict[str, list[str]] = {}
        for job in self._jobs:
            if job.wait and not job.connected and time.monotonic() - job.submitted >= seconds:
                waiting.setdefault(job.wait, []).append(job.id)
        for wait, (first, *others) in waiting.items():
            if wait not in self._named_waits:
                self._named_waits.add(wait)
                more = f" (and {len(others)} more)" if others else ""
                self._watcher.warn(f"Slurm worker job {first}{more} is {wait}")

    def _note_wait(self, job: _Job, state: str, reason: str) -> None:
        if state == "RUNNING":
            job.wait = "RUNNING, but no worker has connected; see its log, and slurm.interface"
        elif state != _UNLISTED:
            job.wait = f"still {state}: Slurm gives the reason {reason}"
        may_run_elsewhere = self._has_several_partitions and _OF_ONE_PARTITION.search(reason)
        if state != "PENDING" or may_run_elsewhere or not _NEVER_STARTS.search(reason):
            job.barred_since = None
        elif job.barred_since is None:
            job.barred_since = time.monotonic()

    def _states(self, jobs: list[_Job]) -> dict[str, tuple[str, str]] | None:
        """Returns each listed job's state and its reason, or None if Slurm does not answer."""
        ids = ",".join(job.id for job in jobs)
        options = ["--noheader", "--states=all", "--format=%i|%T|%r", f"--jobs={ids}"]
        try:
            listing = self._slurm("squeue", *self._cluster_option, *options)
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
        self._note_wait(job, state, reason)
        if job.barred_since is not None and time.monotonic() - job.barred_since >= LASTING_SECONDS:
            self._cancel([job])
            fault = f"has not started in {LASTING_SECONDS:g} s: Slurm gives the reason {reason}"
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
            shown = self._slurm("scontrol", *self._cluster_option, "show", "job", job.id)
        code, signal = map(int, [*re.findall(r"\bExitCode=(\d+):(\d+)", shown), (0, 0)][0])
        ending = f" (signal {signal})" if signal else f" (exit status {code})" if code else ""
        log = re.search(r"^ *StdErr=(.+)$", shown, re.MULTILINE)
        return ending + _log_tail(Path(log[1] if log else f"slurm-{job.id}.out"))

    def _cancel(self, jobs: list[_Job]) -> None:
        """Leaves a slow scancel running, since it may yet reach the controller."""
        ids = [job.id for job in jobs]
        try:
            scancel = _start("scancel", *self._cluster_option, *ids)
            _answer("scancel", scancel, STOP_SECONDS, lambda: None)
        except _CommandError as error:
            self._watcher.warn(f"Slurm jobs {' '.join(ids)} may not have been cancelled: {error}")

    def close(self) -> None:
        if not self.tasks_done:  # the wait, however short, is why the run did nothing
            self._name_waits(0)
        jobs, self._jobs = self._jobs, []
        if jobs:
            self._cancel(jobs)
