"""The same tasks on a Dask cluster. Dask itself reruns the tasks of a worker that is lost."""

import contextlib
import logging
import pickle
import subprocess
import time
import uuid
from asyncio import CancelledError
from collections import deque
from collections.abc import Sequence
from functools import cache
from importlib import metadata
from typing import Any

import distributed
from threadpoolctl import threadpool_limits

from kinrow.core.errors import InputError, KinrowError
from kinrow.core.shared import Shared
from kinrow.version import VERSION
from kinrow.workers.slurm import SlurmSettings
from kinrow.workers.tasks import Outcome, Pool, Task, Watcher, run_packed

_TICK = 0.2  # seconds
_CONNECT_SECONDS = 10
_SURVEY_SECONDS = 2.0  # between looks for workers that have joined


@cache
def _use_one_thread() -> None:
    threadpool_limits(1)


def _run(version: str, packed: bytes, keys: list[int], *shared: Shared) -> Outcome:
    if version != VERSION:  # it joined since the last survey
        name = distributed.get_worker().name
        return Outcome(None, _mismatch(name, VERSION, version), 0.0)
    _use_one_thread()
    return run_packed(packed, dict(zip(keys, shared, strict=True)))


def _mismatch(worker: object, theirs: object, ours: str) -> InputError:
    has = f"has kinrow {theirs}" if theirs else "has no kinrow"
    return InputError(f"Dask worker {worker} {has}; install kinrow {ours} there, as it is here")


class DaskPool(Pool):
    def __init__(self, cluster: str | SlurmSettings | None, watcher: Watcher) -> None:
        super().__init__(watcher)
        self._open = contextlib.ExitStack()
        self._shared: dict[int, distributed.Future[Any]] = {}
        self._vetted: set[str] = set()
        self._next_survey = 0.0
        self._warned = False
        self._cluster = cluster
        self._client: Any = None

    def _connect(self) -> None:
        """Late, so that a run that is refused or has nothing to do asks for no workers."""
        for name in ("distributed", "distributed.client", "tornado", "tornado.application"):
            logging.getLogger(name).setLevel(logging.CRITICAL)  # faults surface as errors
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
            cluster = SLURMCluster(**settings.cluster_arguments())
            self._open.callback(cluster.close)
            # Dask submits in the background and would wait for ever after a refusal, so ask first.
            script = cluster.job_script()
            trial = subprocess.run(
                ["sbatch", "--test-only"], input=script, capture_output=True, text=True
            )
            if trial.returncode:
                raise ValueError(" ".join(trial.stderr.split()))
        except (ValueError, RuntimeError, OSError) as error:
            raise InputError(f"slurm: the workers cannot be submitted: {error}") from None
        cluster.scale(jobs=settings.jobs)
        self._warned = True  # waiting in the queue is no fault
        return cluster

    def _survey(self) -> None:
        """Refuses any new worker with another kinrow."""
        if time.monotonic() < self._next_survey:
            return
        workers = self._client.scheduler_info(n_workers=-1)["workers"]
        if new := [address for address in workers if address not in self._vetted]:
            # A function of ours could not be loaded by a worker that has no kinrow.
            answers = self._client.run(metadata.version, "kinrow", workers=new, on_error="return")
            for address, version in answers.items():
                if not isinstance(version, str | ImportError):  # it has just left
                    continue
                if version != VERSION:
                    theirs = version if isinstance(version, str) else None
                    name = workers[address]["name"]
                    raise _mismatch(
                        name if name == address else f"{name} ({address})", theirs, VERSION
                    )
                self._vetted.add(address)
        if not workers and not self._warned:
            self.watcher.warn("the Dask scheduler has no workers; waiting for one")
        self._warned = not workers
        self._next_survey = time.monotonic() + _SURVEY_SECONDS

    def _submit(self, task: Task) -> Any:
        packed, keys = self._packer.pack(task)
        for key in keys - self._shared.keys():
            # As a task, not as scattered data, so that Dask can make it again if its worker dies.
            parcel, name = self._packer.parcels[key], f"kinrow-shared-{uuid.uuid4().hex}"
            self._shared[key] = self._client.submit(pickle.loads, parcel, key=name)
        shared = [self._shared[key] for key in keys]
        name = f"kinrow-task-{uuid.uuid4().hex}"
        return self._client.submit(_run, VERSION, packed, list(keys), *shared, key=name)

    def run(self, tasks: Sequence[Task]) -> list[Any]:
        self.watcher.tick(0, len(tasks))
        if self._client is None:
            self._connect()
        try:
            self._survey()
            futures = [self._submit(task) for task in tasks]
            self._wait_for(futures)
            outcomes: list[Outcome] = self._client.gather(futures)
        except KinrowError:
            raise
        except distributed.KilledWorker as error:
            raise KinrowError(f"one task keeps killing Dask workers: {error}") from None
        except (Exception, CancelledError) as error:
            raise KinrowError(f"the Dask cluster failed: {type(error).__name__}: {error}") from None
        for outcome in outcomes:
            if outcome.error:
                raise outcome.error
        return self._results(outcomes)

    def _wait_for(self, futures: list[Any]) -> None:
        pending = deque(futures)
        while pending:
            self.watcher.tick(len(futures) - len(pending), len(futures))
            self._survey()
            with contextlib.suppress(TimeoutError):
                if error := pending[0].exception(timeout=_TICK):
                    self._next_survey = 0.0  # a worker that has just joined may be the cause
                    self._survey()
                    raise error
                pending.popleft()

    def end_round(self) -> None:
        super().end_round()
        self._shared.clear()

    def close(self) -> None:
        self._shared.clear()
        with contextlib.suppress(OSError):
            self._open.close()
