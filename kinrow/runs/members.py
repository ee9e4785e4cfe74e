"""Runs the members of a sweep, several at once where that fills the machine."""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple, cast

import multiprocess
from multiprocess.connection import wait

from kinrow.common.errors import BusyError, KinrowError
from kinrow.common.machine import available_memory
from kinrow.runs.base import failure_reason
from kinrow.runs.observer import Observer
from kinrow.runs.plans import Plan
from kinrow.runs.status import RunStatus
from kinrow.runs.stopping import Stopped, Stopper

Ending = RunStatus | KinrowError  # a BusyError if another process has the run
RunMember = Callable[[Plan, int, Observer], RunStatus]  # on so many workers
_POLL_SECONDS = 0.1


def members_at_once(plans: Sequence[Plan], workers: int) -> int:
    """Runs that share nothing fill cores better than the tasks of one run do. But what a budget of
    time buys depends on the cores, and tournaments may share the run that trains their model."""
    jobs = [plan.job for plan in plans]
    if any(job.budget.time or (job.tournament and job.tournament.train_first) for job in jobs):
        return 1
    # A run's parent and its worker may each need the estimate.
    needed = max((2 * job.new_learner().memory() for job in jobs if job.learner), default=0)
    return max(1, min(len(plans), workers, available_memory() // max(needed, 1)))


def ending(run: Callable[[], RunStatus]) -> Ending:
    try:
        return run()
    except BusyError as error:
        return error
    except Exception as error:  # one learner's bug, or its lack of memory, is its own too
        return KinrowError(failure_reason(error))


class _Relay(Observer):
    """Sends a member's progress to the sweep's process."""

    def __init__(self, pipe: Any) -> None:
        self._pipe = pipe

    def warn(self, message: str) -> None:
        self._pipe.send(("warn", message))

    def note(self, message: str) -> None:
        self._pipe.send(("note", message))

    def update(self, status: RunStatus, scored: bool) -> None:
        self._pipe.send(("update", status, scored))


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_POLL_SECONDS)
    os._exit(1)


class _Member(NamedTuple):
    number: int
    process: Any
    workers: int
    observer: Observer


class MemberProcesses:
    """A process for each member that is running, which has its share of the workers."""

    def __init__(
        self, run: RunMember, stopper: Stopper, observer_for: Callable[[Plan], Observer]
    ) -> None:
        self._run = run
        self._stopper = stopper
        self._observer_for = observer_for
        self._running: dict[Any, _Member] = {}  # by its pipe

    def _serve(self, plan: Plan, workers: int, pipe: Any, parent: int) -> None:
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
        self._stopper.is_shared = True
        result = ending(lambda: self._run(plan, workers, _Relay(pipe)))
        pipe.send(("end", result, self._stopper.saved_work, self._stopper.signal))

    def _start(self, number: int, plan: Plan, workers: int) -> None:
        ours, theirs = multiprocess.Pipe(duplex=False)
        arguments = (plan, workers, theirs, os.getpid())
        process = multiprocess.get_context("fork").Process(target=self._serve, args=arguments)
        with theirs:
            process.start()
        self._running[ours] = _Member(number, process, workers, self._observer_for(plan))

    def _receive(self, pipe: Any) -> Ending | None:
        _, process, _, observer = self._running[pipe]
        try:
            kind, *values = pipe.recv()
        except (EOFError, OSError):
            process.join()
            return KinrowError(f"its process ended with status {process.exitcode}")
        if kind != "end":
            getattr(observer, kind)(*values)
            return None
        process.join()
        result, saved_work, its_signal = values
        self._stopper.saved_work |= saved_work
        self._stopper.signal = self._stopper.signal or its_signal  # a signal to one stops all
        return cast(Ending, result)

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

    def endings(
        self, plans: Sequence[Plan], at_once: int, workers: int
    ) -> Generator[Ending, None, None]:
        """In the order of the plans. After a stop, no further member is begun."""
        ended: dict[int, Ending] = {}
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
