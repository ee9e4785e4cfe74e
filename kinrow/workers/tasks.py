"""Defines tasks, their serialisation, and the interface of every pool."""

import io
import os
import pickle
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count, islice
from typing import Any, NamedTuple, Self

from kinrow.common.errors import InputError, KinrowError
from kinrow.common.shared import Shared
from kinrow.common.user_code import add_module_folders, module_folders
from kinrow.common.watcher import Watcher

TASKS_PER_WORKER = 16


class Task(partial[Any]):
    """A call of a module-level function whose result depends on its arguments alone."""


class Timing(NamedTuple):
    """Holds a worker's CPU seconds for one task."""

    work: float = 0.0
    transfer: float = 0.0  # on receiving shared values and sending results


class Outcome(NamedTuple):
    result: Any
    error: KinrowError | None = None
    timing: Timing = Timing()


class Packer:
    """Pickles tasks with each Shared value replaced by a key, and keeps the values apart."""

    def __init__(self) -> None:
        self.payloads: dict[int, bytes] = {}
        # Keys by the values' ids. Each value is held, so that no other object can take its id.
        self._keys: dict[int, tuple[int, Shared]] = {}
        self._new_keys = count()
        self._used: set[int] = set()

    def drop_unused(self) -> None:
        """Drops the values that no task has used since the last call."""
        self._keys = {name: held for name, held in self._keys.items() if held[0] in self._used}
        self.payloads = {key: self.payloads[key] for key in self._used}
        self._used = set()

    def pack(self, task: Task) -> tuple[bytes, set[int]]:
        keys: set[int] = set()

        def key_of(value: object) -> int | None:
            if not isinstance(value, Shared):
                return None
            if id(value) not in self._keys:
                key = next(self._new_keys)
                self.payloads[key] = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
                self._keys[id(value)] = key, value
            key, _ = self._keys[id(value)]
            keys.add(key)
            self._used.add(key)
            return key

        class Pickler(pickle.Pickler):
            persistent_id = staticmethod(key_of)

        packed = io.BytesIO()
        pickle.dump(module_folders(), packed)
        Pickler(packed, pickle.HIGHEST_PROTOCOL).dump(task)
        return packed.getvalue(), keys


def _cpu_seconds() -> float:
    """Returns the CPU time of this process, and of the outside engines that have ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def run_packed(packed: bytes, shared: Mapping[int, Shared]) -> Outcome:
    class Unpickler(pickle.Unpickler):
        persistent_load = staticmethod(shared.__getitem__)

    started, file = _cpu_seconds(), io.BytesIO(packed)
    try:
        add_module_folders(pickle.load(file))
        return Outcome(Unpickler(file).load()(), None, Timing(_cpu_seconds() - started))
    except InputError as error:
        return Outcome(None, InputError(str(error)))
    except KinrowError as error:
        return Outcome(None, KinrowError(str(error)))
    except Exception as error:  # not every exception can be pickled, but its text can
        return Outcome(None, KinrowError(f"a task failed: {type(error).__name__}: {error}"))


class Pool(ABC):
    size = 1  # the number of workers, where that is known
    is_local = True  # whether the workers are on this machine

    _chunk_size = 1  # the number of tasks that `stream` runs at once

    def __init__(self, watcher: Watcher | None = None) -> None:
        self.watcher = Watcher() if watcher is None else watcher
        self.timings: list[list[Timing]] = []  # for each task of each list in this round
        self.worker_seconds = 0.0  # the workers' CPU time on all tasks so far
        self._packer = Packer()

    @abstractmethod
    def run(self, tasks: Sequence[Task]) -> list[Any]:
        """Returns the results in task order. After an exception, the pool can only be closed."""

    def stream(self, tasks: Iterable[Task]) -> Iterator[Any]:
        """Yields the results in task order, as soon as they arrive, and takes tasks only as it
        needs them. If the caller stops early, the pool can only be closed."""
        rest = iter(tasks)
        while chunk := list(islice(rest, self._chunk_size)):
            yield from self.run(chunk)

    def starmap(self, function: Callable[..., Any], rows: Iterable[Iterable[Any]]) -> Iterator[Any]:
        """Streams the results of calling the function with each row of arguments."""
        return self.stream(Task(function, *row) for row in rows)

    @property
    def tasks_wanted(self) -> int:
        """Says how many tasks to cut a piece of work into, so that the workers end together."""
        return TASKS_PER_WORKER * self.size

    def end_round(self) -> None:
        """Forgets the shared values, here and on the workers."""
        self._packer.drop_unused()
        self._drop_unused()
        self.timings = []

    def _drop_unused(self) -> None:
        self._packer.drop_unused()

    def _results(self, outcomes: Sequence[Outcome]) -> list[Any]:
        self._end_step([outcome.timing for outcome in outcomes])
        return [outcome.result for outcome in outcomes]

    def _end_step(self, timings: list[Timing]) -> None:
        if timings:
            self.timings.append(timings)
            self.worker_seconds += sum(map(sum, timings))
            self._drop_unused()

    def close(self) -> None:  # noqa: B027 (a pool may have nothing to release)
        pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class InlinePool(Pool):
    def run(self, tasks: Sequence[Task]) -> list[Any]:
        results: list[Any] = []
        for task in tasks:
            self.watcher.tick(len(results), len(tasks))
            results.append(task())
        return results
