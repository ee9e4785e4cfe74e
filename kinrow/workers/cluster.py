"""Runs tasks on a Dask cluster. Dask itself reruns the tasks of a worker that is lost."""

import asyncio
import contextlib
import logging
import math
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
from kinrow.workers.dask_loop import POLL_SECONDS, DaskLoop
from kinrow.workers.slurm import SlurmSettings
from kinrow.workers.slurm_jobs import SlurmJobs
from kinrow.workers.tasks import TASKS_PER_WORKER, Outcome, Pool, Task, run_packed
from kinrow.workers.user_modules import JobCode, job_code, running

_CONNECT_SECONDS = 10
_CHECK_SECONDS = 2.0  # between checks for new workers
_VERSION_SECONDS = 2.0  # how long tasks are held back for a new worker to give its version
_SILENT_WORKER_SECONDS = 30.0  # until a worker that sends no heartbeat is named


@cache
def _use_one_thread() -> None:
    threadpool_limits(1)


class _LateShared:
    """Holds a shared value that may need a user's classes, which only a task may import."""

    def __init__(self, payload: bytes) -> None:
        self._payload = payload
        self._loaded: dict[int, Shared] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _LateShared, (self._payload,)

    def load(self, imports: int) -> Shared:
        if imports not in self._loaded:
            self._loaded = {imports: pickle.loads(self._payload)}
        return self._loaded[imports]


def _run(version: str, packed: bytes, keys: list[int], code: bytes, *shared: Any) -> bytes:
    """Returns the outcome as a pickle, made while the job's own modules are still imported."""
    worker = distributed.get_worker().name
    try:
        if version != VERSION:  # this worker has joined since the last check
            raise _version_error(worker, VERSION, version)
        _use_one_thread()
        job = pickle.loads(code)
        with running(job, worker) if job else contextlib.nullcontext(0) as imports:
            values = (v.load(imports) if isinstance(v, _LateShared) else v for v in shared)
            outcome = run_packed(packed, dict(zip(keys, values, strict=True)))
            return pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL)
    except InputError as error:
        return pickle.dumps(Outcome(None, InputError(str(error))))


def _version_error(worker: object, theirs: object, ours: str) -> InputError:
    has = f"has kinrow {theirs}" if theirs else "has no kinrow"
    return InputError(f"Dask worker {worker} {has}; install kinrow {ours} there, as it is here")


class DaskPool(Pool):
    is_local = False
    _chunk_size = 4096

    def __init__(self, cluster: str | SlurmSettings, watcher: Watcher) -> None:
        super().__init__(watcher)
        self._open = contextlib.ExitStack()
        self._shared: dict[int, distributed.Future[Any]] = {}
        self._versions: dict[str, asyncio.Task[Any]] = {}  # each worker's answer, by its address
        self._heartbeats: dict[str, tuple[float, float]] = {}  # the last one, and when to warn
        self._progress = 0, 0
        self._name = uuid.uuid4().hex
        self._code: JobCode | None = None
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
        address, security = self._cluster, None
        where = f" at {address}" if isinstance(address, str) else ""
        self._loop = DaskLoop(f"the Dask scheduler{where}", self.watcher)
        self._open.callback(self._loop.close)
        if isinstance(address, SlurmSettings):
            address, security = self._start_slurm_workers(address)
        try:
            self._loop.ask(self._start_client(address, security), *self._progress)
        except (ValueError, TypeError) as error:
            raise InputError(
                f"--scheduler {address}: {error}; write it as tcp://HOST:PORT or tls://HOST:PORT"
            ) from None
        except OSError as error:
            raise KinrowError(f"cannot reach the Dask scheduler{where}: {error}") from None

    async def _start_client(self, address: str, security: Any) -> None:
        self._client = distributed.Client(
            address,
            timeout=_CONNECT_SECONDS,
            security=security,
            set_as_default=False,
            asynchronous=True,
        )
        self._loop.on_close.push_async_callback(self._close_client)
        await self._client

    async def _close_client(self) -> None:
        try:
            await self._client.close()
        finally:
            self._client.status = "closed"  # or its finaliser would wait for the scheduler again

    def _start_slurm_workers(self, settings: SlurmSettings) -> tuple[str, Any]:
        """Returns the address of their scheduler, and the credentials that it asks for."""
        from kinrow.workers.slurm_scheduler import SlurmScheduler

        try:
            scheduler = SlurmScheduler(settings, self._open)
            address = self._loop.ask(scheduler.start(self._loop.on_close), *self._progress)
            script = scheduler.job_script(address)
        except (ValueError, RuntimeError, OSError, ImportError) as error:
            raise InputError(f"slurm: the workers cannot be submitted: {error}") from None
        self._jobs = SlurmJobs(script, self.watcher)
        self._open.callback(self._jobs.close)
        self._jobs.start(settings.jobs)
        return address, scheduler.security

    async def _list_workers(self) -> dict[str, Any]:
        """Returns what the scheduler knows of each worker, and asks new ones for their version."""
        while True:
            try:
                workers: dict[str, Any] = (await self._client.scheduler.identity())["workers"]
                break
            except OSError:
                if self._client.status != "running":  # the scheduler is gone, and not just slow
                    raise
                await asyncio.sleep(POLL_SECONDS)
        new = {
            address: asyncio.create_task(self._ask_version(address))
            for address in workers.keys() - self._versions.keys()
        }
        if new:
            await asyncio.wait(new.values(), timeout=_VERSION_SECONDS)
        self._versions |= new
        return workers

    async def _ask_version(self, address: str) -> object:
        # A function of ours could not be loaded by a worker that has no kinrow.
        asked = self._client.run(metadata.version, "kinrow", workers=[address], on_error="return")
        return (await asked).get(address)

    def _check_version(self, address: str, name: str) -> None:
        if not (answer := self._versions[address]).done():
            return
        version = answer.exception() or answer.result()
        if not isinstance(version, str | ImportError):  # it could not be reached, so ask again
            del self._versions[address]
        elif version != VERSION:
            raise _version_error(name, version if isinstance(version, str) else None, VERSION)

    def _check_heartbeat(self, address: str, name: str, last_seen: float) -> None:
        before, deadline = self._heartbeats.get(address, (None, 0.0))
        if last_seen != before:  # it is by the scheduler's clock, which may differ from ours
            self._heartbeats[address] = last_seen, time.monotonic() + _SILENT_WORKER_SECONDS
        elif time.monotonic() >= deadline:
            self._heartbeats[address] = last_seen, math.inf
            self.watcher.warn(
                f"Dask worker {name} has been silent for {_SILENT_WORKER_SECONDS:.0f} s; its tasks "
                "will run again when the scheduler drops it"
            )

    def _check_workers(self) -> None:
        """Refuses a worker with another version of kinrow, names one that is silent, and
        supervises the Slurm jobs."""
        if time.monotonic() < self._next_check:
            return
        workers = self._loop.ask(self._list_workers(), *self._progress)
        self.size = max(len(workers), 1)
        for address, worker in workers.items():
            name = address if worker["name"] == address else f"{worker['name']} ({address})"
            self._check_version(address, name)
            self._check_heartbeat(address, name, worker["last_seen"])
        if self._jobs:
            self._jobs.supervise([str(worker["name"]) for worker in workers.values()])
        elif not workers and not self._warned:
            self.watcher.warn("the Dask scheduler has no workers; waiting for one")
        self._warned = not workers
        self._next_check = time.monotonic() + _CHECK_SECONDS

    def _tick(self, done: int, total: int) -> None:
        self._progress = done, total
        self.watcher.tick(done, total)

    def _submit(self, task: Task) -> Any:
        packed, keys = self._packer.pack(task)
        for key in keys - self._shared.keys():
            # As a task, not as scattered data, so that Dask can make it again if its worker dies.
            payload, name = self._packer.payloads[key], f"kinrow-shared-{uuid.uuid4().hex}"
            load = _LateShared if self._code else pickle.loads
            self._shared[key] = self._client.submit(load, payload, key=name)
        shared = [self._shared[key] for key in keys]
        name = f"kinrow-task-{uuid.uuid4().hex}"
        code = pickle.dumps(self._code)  # or Dask would search it for its own keys
        return self._client.submit(_run, VERSION, packed, list(keys), code, *shared, key=name)

    def run(self, tasks: Sequence[Task]) -> list[Any]:
        self._tick(0, len(tasks))
        self._code = job_code(self._name)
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
            outcome: Outcome = pickle.loads(await future)
            return outcome

        return self._loop.start(result())

    def _gather(self, futures: "list[Future[Outcome]]") -> list[Outcome]:
        pending = set(futures)
        while pending:
            self._tick(len(futures) - len(pending), len(futures))
            self._check_workers()
            done, pending = wait(pending, POLL_SECONDS)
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
