"""Runs the members of a sweep, several at once where that fills the machine."""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple, cast

import multiprocess
from multiprocess.connection import wait

from kinrow.common.errors import BusyError, KinrowError
from kinrow.common.machine import available_memory
from kinrow.common.watcher import Watcher
from kinrow.runs.base import failure_reason
from kinrow.runs.plans import Plan
from kinrow.runs.stopping import Stopped, Stopper
from kinrow.store.status import RunStatus

MemberResult = RunStatus | KinrowError  # a BusyError if another process has the run
RunMember = Callable[[Plan, int, Watcher], RunStatus]  # on so many workers
_POLL_SECONDS = 0.1


def members_at_once(plans: Sequence[Plan], workers: int) -> int:
    """Returns how many runs go concurrently. Separate runs fill cores better than one run's tasks
    do, but a budget of time depends on the cores, and tournaments may share a model's run."""
    jobs = [plan.job for plan in plans]
    if any(job.budget.time or (job.tournament and job.tournament.train_first) for job in jobs):
        return 1
    # A run's parent and its worker may each need the estimate.
    needed = max((2 * job.new_learner().memory() for job in jobs if job.learner), default=0)
    return max(1, min(len(plans), workers, available_memory() // max(needed, 1)))


def member_result(run: Callable[[], RunStatus]) -> MemberResult:
    try:
        return run()
    except BusyError as error:
        return error
    except Exception as error:  # one learner's bug, or its lack of memory, is its own too
        return KinrowError(failure_reason(error))


class _Relay(Watcher):
    """Sends a member's progress to the sweep's process, with the member's folder in each line."""

    def __init__(self, pipe: Any, folder: Path, has_bar: bool) -> None:
        self._pipe = pipe
        self._folder = str(folder)
        self.has_bar = has_bar

    def _named(self, line: str) -> str:
        return line if self._folder in line else f"{self._folder}: {line}"

    def warn(self, message: str) -> None:
        self._pipe.send(("warn", self._named(message)))

    def note(self, message: str) -> None:
        self._pipe.send(("note", self._named(message)))

    def round_ended(self, metrics: dict[str, Any]) -> None:
        self._pipe.send(("round_ended", metrics))

    def show(self, share: float, text: str) -> None:
        self._pipe.send(("show", share, self._named(text)))


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_POLL_SECONDS)
    os._exit(1)


class _Member(NamedTuple):
    number: int
    process: Any
    workers: int


class MemberProcesses:
    """Keeps a process for each member that is running, with its share of the workers."""

    def __init__(self, run: RunMember, stopper: Stopper, watcher: Watcher) -> None:
        self._run = run
        self._stopper = stopper
        self._watcher = watcher
        self._shares: list[float] = []  # of each member's work that is done
        self._running: dict[Any, _Member] = {}  # by its pipe

    def _serve(self, plan: Plan, workers: int, pipe: Any, parent: int) -> None:
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
        self._stopper.is_shared = True
        result = member_result(
            lambda: self._run(plan, workers, _Relay(pipe, plan.folder, self._watcher.has_bar))
        )
        pipe.send(("end", result, self._stopper.saved_work, self._stopper.signal))

    def _start(self, number: int, plan: Plan, workers: int) -> None:
        ours, theirs = multiprocess.Pipe(duplex=False)
        arguments = (plan, workers, theirs, os.getpid())
        process = multiprocess.get_context("fork").Process(target=self._serve, args=arguments)
        with theirs:
            process.start()
        self._running[ours] = _Member(number, process, workers)

    def _receive(self, pipe: Any) -> MemberResult | None:
        number, process, _ = self._running[pipe]
        try:
            kind, *values = pipe.recv()
        except (EOFError, OSError):
            process.join()
            return KinrowError(f"its process ended with status {process.exitcode}")
        if kind == "show":
            self._shares[number] = values[0]
            values[0] = fmean(self._shares)
        if kind != "end":
            getattr(self._watcher, kind)(*values)
            return None
        process.join()
        result, saved_work, its_signal = values
        self._stopper.saved_work |= saved_work
        self._stopper.signal = self._stopper.signal or its_signal  # a signal to one stops all
        return cast(MemberResult, result)

    def _pass_on_stop(self) -> None:
        """Each member sees a time limit by itself, but a signal may have reached only us."""
        with contextlib.suppress(Stopped):
            self._stopper.check()
        if self._stopper.signal:
            self._signal_all(self._stopper.signal)

    def _signal_all(self, number: int) -> None:
        for member in self._running.values():
            if member.process.is_alive():
                os.kill(member.process.pid, number)

    def results(
        self, plans: Sequence[Plan], at_once: int, workers: int
    ) -> Generator[MemberResult, None, None]:
        """Yields them in the order of the plans. After a stop, no further member is begun."""
        ended: dict[int, MemberResult] = {}
        self._shares = [0.0] * len(plans)
        begun = given = 0
        try:
            self._pass_on_stop()
            while given < begun or (begun < len(plans) and not self._stopper.stopped):
                places = min(at_once - len(self._running), len(plans) - begun)
                # The last few wait for the rest to end, so as to share all the workers.
                must_wait = self._running and len(plans) - begun == len(plans) % at_once
                if places and not (must_wait or self._stopper.stopped):
                    free = workers - sum(each.workers for each in self._running.values())
                    self._start(begun, plans[begun], free // places)
                    begun += 1
                    continue
                for pipe in wait(list(self._running), _POLL_SECONDS):
                    if result := self._receive(pipe):
                        ended[self._running.pop(pipe).number] = result
                        pipe.close()
                self._pass_on_stop()
                while given in ended:
                    yield ended.pop(given)
                    given += 1
        finally:
            self._signal_all(signal.SIGKILL)
