"""The supervised pool: a worker that dies or hangs is replaced, and its task is run again."""

import os
import select
import time
from collections import Counter, deque
from collections.abc import Sequence
from typing import Any

from kinrow.core.errors import KinrowError
from kinrow.core.text import argument, duration
from kinrow.workers.process import Worker
from kinrow.workers.tasks import Outcome, Pool, Task, Watcher

MAX_TRIES = 5
_TICK = 0.1  # seconds


def _hang_time() -> float:
    return argument("KINROW_HANG_TIME", duration, os.environ.get("KINROW_HANG_TIME") or "30s")


class _Lost(Exception):
    """A worker is gone or of no more use; the text says how."""


class ProcessPool(Pool):
    def __init__(self, size: int, watcher: Watcher | None = None) -> None:
        super().__init__(watcher)
        self.size = size
        self._hang_time = _hang_time()
        self._workers: list[Worker] = []

    def run(self, tasks: Sequence[Task]) -> list[Any]:
        waiting = deque(range(len(tasks)))
        outcomes: dict[int, Outcome] = {}
        tries: Counter[int] = Counter()
        self.watcher.tick(0, len(tasks))
        while len(outcomes) < len(tasks):
            self._hand_out(tasks, waiting)
            ready, waited = self._wait()
            self.watcher.tick(len(outcomes), len(tasks))
            for worker in list(self._workers):
                if (number := worker.task) is None:
                    continue
                try:
                    outcome = self._attend(worker, worker.pipe.fileno() in ready, waited)
                except _Lost as loss:
                    tries[number] += 1
                    self._give_up_or_warn(f"worker {worker.pid} {loss}", tries[number])
                    waiting.appendleft(number)
                    continue
                if outcome:
                    if outcome.error:
                        raise outcome.error
                    outcomes[number], worker.task = outcome, None
        return self._results([outcomes[number] for number in range(len(tasks))])

    def _hand_out(self, tasks: Sequence[Task], waiting: deque[int]) -> None:
        idle = [worker for worker in reversed(self._workers) if worker.task is None]
        while waiting and (idle or len(self._workers) < self.size):
            number = waiting.popleft()
            packed, keys = self._packer.pack(tasks[number])
            worker = idle.pop() if idle else self._start_worker()
            worker.assign(number, packed, {key: self._packer.parcels[key] for key in keys})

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
        ready = {descriptor for descriptor, _ in poll.poll(1000 * _TICK)}
        # A longer wait means that the whole job was suspended, which is no worker's fault.
        return ready, min(time.monotonic() - started, 2 * _TICK)

    def _attend(self, worker: Worker, ready: bool, waited: float) -> Outcome | None:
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
        raise _Lost(fault)

    def _give_up_or_warn(self, fault: str, tries: int) -> None:
        if tries >= MAX_TRIES:
            raise KinrowError(
                f"{fault}, and the same task has now lost {tries} workers. If memory is short, "
                "use fewer workers or smaller settings"
            )
        self.watcher.warn(f"{fault}; its task will run again")

    def end_round(self) -> None:
        super().end_round()
        for worker in self._workers:
            worker.known.clear()

    def close(self) -> None:
        while self._workers:
            self._workers.pop().end()
