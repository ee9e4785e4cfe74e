"""Against a real Dask scheduler and worker processes, all on loopback."""

import re
import signal
import textwrap
from pathlib import Path

import pytest

from kinrow.version import VERSION
from kinrow.workers.dask_loop import DaskLoop
from tests.forking import fork_kinrow
from tests.runs.support import write_job
from tests.support import finish, metrics, outcome, saved_rounds, wait_for

pytest.importorskip("distributed")

from tests.workers.dask_cluster import start_scheduler, start_worker


@pytest.fixture
def scheduler(shell):
    return start_scheduler(shell)


def test_a_cluster_that_loses_a_worker_gives_the_local_model(shell, scheduler):
    job = [write_job(), "--set", "budget.rounds=6", "--quiet"]
    workers = [start_worker(shell, scheduler, name) for name in ("one", "two")]
    assert shell("run", *job, "--out", "local").status == 0
    run = fork_kinrow(shell, "run", *job, "--out", "remote", "--scheduler", scheduler.address)
    wait_for(lambda: len(saved_rounds("remote")) >= 2)
    assert all(worker.poll() is None for worker in workers)
    workers[0].send_signal(signal.SIGKILL)
    assert finish(run) == (0, "", "")
    assert outcome("remote") == outcome("local")


def test_a_worker_with_another_version_is_refused_by_name(shell, scheduler, monkeypatch):
    Path("old/kinrow-0.0.1.dist-info").mkdir(parents=True)
    Path("old/kinrow-0.0.1.dist-info/METADATA").write_text("Name: kinrow\nVersion: 0.0.1\n")
    with monkeypatch.context() as patch:
        patch.syspath_prepend(Path.cwd() / "old")
        start_worker(shell, scheduler, "node7")
    refused = finish(fork_kinrow(shell, "run", write_job(), "--scheduler", scheduler.address))
    assert refused.status == 2
    assert "Dask worker node7" in refused.err
    assert f"has kinrow 0.0.1; install kinrow {VERSION}" in refused.err


def test_a_run_that_waits_for_workers_can_be_stopped(shell, scheduler):
    run = fork_kinrow(shell, "run", write_job(), "--scheduler", scheduler.address, "--quiet")
    assert "has no workers" in run.stderr.readline()
    run.send_signal(signal.SIGTERM)
    assert finish(run).status == 75


def test_a_lost_scheduler_is_a_clear_failure(shell, scheduler, monkeypatch):
    monkeypatch.setattr("kinrow.workers.cluster._CONNECT_SECONDS", 2)
    start_worker(shell, scheduler, "one")
    job = [write_job(), "--set", "budget.rounds=1000", "--quiet"]
    run = fork_kinrow(shell, "run", *job, "--scheduler", scheduler.address)
    wait_for(lambda: saved_rounds("runs/job"))
    scheduler.kill()
    failed = finish(run)
    assert failed.status == 1
    assert "the Dask cluster failed" in failed.err
    assert "Traceback" not in failed.err


LONG_JOB = ["--set", "budget.rounds=100000", "--quiet"]


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 75), (signal.SIGINT, 130)])
def test_a_frozen_scheduler_is_named_and_blocks_no_stop(
    shell, scheduler, monkeypatch, number, status
):
    monkeypatch.setattr("kinrow.workers.dask_loop.SILENT_SECONDS", 1.5)
    monkeypatch.setattr("kinrow.workers.cluster._CHECK_SECONDS", 0.1)
    start_worker(shell, scheduler, "one")
    run = fork_kinrow(shell, "run", write_job(), *LONG_JOB, "--scheduler", scheduler.address)
    wait_for(lambda: saved_rounds("runs/job"))
    scheduler.send_signal(signal.SIGSTOP)
    assert any(f"scheduler at {scheduler.address} has not answered" in line for line in run.stderr)
    run.send_signal(number)
    assert finish(run) == (status, "", "")
    assert shell("run", write_job(), *LONG_JOB, "--max-time", "0.1s").status == 0


def test_a_scheduler_that_never_answers_ends_in_a_stop_or_a_failure(shell, scheduler, monkeypatch):
    def start_and_stop(loop, coroutine, start=DaskLoop.start):
        signal.raise_signal(signal.SIGTERM)
        return start(loop, coroutine)

    scheduler.send_signal(signal.SIGSTOP)
    job = ["run", write_job(), "--scheduler", scheduler.address]
    monkeypatch.setattr("kinrow.workers.dask_loop.SILENT_AT_STOP_SECONDS", 0)
    with monkeypatch.context() as patch:
        patch.setattr("kinrow.workers.dask_loop.DaskLoop.start", start_and_stop)
        stopped = finish(fork_kinrow(shell, *job))
    assert stopped.status == 75
    assert f"scheduler at {scheduler.address} has not answered" in stopped.err
    assert finish(fork_kinrow(shell, *job, "--max-time", "1s")).status == 0
    monkeypatch.setattr("kinrow.workers.dask_loop.GIVE_UP_SECONDS", 0.4)
    failed = finish(fork_kinrow(shell, *job))
    assert failed.status == 1
    assert f"scheduler at {scheduler.address} has not answered" in failed.err


def test_a_worker_frozen_before_the_start_is_named_and_blocks_no_stop(
    shell, scheduler, monkeypatch
):
    for name in ("_CHECK_SECONDS", "_VERSION_SECONDS", "_SILENT_WORKER_SECONDS"):
        monkeypatch.setattr(f"kinrow.workers.cluster.{name}", 0.1)
    worker = start_worker(shell, scheduler, "node3")
    job = ["run", write_job(), "--scheduler", scheduler.address, "--quiet"]
    assert finish(fork_kinrow(shell, *job, "--out", "before")).status == 0
    worker.send_signal(signal.SIGSTOP)
    run = fork_kinrow(shell, *job)
    assert re.search(r"Dask worker node3 .* has been silent", run.stderr.readline())
    run.send_signal(signal.SIGTERM)
    assert finish(run).status == 75


LEARNER = """
import numpy as np
from functools import partial
from kinrow import learning
from kinrow.common.shared import Shared
from parts import numbers

class Box(Shared):
    def value(self):
        return {own} + numbers.NUMBER

def work(box):
    assert isinstance(box, Box)
    return Box(), box.value()

class Mine(learning.Learner):
    def start(self, random):
        self.weights["w"] = np.zeros(1)

    def evaluate(self, observations, legal):
        return legal * 0.0, np.zeros(len(legal))

    def play_round(self, this):
        results = yield [partial(work, Box())] * this.take_games(4)
        return {{"loss": float(np.mean([value for _, value in results]))}}
"""


def own_job(folder, own, imported, rounds=1):
    """A job whose loss is the sum of a number in its module and one in a module beside that."""
    Path(folder, "parts").mkdir(parents=True, exist_ok=True)
    Path(folder, "method.py").write_text(LEARNER.format(own=own))
    Path(folder, "parts/numbers.py").write_text(f"NUMBER = {imported}")
    job = f"""
        game: tictactoe
        learner: {{kind: "python:method.Mine"}}
        budget: {{rounds: {rounds}}}
        evaluate: {{against: [], report: []}}
    """
    return write_job(textwrap.dedent(job), f"{folder}/job.yaml")


def start_own(shell, scheduler, job, out):
    return fork_kinrow(shell, "run", job, "--out", out, "--scheduler", scheduler.address, "--quiet")


def losses(folder):
    return {line["loss"] for line in metrics(folder)}


def test_each_job_in_turn_runs_its_own_modules_as_they_now_are(shell, scheduler):
    start_worker(shell, scheduler, "one")
    for folder, own, imported in [("a", 1, 10), ("b", 2, 20), ("b", 300, 20), ("b", 300, 4000)]:
        out = f"run{own + imported}"
        assert finish(start_own(shell, scheduler, own_job(folder, own, imported), out)).status == 0
        assert losses(out) == {own + imported}


def test_jobs_at_once_each_run_their_own_modules(shell, scheduler):
    start_worker(shell, scheduler, "one")
    runs = [start_own(shell, scheduler, own_job(f"f{n}", n, 10 * n, 10**5), n) for n in (1, 2)]
    for folder in ("1", "2", "1"):
        enough = max(saved_rounds(folder), default=0) + 3
        wait_for(lambda f=folder, n=enough: max(saved_rounds(f), default=0) >= n)
    for run in runs:
        run.send_signal(signal.SIGTERM)
        assert finish(run).status == 75
    assert (losses("1"), losses("2")) == ({11}, {22})


def test_a_worker_that_finds_another_file_first_is_refused_by_name(shell, scheduler, monkeypatch):
    own_job("theirs", 1, 10)
    with monkeypatch.context() as patch:
        patch.syspath_prepend(Path.cwd() / "theirs")
        start_worker(shell, scheduler, "node5")
    refused = finish(start_own(shell, scheduler, own_job("ours", 2, 10), "out"))
    assert refused.status == 2
    assert re.search(r"node5 has another module method .*theirs/method.py", refused.err)
