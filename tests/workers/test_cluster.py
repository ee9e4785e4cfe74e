"""Against a real Dask scheduler and worker processes, all on loopback."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from kinrow.version import VERSION
from kinrow.workers.slurm import SlurmSettings
from tests.support import finish, outcome, saved_rounds, wait_for, write_job

pytest.importorskip("distributed")
DASK = {"program": [sys.executable, "-m", "dask"], "stderr": subprocess.DEVNULL}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def scheduler(shell):
    process = shell.start("scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", "s.json", **DASK)
    wait_for(lambda: Path("s.json").exists() and Path("s.json").read_text().endswith("}"))
    process.address = json.loads(Path("s.json").read_text())["address"]
    return process


def start_worker(shell, scheduler, name, **options):
    settings = ["--nthreads", 1, "--no-nanny", "--name", name, "--local-directory", Path.cwd()]
    return shell.start("worker", scheduler.address, *LOOPBACK, *settings, **DASK, **options)


def test_a_cluster_that_loses_a_worker_gives_the_local_model(shell, scheduler):
    job = [write_job(), "--set", "budget.rounds=12", "--quiet"]
    workers = [start_worker(shell, scheduler, name) for name in ("one", "two")]
    assert shell("run", *job, "--out", "local").status == 0
    run = shell.start("run", *job, "--out", "remote", "--scheduler", scheduler.address)
    wait_for(lambda: len(saved_rounds("remote")) >= 4)
    assert all(worker.poll() is None for worker in workers)
    workers[0].send_signal(signal.SIGKILL)
    assert finish(run) == (0, "", "")
    assert outcome("remote") == outcome("local")


def test_a_worker_with_another_version_is_refused_by_name(shell, scheduler):
    Path("old/kinrow-0.0.1.dist-info").mkdir(parents=True)
    Path("old/kinrow-0.0.1.dist-info/METADATA").write_text("Name: kinrow\nVersion: 0.0.1\n")
    start_worker(
        shell, scheduler, "node7", env=os.environ | {"PYTHONPATH": str(Path.cwd() / "old")}
    )
    refused = finish(shell.start("run", write_job(), "--scheduler", scheduler.address))
    assert refused.status == 2
    assert "Dask worker node7" in refused.err
    assert f"has kinrow 0.0.1; install kinrow {VERSION}" in refused.err


def test_a_run_that_waits_for_workers_can_be_stopped(shell, scheduler):
    run = shell.start("run", write_job(), "--scheduler", scheduler.address, "--quiet")
    assert "has no workers" in run.stderr.readline()
    run.send_signal(signal.SIGTERM)
    assert finish(run).status == 75


def test_a_lost_scheduler_is_a_clear_failure(shell, scheduler):
    start_worker(shell, scheduler, "one")
    job = [write_job(), "--set", "budget.rounds=1000", "--quiet"]
    run = shell.start("run", *job, "--scheduler", scheduler.address)
    wait_for(lambda: saved_rounds("runs/job"))
    scheduler.kill()
    failed = finish(run)
    assert failed.status == 1
    assert "the Dask cluster failed" in failed.err
    assert "Traceback" not in failed.err


def test_the_slurm_request_becomes_an_sbatch_header():
    from dask_jobqueue.slurm import SLURMJob

    settings = SlurmSettings(cores="16", memory="32GB", time="1-02:00:30", partition="long")
    arguments = settings.cluster_arguments()
    del arguments["scheduler_options"]
    script = SLURMJob("tcp://127.0.0.1:1", **arguments).job_script()
    for part in ("-p long", "--cpus-per-task=16", "-t 26:01:00", "--nthreads 1", "--nworkers 16"):
        assert part in script


def test_a_request_that_slurm_refuses_is_reported(shell):
    Path("sbatch").write_text("#!/bin/sh\necho 'sbatch: error: invalid partition' >&2\nexit 1\n")
    Path("sbatch").chmod(0o755)
    request = "--set=slurm={cores: 1, memory: 1GB, interface: lo}"
    refused = finish(shell.start("run", write_job(), request, "--quiet", env={"PATH": Path.cwd()}))
    assert refused.status == 2
    assert refused.err.endswith("cannot be submitted: sbatch: error: invalid partition\n")
