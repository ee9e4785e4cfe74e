"""Runs tasks in worker processes. A worker that dies or hangs is replaced, and its task rerun."""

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
from kinrow.workers.process import Worker, WorkerLostError
from kinrow.workers.tasks import TASKS_PER_WORKER, Outcome, Pool, Task

MAX_TRIES = 5
_TASKS_AHEAD = 8  # for each worker, so that one slow task in a stream leaves none idle
_POLL_SECONDS = 0.1
_BUNDLES_EACH = 8  # a worker's share of the remaining tasks makes at least this many bundles


def _run_all(tasks: Sequence[Task]) -> list[Any]:
    return [task() for task in tasks]


def bundled(tasks: Sequence[Task], workers: int) -> list[Task]:
    """Joins tasks of one function into bundles, since a short task costs as much to send as to run.
    The bundles get smaller, so that the workers end together (guided self-scheduling)."""
    bundles = []
    for _, group in groupby(tasks, lambda task: task.func):
        alike, first = list(group), 0
        while left := len(alike) - first:
            size = max(left // (_BUNDLES_EACH * workers), 1)
            bundles.append(Task(_run_all, alike[first : first + size]))
            first += size
    return bundles


class ProcessPool(Pool):
    def __init__(self, size: int, watcher: Watcher | None = None) -> None:
        super().__init__(watcher)
        self.size = self._bundled_for = size
        hang_time = os.environ.get("KINROW_HANG_TIME") or "30s"
        self._hang_time = argument("KINROW_HANG_TIME", duration, hang_time)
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
        """Yields the outcomes in task order, with at most `window` tasks started and not
        yielded."""
        started: dict[int, Task] = {}
        finished: dict[int, Outcome] = {}
        lost: deque[int] = deque()
        tries: Counter[int] = Counter()
        yielded = 0
        self.watcher.tick(0, total)
        while True:
            idle = [worker for worker in reversed(self._workers) if worker.task is None]
            while idle or len(self._workers) < self.size:
                if lost:
                    number = lost.popleft()
                elif len(started) < window and (task := next(tasks, None)):
                    started[number := yielded + len(started)] = task
                else:
                    break
                self._assign(idle.pop() if idle else self._start_worker(), number, started[number])
            if not started:
                return
            ready, waited = self._wait()
            self.watcher.tick(yielded + len(finished), total)
            for number, worker in self._busy_workers().items():
                try:
                    if outcome := worker.poll(worker.pipe.fileno() in ready, waited):
                        finished[number] = outcome
                except WorkerLostError as loss:
                    self._workers.remove(worker)
                    tries[number] += 1
                    self._give_up_or_warn(f"worker {worker.pid} {loss}", tries[number])
                    lost.append(number)
            while yielded in finished:
                del started[yielded]
                yield finished.pop(yielded)
                yielded += 1

    def _assign(self, worker: Worker, number: int, task: Task) -> None:
        packed, keys = self._packer.pack(task)
        payloads = self._packer.payloads
        new = {key: self._files.offer(key, payloads[key]) for key in self._to_send(worker, keys)}
        worker.assign(number, packed, new, payloads)

    def _to_send(self, worker: Worker, keys: set[int]) -> set[int]:
        return keys - worker.known

    def _start_worker(self) -> Worker:
        try:
            self._workers.append(Worker(self._hang_time))
        except OSError as error:
            raise KinrowError(
                f"cannot start worker {len(self._workers) + 1}: {error.strerror}; "
                "ask for fewer with --workers"
            ) from None
        return self._workers[-1]

    def _busy_workers(self) -> dict[int, Worker]:
        """Returns the workers that have a task, by its number."""
        return {worker.task: worker for worker in self._workers if worker.task is not None}

    def _wait(self) -> tuple[set[int], float]:
        """Returns the descriptors of the pipes that are ready, and the seconds that it waited."""
        poll = select.poll()
        for worker in self._busy_workers().values():
            poll.register(worker.pipe, select.POLLOUT if worker.sending else select.POLLIN)
        started = time.monotonic()
        ready = {descriptor for descriptor, _ in poll.poll(1000 * _POLL_SECONDS)}
        # A longer wait means that the whole job was suspended, which is no worker's fault.
        return ready, min(time.monotonic() - started, 2 * _POLL_SECONDS)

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
