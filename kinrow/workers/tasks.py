"""Tasks, their serialisation, and the interface of every pool."""

import io
import pickle
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, Self

from kinrow.common.errors import InputError, KinrowError
from kinrow.common.shared import Shared
from kinrow.common.user_code import add_module_folders, module_folders


class Task:
    """A call of a module-level function whose result depends on its arguments alone."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.function = function
        self.arguments = arguments

    def __call__(self) -> Any:
        return self.function(*self.arguments)


class Outcome(NamedTuple):
    result: Any
    error: KinrowError | None
    seconds: float  # of CPU


class Packer:
    """Pickles tasks with each Shared value replaced by a key, and keeps the values apart."""

    def __init__(self) -> None:
        self.payloads: dict[int, bytes] = {}
        self._values: list[Shared] = []  # held, so that no other value gets the same id

    def pack(self, task: Task) -> tuple[bytes, set[int]]:
        keys: set[int] = set()

        def key_of(value: object) -> int | None:
            if not isinstance(value, Shared):
                return None
            if id(value) not in self.payloads:
                self.payloads[id(value)] = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
                self._values.append(value)
            keys.add(id(value))
            return id(value)

        class Pickler(pickle.Pickler):
            persistent_id = staticmethod(key_of)

        packed = io.BytesIO()
        pickle.dump(module_folders(), packed)
        Pickler(packed, pickle.HIGHEST_PROTOCOL).dump(task)
        return packed.getvalue(), keys


def run_packed(packed: bytes, shared: Mapping[int, Shared]) -> Outcome:
    class Unpickler(pickle.Unpickler):
        persistent_load = staticmethod(shared.__getitem__)

    started, file = time.process_time(), io.BytesIO(packed)
    try:
        add_module_folders(pickle.load(file))
        return Outcome(Unpickler(file).load()(), None, time.process_time() - started)
    except InputError as error:
        return Outcome(None, InputError(str(error)), 0.0)
    except KinrowError as error:
        return Outcome(None, KinrowError(str(error)), 0.0)
    except Exception as error:  # not every exception can be pickled, but its text can
        return Outcome(None, KinrowError(f"a task failed: {type(error).__name__}: {error}"), 0.0)


class Watcher:
    """Receives a pool's progress and warnings. The default ignores everything."""

    def tick(self, done: int, total: int) -> None:
        """Called several times a second while tasks run. It may raise, to abandon them."""

    def warn(self, message: str) -> None:
        """A fault that the pool has recovered from."""


class Pool(ABC):
    size = 1  # workers, where that is known

    def __init__(self, watcher: Watcher | None = None) -> None:
        self.watcher = Watcher() if watcher is None else watcher
        self.timings: list[list[float]] = []  # this round's: CPU seconds of each task of each run
        self._packer = Packer()

    @abstractmethod
    def run(self, tasks: Sequence[Task]) -> list[Any]:
        """The results, in task order. After an exception the pool is only fit to be closed."""

    def stream(self, tasks: Iterable[Task]) -> Iterator[Any]:
        """The results in task order, each as soon as it can be had. Tasks are taken only as they
        are needed. If the caller stops early, the pool is only fit to be closed."""
        rest = iter(tasks)
        while wave := list(islice(rest, self.size)):
            yield from self.run(wave)

    def end_round(self) -> None:
        """Forgets the shared values, here and on the workers."""
        self._packer = Packer()
        self.timings = []

    def _results(self, outcomes: Sequence[Outcome]) -> list[Any]:
        self.timings.append([outcome.seconds for outcome in outcomes])
        return [outcome.result for outcome in outcomes]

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
