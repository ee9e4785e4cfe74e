"""Runs kinrow as a user would, and looks at what it leaves behind."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from kinrow.cli.main import main
from kinrow.common.watcher import Watcher

KINROW = [sys.executable, "-m", "kinrow"]
FIXTURES = Path(__file__).parent / "fixtures"


def manual_blocks(page, language):
    text = (Path(__file__).parents[1] / "docs" / page).read_text()
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


class Warnings(Watcher, list):
    def warn(self, message):
        self.append(message)


def reference_files(pattern):
    """Published records and positions, which are kept outside the project."""
    folder = os.environ.get("KINROW_REFERENCE_DATA")
    if not folder:
        pytest.skip("KINROW_REFERENCE_DATA does not name the folder of published records")
    files = sorted(Path(folder).glob(pattern))
    assert files, pattern
    return files


SMALL_JOB = """\
game: mnk:6,k=4
seed: 3
learner:
  kind: forest
  population: 3
  woods: 2
  cells: 4
  leaves: fitted
  self_play:
    games: 100
budget:
  rounds: 4
evaluate:
  against: [random, "heuristic:depth=1"]
  player: depth=1
  every: 2
  games: 20
"""


def write_job(text=SMALL_JOB, name="job.yaml"):
    Path(name).write_text(text, encoding="utf-8")
    return name


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]


class Shell:
    def __init__(self, capsys=None):
        self._capsys = capsys
        self._started = []

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in self._started:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.communicate()

    def __call__(self, *arguments):
        """Runs a command in this process, which is quick."""
        self._capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Finished(status, *self._capsys.readouterr())

    def json(self, *arguments):
        finished = self(*arguments, "--json")
        assert finished.status == 0, finished.err
        (record,) = finished.records()
        return record

    def refusal(self, *arguments):
        """The one-line message of a command that must exit with status 2."""
        finished = self(*arguments)
        assert (finished.status, finished.out) == (2, ""), finished
        assert finished.err.count("\n") == 1, finished.err
        return finished.err

    def start(self, *arguments, program=KINROW, **options):
        """Starts a command in a process group of its own, which ends with the test."""
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        command = [*program, *map(str, arguments)]
        self._started.append(subprocess.Popen(command, start_new_session=True, **pipes))
        return self._started[-1]


def choices(player, state, tries):
    """The moves that a player makes. Off the main thread, a search starts no thread of its own."""
    with ThreadPoolExecutor(1) as other:
        return other.submit(lambda: {player.choose(state) for _ in range(tries)}).result()


def finish(process, patience=120):
    out, err = process.communicate(timeout=patience)
    return Finished(process.returncode, out, err)


def wait_for(condition, patience=60):
    deadline = time.monotonic() + patience
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return found


def _process_fields(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return ["Z", "0"]


def is_alive(pid):
    return _process_fields(pid)[0] != "Z"


def children(pid):
    pids = [int(name) for name in os.listdir("/proc") if name.isdecimal()]  # noqa: PTH208
    return [each for each in pids if _process_fields(each)[1] == str(pid) and is_alive(each)]


def cpu_seconds(pid):
    return sum(map(int, _process_fields(pid)[11:13])) / os.sysconf("SC_CLK_TCK")


def metrics(folder):
    path = Path(folder, "metrics.jsonl")
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return [json.loads(line) for line in lines]


def saved_rounds(folder):
    return sorted(int(path.stem) for path in Path(folder, "checkpoints").glob("*.npz"))


def arrays(path):
    with np.load(path) as file:
        return {name: (file[name].shape, file[name].tobytes()) for name in file}


def outcome(folder):
    """All that a run computed, which is everything but its times."""
    times = ("seconds", "cpu_seconds")
    lines = [{k: v for k, v in line.items() if k not in times} for line in metrics(folder)]
    return arrays(Path(folder, "latest.npz")), arrays(Path(folder, "best.npz")), lines


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
