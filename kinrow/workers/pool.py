"""The supervised pool: a worker that dies or hangs is replaced, and its task is run again."""

import os
import select
import time
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from kinrow.common.errors import KinrowError
from kinrow.common.text import argument, duration
from kinrow.common.watcher import Watcher
from kinrow.workers.payloads import PayloadFiles
from kinrow.workers.process import Worker
from kinrow.workers.tasks import TASKS_PER_WORKER, Outcome, Pool, Task

MAX_TRIES = 5
_TASKS_AHEAD = 8  # for each worker, so that one slow task in a stream leaves none idle
_POLL_SECONDS = 0.1  # seconds
_BUNDLES_EACH = 8  # a bundle has at most this part of a worker's share of the tasks that are left


def _hang_time() -> float:
    return argument("KINROW_HANG_TIME", duration, os.environ.get("KINROW_HANG_TIME") or "30s")


def _run_all(tasks: Sequence[Task]) -> list[Any]:
    return [task() for task in tasks]


def bundled(tasks: Sequence[Task], workers: int) -> list[Task]:
    """Tasks of one function go several to a message, since a short one costs as much to send as to
    run. Bundles shrink to single tasks, so the workers end together: guided self-scheduling."""
    bundles = []
    for _, group in groupby(tasks, lambda task: task.function):
        alike, first = list(group), 0
        while left := len(alike) - first:
            size = max(left // (_BUNDLES_EACH * workers), 1)
            bundles.append(Task(_run_all, alike[first : first + size]))
            first += size
    return bundles


class _WorkerLost(Exception):
    """A worker has died or hung. The message says which."""


class ProcessPool(Pool):
    def __init__(self, size: int, watcher: Watcher | None = None) -> None:
        super().__init__(watcher)
        self.size = self._bundled_for = size
        self._hang_time = _hang_time()
        self._workers: list[Worker] = []
        self._files = PayloadFiles()

    def run(self, tasks: Sequence[Task]) -> list[Any]:
        bundles = bundled(tasks, self._bundled_for)
        outcomes = list(self._outcomes(iter(bundles), len(bundles), len(bundles)))
        return [result for results in self._results(outcomes) for result in results]

    def stream(self, tasks: Iterable[Task]) -> Iterator[Any]:
        timings = []
        for outcome in self._outcomes(iter(tasks), 0, _TASKS_AHEAD * self.size):
            timings.append(outcome.timing)
            yield outcome.result
        self._end_step(timings)

    @property
    def tasks_wanted(self) -> int:
        return TASKS_PER_WORKER * self._bundled_for

    def _outcomes(self, tasks: Iterator[Task], total: int, window: int) -> Iterator[Outcome]:
        """In task order. At most `window` tasks are started and not yet given to the caller."""
        started: dict[int, Task] = {}
        finished: dict[int, Outcome] = {}
        lost: deque[int] = deque()
        tries: Counter[int] = Counter()
        given = 0
        self.watcher.tick(0, total)
        while True:
            idle = [worker for worker in reversed(self._workers) if worker.task is None]
            while idle or len(self._workers) < self.size:
                if lost:
                    number = lost.popleft()
                elif len(started) < window and (task := next(tasks, None)):
                    started[number := given + len(started)] = task
                else:
                    break
                self._assign(idle.pop() if idle else self._start_worker(), number, started[number])
            if not started:
                return
            ready, waited = self._wait()
            self.watcher.tick(given + len(finished), total)
            self._collect(ready, waited, finished, lost, tries)
            while given in finished:
                del started[given]
                yield finished.pop(given)
                given += 1

    def _assign(self, worker: Worker, number: int, task: Task) -> None:
        packed, keys = self._packer.pack(task)
        payloads = self._packer.payloads
        new = {key: self._files.offer(key, payloads[key]) for key in self._to_send(worker, keys)}
        worker.assign(number, packed, new, payloads)

    def _to_send(self, worker: Worker, keys: set[int]) -> set[int]:
        return keys - worker.known

    def _collect(
        self,
        ready: set[int],
        waited: float,
        finished: dict[int, Outcome],
        lost: deque[int],
        tries: Counter[int],
    ) -> None:
        """Notes which tasks have finished, and which have lost their worker."""
        for worker in list(self._workers):
            if (number := worker.task) is None:
                continue
            try:
                outcome = self._poll_worker(worker, worker.pipe.fileno() in ready, waited)
            except _WorkerLost as loss:
                tries[number] += 1
                self._give_up_or_warn(f"worker {worker.pid} {loss}", tries[number])
                lost.append(number)
                continue
            if outcome:
                if outcome.error:
                    raise outcome.error
                finished[number], worker.task = outcome, None

    def _start_worker(self) -> Worker:
        try:
            self._workers.append(Worker())
        except OSError as error:
            raise KinrowError(
                f"cannot start worker {len(self._workers) + 1}: {error.strerror}; "
                "ask for fewer with --workers"
            ) from None
        return self._workers[-1]

    def _wait(self) -> tuple[set[int], float]:
        poll = select.poll()
        for worker in self._workers:
            if worker.task is not None:
                poll.register(worker.pipe, select.POLLOUT if worker.sending else select.POLLIN)
        started = time.monotonic()
        ready = {descriptor for descriptor, _ in poll.poll(1000 * _POLL_SECONDS)}
        # A longer wait means that the whole job was suspended, which is no worker's fault.
        return ready, min(time.monotonic() - started, 2 * _POLL_SECONDS)

    def _poll_worker(self, worker: Worker, ready: bool, waited: float) -> Outcome | None:
        try:
            if ready:
                return worker.exchange()
            if worker.idle_time(waited) < self._hang_time:
                return None
            worker.end()
            fault = f"did no work for {self._hang_time:g} s"
        except OSError:
            fault = worker.end()
        self._workers.remove(worker)
        raise _WorkerLost(fault)

    def _give_up_or_warn(self, fault: str, tries: int) -> None:
        if tries >= MAX_TRIES:
            raise KinrowError(
                f"{fault}, and the same task has now lost {tries} workers. If memory is short, "
                "use fewer workers or smaller settings"
            )
        self.watcher.warn(f"{fault}; its task will run again")

    def _drop_unused(self) -> None:
        super()._drop_unused()
        self._files.keep_only(self._packer.payloads)

    def close(self) -> None:
        while self._workers:
            self._workers.pop().end()
        self._files.keep_only(())
