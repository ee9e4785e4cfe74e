"""A real Dask scheduler and worker processes, all on loopback."""

import json
import pickle
import subprocess
from collections import Counter
from functools import partial
from importlib import import_module
from pathlib import Path

from kinrow.workers.cluster import DaskPool
from tests.forking import fork
from tests.support import wait_for

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def start_dask(shell, command, *arguments):
    main = import_module(f"distributed.cli.dask_{command}").main
    run = partial(main, [*LOOPBACK, *map(str, arguments)], standalone_mode=False)
    return fork(shell, run, stderr=subprocess.DEVNULL)


def start_scheduler(shell):
    process = start_dask(shell, "scheduler", "--port", 0, "--scheduler-file", "s.json")
    wait_for(lambda: Path("s.json").exists() and Path("s.json").read_text().endswith("}"))
    process.address = json.loads(Path("s.json").read_text())["address"]
    return process


def start_worker(shell, scheduler, name):
    settings = ["--nthreads", 1, "--no-nanny", "--name", name, "--local-directory", Path.cwd()]
    return start_dask(shell, "worker", scheduler.address, *settings)


class CountingPool(DaskPool):
    """Counts the bytes of each round's pickles."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.rounds, self._bytes = [], Counter()

    def _submit(self, task):
        packed, keys = self._packer.pack(task)
        self._bytes["tasks"] += len(packed)
        self._bytes["shared"] += sum(
            len(self._packer.payloads[k]) for k in keys - self._shared.keys()
        )
        return super()._submit(task)

    def run(self, tasks):
        results = super().run(tasks)
        self._bytes["results"] += sum(len(pickle.dumps(result)) for result in results)
        return results

    def end_round(self):
        super().end_round()
        self.rounds.append(self._bytes)
        self._bytes = Counter()
