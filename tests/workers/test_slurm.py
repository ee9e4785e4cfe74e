"""The `slurm` section and the manual's script, against mocks of Slurm's commands."""

import json
import os
import re
import shlex
import signal
import socket
import ssl
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from kinrow.common.errors import InputError, KinrowError
from kinrow.runs.plans import plan_runs
from kinrow.workers import slurm_jobs
from kinrow.workers.slurm_jobs import WORKER_NAME, SlurmJobs
from tests.forking import fork_kinrow
from tests.runs.support import JOB, write_job
from tests.support import Warnings, finish, manual_blocks, outcome, saved_rounds, wait_for
from tests.workers.mock_slurm import MockSlurm

SECTION = "slurm={cores: 2, memory: 1G}"


@pytest.fixture
def slurm(monkeypatch):
    monkeypatch.setattr(slurm_jobs, "POLL_SECONDS", (0, 0))
    return MockSlurm(monkeypatch)


def batch_script(*settings):
    job_type = pytest.importorskip("dask_jobqueue.slurm").SLURMJob
    (plan,) = plan_runs(write_job(), [SECTION, *(f"slurm.{each}" for each in settings)])
    arguments = plan.job.slurm.job_arguments()
    return job_type("tcp://127.0.0.1:1", **arguments).job_script()


def test_the_request_becomes_an_sbatch_header():
    script = batch_script("cores=16", "partition=long,gpu", "directives=[--qos=low]")
    for part in ("-p long,gpu", "--cpus-per-task=16", "--qos=low", "--nthreads 1", "--nworkers 16"):
        assert part in script


@pytest.mark.parametrize(
    ("setting", "directive"),
    [
        ("time=90", "-t 01:30:00"),
        ("time=2-6", "-t 54:00:00"),
        ("time=2-6:15", "-t 54:15:00"),
        ("time=1-02:00:30", "-t 26:01:00"),
        ("time=90s", "-t 00:02:00"),
        ("time=1.5h", "-t 01:30:00"),
        ("memory=3000", "--mem=3000M"),
        ("memory=48G", "--mem=48G"),
        ("memory=48gb", "--mem=48G"),
        ("memory=1.5 GiB", "--mem=1536M"),
        ("memory=2T", "--mem=2048G"),
        ("memory=0", "--mem=0G"),
    ],
)
def test_times_and_sizes_mean_what_they_do_to_sbatch(setting, directive):
    assert f"#SBATCH {directive}\n" in batch_script(setting)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("time=1.5", "has no unit"),
        ("time=120.0", "has no unit"),
        ("time=12:30", "could be hours or minutes"),
        ("memory=plenty", "is not a size"),
        ("memory=64000000000", "a bare number is megabytes"),
        ('partition="a\\nb"', "is not a name"),
        ("account=a --qos=high", "is not a name"),
        ("interface=lo;date", "is not a name"),
        ('directives=["--qos=a\\ndate"]', "on one line"),
        ("directives=[date]", "is not an option"),
    ],
)
def test_a_wrong_section_is_refused_before_anything_is_written(shell, setting, message):
    for command in ("check", "run"):
        refusal = shell.refusal(command, write_job(), "--set", SECTION, f"--set=slurm.{setting}")
        assert f"slurm.{setting.partition('=')[0]}: " in refusal
        assert message in refusal
    assert not Path("runs").exists()


@pytest.mark.parametrize("time", ["150", "100s"])
def test_what_check_prints_means_the_same_time(shell, time):
    job = [write_job(), "--set", SECTION, "--set", f"slurm.time={time}"]
    record = shell.json("check", *job)
    assert record["slurm"]["time"] == {"150": 9000, "100s": 100}[time]
    for printed in (shell("check", *job).out, json.dumps(record)):
        assert shell.json("check", write_job(printed, "again.yaml")) == record


def test_a_section_that_an_earlier_kinrow_stored_still_resumes(shell):
    stored = (
        "slurm: {jobs: 1, cores: 1, memory: lots, time: 7200.0, partition: a b, account: null,"
        " interface: null, directives: []}\n"
    )
    job = [write_job(JOB + stored), "--workers", 1, "--set=budget.rounds=1"]
    assert plan_runs("job.yaml")[0].job.slurm.walltime() == "02:00:00"
    shell.json("run", *job)
    assert shell.json("run", *job, "--set=budget.rounds=2")["rounds"] == 2


def started(count, header=""):
    jobs = SlurmJobs(f"{header}worker --name {WORKER_NAME}", warnings := Warnings())
    jobs.start(count)
    return jobs, warnings


def test_a_request_that_slurm_refuses_is_reported(slurm):
    slurm.write("refusal", "sbatch: error: invalid partition")
    with pytest.raises(InputError, match=r"cannot be submitted: sbatch: error: invalid partition$"):
        started(1)


def test_failed_jobs_are_reported_and_the_last_one_fails_the_run(slurm):
    jobs, warnings = started(2)
    jobs.supervise(["kinrow-2-0"])
    slurm.set_state(1, "FAILED", "NonZeroExitCode")
    slurm.write("details", "   Requeue=1 ExitCode=127:0\n   StdErr=my log")
    Path("my log").write_text("chatter\n" * 1000 + "python: not found\n")
    jobs.supervise(["kinrow-2-0"])
    (warning,) = warnings
    assert "job 1 ended as FAILED before a worker connected (exit status 127)" in warning
    assert warning.endswith("python: not found")
    slurm.set_state(2, "OUT_OF_MEMORY")
    with pytest.raises(KinrowError, match=r"job 2 ended as OUT_OF_MEMORY \("):
        jobs.supervise([])
    assert slurm.submitted() == 2


@pytest.mark.parametrize(
    ("state", "reason", "message"),
    [("CANCELLED", "None", "ended as CANCELLED"), ("PENDING", "InvalidQOS", "not started.*QOS")],
)
def test_a_job_that_is_cancelled_or_can_never_start_is_not_replaced(
    slurm, monkeypatch, state, reason, message
):
    monkeypatch.setattr(slurm_jobs, "LASTING_SECONDS", 0)
    jobs, _ = started(1)
    slurm.set_state(1, state, reason)
    with pytest.raises(KinrowError, match=message):
        jobs.supervise([])
    assert (slurm.submitted(), slurm.read("scancel.log")) == (1, "1" * (state == "PENDING"))


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    clock.monotonic = lambda: time.monotonic() + clock.now
    monkeypatch.setattr(slurm_jobs, "time", clock)
    return clock


def test_only_a_reason_that_lasts_ends_a_job(slurm, clock):
    jobs, _ = started(1)
    for clock.now, reason in [
        (0, "InvalidAccount"),
        (40, "InvalidAccount"),
        (100, "Priority"),
        (1000, "InvalidAccount"),
        (1040, "InvalidAccount"),
    ]:
        slurm.set_state(1, "PENDING", reason)
        jobs.supervise([])
    assert not slurm.read("scancel.log")
    clock.now = 1200
    with pytest.raises(KinrowError, match="Slurm gives the reason InvalidAccount"):
        jobs.supervise([])
    assert slurm.read("scancel.log") == "1"


@pytest.mark.parametrize("setting", ["partition=short,long", "directives=['--partition=a,b']"])
def test_one_partition_s_limit_ends_no_job_that_has_another(slurm, clock, setting):
    jobs, warnings = started(1, batch_script(setting))
    slurm.set_state(1, "PENDING", "PartitionTimeLimit")
    for clock.now in (0, 1000, 2000):
        jobs.supervise([])
    assert warnings == [
        "Slurm worker job 1 is still PENDING: Slurm gives the reason PartitionTimeLimit"
    ]
    assert not slurm.read("scancel.log")


def test_each_long_wait_is_named_once(slurm, clock):
    jobs, warnings = started(4)
    for job in (1, 2):
        slurm.set_state(job, "PENDING", "QOSMinCpuNotSatisfied")
    slurm.set_state(3, "RUNNING")
    jobs.supervise(["kinrow-4"])
    assert not warnings
    for clock.now in (100, 200):
        jobs.supervise(["kinrow-4"])
    pending, running = warnings
    assert re.search(r"job 1 \(and 1 more\) is still PENDING.*QOSMinCpuNotSatisfied", pending)
    assert "job 3 is RUNNING, but no worker has connected" in running


def test_a_run_that_stops_before_any_worker_comes_gives_slurm_s_reason(slurm):
    jobs, warnings = started(1)
    jobs.supervise([])
    jobs.close()
    assert warnings == ["Slurm worker job 1 is still PENDING: Slurm gives the reason Resources"]


@pytest.mark.parametrize("command", ["sbatch", "squeue"])
def test_a_silent_controller_blocks_no_stop(shell, slurm, monkeypatch, command):
    pytest.importorskip("dask_jobqueue")
    monkeypatch.setattr(slurm_jobs, "STOP_SECONDS", 0.2)
    monkeypatch.setattr(slurm_jobs, "_COMMAND_SECONDS", 10**6)
    hangs = [slurm.write(f"{name}.hangs", "") for name in (command, "scancel")]
    section = "--set=slurm={cores: 1, memory: 1G, interface: lo}"
    try:
        run = fork_kinrow(shell, "run", write_job(), section)
        wait_for((slurm.folder / f"{command}.waits").exists)
        run.send_signal(signal.SIGTERM)
        stopped = finish(run)
    finally:
        for path in hangs:
            path.unlink()
    assert stopped.status == 75
    if command == "squeue":
        assert "jobs 1 may not have been cancelled: scancel has not answered" in stopped.err
        wait_for(lambda: slurm.read("scancel.log") == "1")


def test_a_job_that_vanishes_fails_but_a_silent_controller_is_waited_for(slurm, monkeypatch):
    monkeypatch.setattr(slurm_jobs, "UNLISTED_SECONDS", 0)
    jobs, warnings = started(1)
    slurm.forget(1)
    slurm.write("outage", "Unable to contact slurm controller")
    jobs.supervise([])
    jobs.supervise([])
    assert len(warnings) == 1
    slurm.write("outage", "slurm_load_jobs error: Invalid job id specified")
    with pytest.raises(KinrowError, match="left the queue before a worker connected"):
        jobs.supervise([])


def test_jobs_that_run_out_of_time_are_replaced_while_tasks_finish(slurm):
    jobs, warnings = started(1)
    for job, state in enumerate(["TIMEOUT", "PREEMPTED", "NODE_FAIL", "TIMEOUT"], 1):
        jobs.tasks_done += 1
        slurm.set_state(job, state)
        jobs.supervise([])
    assert (slurm.read("5.sh"), warnings) == ("worker --name kinrow-5", [])
    for job in (5, 6):
        slurm.set_state(job, "TIMEOUT")
        jobs.supervise([])
    slurm.set_state(7, "TIMEOUT")
    with pytest.raises(KinrowError, match=r"3 jobs in a row have finished no task; raise slurm"):
        jobs.supervise([])


def test_a_run_outlives_its_first_job_and_gives_the_local_model(shell, slurm):
    pytest.importorskip("dask_jobqueue")
    job = [write_job(), "--set=budget.rounds=3", "--set=evaluate.games=2", "--quiet"]
    run = shell.start("run", *job, "--set=slurm={cores: 1, memory: 1G, interface: lo}")
    wait_for(slurm.submitted)
    first = shell.start("slurm/1.sh", program=["bash"])
    wait_for(lambda: saved_rounds("runs/job"))
    os.killpg(first.pid, signal.SIGKILL)
    slurm.set_state(1, "TIMEOUT")
    wait_for(lambda: slurm.submitted() == 2)
    shell.start("slurm/2.sh", program=["bash"])
    assert shell("run", *job, "--out", "local", "--workers", 1).status == 0
    assert finish(run) == (0, "", "")
    assert outcome("runs/job") == outcome("local")
    assert slurm.read("scancel.log") == "2"


def greeting(port, context=None):
    """Returns the first bytes that a Dask server sends, which it does to anyone whom it admits."""
    with socket.create_connection(("127.0.0.1", port), timeout=60) as plain:
        try:
            if context is None:
                plain.sendall(b"GET /health HTTP/1.0\r\n\r\n")
                return plain.recv(64).partition(b"\x15\x03")[0]  # without a TLS alert
            with context.wrap_socket(plain) as encrypted:
                return encrypted.recv(64)
        except (ssl.SSLError, ConnectionError):
            return b""


def tls_client(key_file=None):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    if key_file:
        context.load_cert_chain(key_file)
    return context


def listening_ports(process):
    parent = psutil.Process(process.pid)
    family = [parent, *parent.children(recursive=True)]
    sockets = [each for member in family for each in member.net_connections()]
    return {each.laddr.port for each in sockets if each.status == psutil.CONN_LISTEN}


def test_every_port_of_a_run_and_its_workers_asks_for_the_run_s_own_key(shell, slurm):
    stranger = pytest.importorskip("distributed").Security.temporary()
    Path("stranger.pem").write_text(stranger.tls_client_key + stranger.tls_client_cert)
    keys = Path("the user's keys").absolute()
    keys.mkdir()
    job = [write_job(), "--set=budget.rounds=100000", "--quiet"]
    section = "--set=slurm={cores: 1, memory: 1G, interface: lo}"
    with pytest.importorskip("dask.config").set(
        {"jobqueue.slurm.shared-temp-directory": str(keys)}
    ):
        run = fork_kinrow(shell, "run", *job, section)
    wait_for(slurm.submitted)
    worker = shell.start("slurm/1.sh", program=["bash"])
    wait_for(lambda: saved_rounds("runs/job"))
    (key_file,), script = keys.iterdir(), slurm.read("1.sh")
    assert key_file.stat().st_mode & 0o777 == 0o600
    assert shlex.quote(str(key_file)) in script
    assert key_file.read_text().splitlines()[1] not in script
    assert listening_ports(run) == {int(re.search(r"tls://127.0.0.1:(\d+)", script)[1])}
    ports = listening_ports(run) | listening_ports(worker)
    assert len(ports) == 3  # the scheduler's, the worker's and its nanny's
    for port in ports:
        assert greeting(port, tls_client(key_file))
        for context in (None, tls_client(), tls_client("stranger.pem")):
            assert not greeting(port, context)
    run.send_signal(signal.SIGTERM)
    assert finish(run) == (75, "", "")
    assert not list(keys.iterdir())


# It ends as kinrow does: with 75 on a signal, or with the status that the test gives it.
STAND_IN = """#!/bin/bash
trap 'exit 75' USR1 TERM
echo "$@" >arguments
until [ -s status ]; do sleep 0.01; done
exit "$(cat status)"
"""


@pytest.mark.parametrize(
    ("event", "status", "requests"),
    [
        ("time limit", 75, "requeue 40_3"),
        ("scancel", 75, ""),
        ("finished", 0, ""),
        ("failed", 1, ""),
        ("held by another process", 75, ""),
    ],
)
def test_the_manual_s_script_requeues_one_task_and_only_for_time(
    shell, slurm, event, status, requests
):
    Path(".venv/bin").mkdir(parents=True)
    Path(".venv/bin/kinrow").write_text(STAND_IN)
    Path(".venv/bin/kinrow").chmod(0o755)
    (text,) = (block for block in manual_blocks("clusters.md", "bash") if "#SBATCH" in block)
    Path("train.sbatch").write_text(text)
    # One task of an array has the array's own id.
    ids = {"SLURM_JOB_ID": "40", "SLURM_ARRAY_JOB_ID": "40", "SLURM_ARRAY_TASK_ID": "3"}
    script = shell.start("train.sbatch", program=["bash"], env=os.environ | ids)
    wait_for(lambda: Path("arguments").exists() and Path("arguments").read_text())
    if event == "time limit":
        script.send_signal(signal.SIGUSR1)
    elif event == "scancel":
        os.killpg(script.pid, signal.SIGTERM)
    else:
        Path("status").write_text(str(status))
    assert (finish(script).status, slurm.read("scontrol.log")) == (status, requests)
    assert Path("arguments").read_text().endswith("--index 3\n")
