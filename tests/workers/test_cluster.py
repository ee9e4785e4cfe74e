"""Against a real Dask scheduler and worker processes, all on loopback."""

import signal
from pathlib import Path

import pytest

from kinrow.version import VERSION
from tests.forking import fork_kinrow
from tests.runs.support import write_job
from tests.support import finish, outcome, saved_rounds, wait_for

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
