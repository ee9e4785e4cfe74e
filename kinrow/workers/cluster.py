"""Runs tasks on a Dask cluster. Dask itself reruns the tasks of a worker that is lost."""

import asyncio
import contextlib
import logging
import pickle
import time
import uuid
import warnings
from collections.abc import Sequence
from concurrent.futures import Future, wait
from functools import cache
from importlib import metadata
from typing import Any

import distributed
from threadpoolctl import threadpool_limits

from kinrow.common.errors import InputError, KinrowError
from kinrow.common.shared import Shared
from kinrow.common.watcher import Watcher
from kinrow.version import VERSION
from kinrow.workers.slurm import SlurmSettings
from kinrow.workers.slurm_jobs import WORKER_NAME, SlurmJobs
from kinrow.workers.tasks import TASKS_PER_WORKER, Outcome, Pool, Task, run_packed

_POLL_SECONDS = 0.2
_CONNECT_SECONDS = 10
_CHECK_SECONDS = 2.0  # between checks for new workers


@cache
def _use_one_thread() -> None:
    threadpool_limits(1)


def _run(version: str, packed: bytes, keys: list[int], *shared: Shared) -> Outcome:
    if version != VERSION:  # this worker has joined since the last check
        name = distributed.get_worker().name
        return Outcome(None, _version_error(name, VERSION, version))
    _use_one_thread()
    return run_packed(packed, dict(zip(keys, shared, strict=True)))


def _version_error(worker: object, theirs: object, ours: str) -> InputError:
    has = f"has kinrow {theirs}" if theirs else "has no kinrow"
    return InputError(f"Dask worker {worker} {has}; install kinrow {ours} there, as it is here")


class DaskPool(Pool):
    is_local = False
    _chunk_size = 4096

    def __init__(self, cluster: str | SlurmSettings | None, watcher: Watcher) -> None:
        super().__init__(watcher)
        self._open = contextlib.ExitStack()
        self._shared: dict[int, distributed.Future[Any]] = {}
        self._checked: set[str] = set()
        self._next_check = 0.0
        self._warned = False
        self._cluster = cluster
        self._client: Any = None
        self._jobs: SlurmJobs | None = None

    @property
    def tasks_wanted(self) -> int:
        """Asks for enough tasks for several workers, since more may still be starting."""
        return max(super().tasks_wanted, 4 * TASKS_PER_WORKER)

    def _connect(self) -> None:
        """Connects at the first task, so that a run with nothing to do asks for no workers."""
        for name in ("distributed", "distributed.client", "tornado", "tornado.application"):
            logging.getLogger(name).setLevel(logging.CRITICAL)  # faults surface as errors
        warnings.filterwarnings("ignore", "Sending large graph")  # see _submit
        address = self._cluster
        if isinstance(address, SlurmSettings):
            address = self._start_slurm_workers(address)
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (ValueError, TypeError) as error:
            raise InputError(
                f"--scheduler {address}: {error}; write it as tcp://HOST:PORT or tls://HOST:PORT"
            ) from None
        except OSError as error:
            raise KinrowError(f"cannot reach the Dask scheduler: {error}") from None
        self._client = client
        self._open.callback(client.close, timeout=2)

    def _start_slurm_workers(self, settings: SlurmSettings) -> Any:
        from dask_jobqueue.slurm import SLURMCluster

        try:
            name = ["--name", WORKER_NAME]
            cluster = SLURMCluster(**settings.cluster_arguments(), worker_extra_args=name)
        except (ValueError, RuntimeError, OSError) as error:
            raise InputError(f"slurm: the workers cannot be submitted: {error}") from None
        self._open.callback(cluster.close)
        self._jobs = SlurmJobs(cluster.job_script(), self.watcher)
        self._open.callback(self._jobs.close)
        self._jobs.start(settings.jobs)
        return cluster

    def _check_workers(self) -> None:
        """Refuses any new worker with another version of kinrow, and supervises the Slurm jobs."""
        if time.monotonic() < self._next_check:
            return
        workers = self._client.scheduler_info(n_workers=-1)["workers"]
        self.size = max(len(workers), 1)
        if new := [address for address in workers if address not in self._checked]:
            # A function of ours could not be loaded by a worker that has no kinrow.
            answers = self._client.run(metadata.version, "kinrow", workers=new, on_error="return")
            for address, version in answers.items():
                if not isinstance(version, str | ImportError):  # it has just left
                    continue
                if version != VERSION:
                    theirs = version if isinstance(version, str) else None
                    name = workers[address]["name"]
                    raise _version_error(
                        name if name == address else f"{name} ({address})", theirs, VERSION
                    )
                self._checked.add(address)
        if self._jobs:
            self._jobs.supervise([str(worker["name"]) for worker in workers.values()])
        elif not workers and not self._warned:
            self.watcher.warn("the Dask scheduler has no workers; waiting for one")
        self._warned = not workers
        self._next_check = time.monotonic() + _CHECK_SECONDS

    def _submit(self, task: Task) -> Any:
        packed, keys = self._packer.pack(task)
        for key in keys - self._shared.keys():
            # As a task, not as scattered data, so that Dask can make it again if its worker dies.
            payload, name = self._packer.payloads[key], f"kinrow-shared-{uuid.uuid4().hex}"
            self._shared[key] = self._client.submit(pickle.loads, payload, key=name)
        shared = [self._shared[key] for key in keys]
        name = f"kinrow-task-{uuid.uuid4().hex}"
        return self._client.submit(_run, VERSION, packed, list(keys), *shared, key=name)

    def run(self, tasks: Sequence[Task]) -> list[Any]:
        self.watcher.tick(0, len(tasks))
        if self._client is None:
            self._connect()
        try:
            self._check_workers()
            outcomes = self._gather([self._fetch(self._submit(task)) for task in tasks])
        except KinrowError:
            raise
        except distributed.KilledWorker as error:
            raise KinrowError(f"one task keeps killing Dask workers: {error}") from None
        except (Exception, asyncio.CancelledError) as error:
            raise KinrowError(f"the Dask cluster failed: {type(error).__name__}: {error}") from None
        return self._results(outcomes)

    def _fetch(self, future: Any) -> "Future[Outcome]":
        """Fetches a result as soon as it is ready, so that it is not lost with its worker."""

        async def result() -> Outcome:
            outcome: Outcome = await future
            return outcome

        return asyncio.run_coroutine_threadsafe(result(), self._client.loop.asyncio_loop)

    def _gather(self, futures: "list[Future[Outcome]]") -> list[Outcome]:
        pending = set(futures)
        while pending:
            self.watcher.tick(len(futures) - len(pending), len(futures))
            self._check_workers()
            done, pending = wait(pending, _POLL_SECONDS)
            if self._jobs:
                self._jobs.tasks_done += len(done)
            for future in done:
                if error := future.exception():
                    self._next_check = 0.0  # a worker that has just joined may be the cause
                    self._check_workers()
                if error := error or future.result().error:
                    raise error
        return [future.result() for future in futures]

    def _drop_unused(self) -> None:
        super()._drop_unused()
        self._shared = {key: self._shared[key] for key in self._packer.payloads}

    def close(self) -> None:
        self._shared.clear()
        with contextlib.suppress(OSError):
            self._open.close()
