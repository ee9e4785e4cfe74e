"""Signals, kills, locks and cron, with real processes."""

import errno
import fcntl
import os
import re
import signal
import sys
import threading
import time
from pathlib import Path

import pytest

import kinrow
from kinrow.cli.parser import parse_arguments
from kinrow.common.errors import BusyError
from kinrow.common.watcher import Watcher
from kinrow.runs.stopping import Stopper
from kinrow.store import lock
from kinrow.store.lock import FolderLock
from tests.forking import fork_kinrow
from tests.runs.kills import run_under_fire
from tests.runs.support import write_job
from tests.support import children, cpu_seconds, finish, is_alive, outcome, saved_rounds, wait_for

LONG = ["--set", "budget.rounds=100000"]
# Round 2 is scored against a search that would take years.
STUCK = ["--set=game=gomoku:9", "--set=evaluate.against=heuristic:depth=30,search=minimax"]


def wait_until_busy(pids):
    before = sum(map(cpu_seconds, pids))
    wait_for(lambda: sum(map(cpu_seconds, pids)) > before + 0.15)


def stuck_run(shell):
    run = fork_kinrow(shell, "run", write_job(), *STUCK, "--workers", 2, "--json", "--quiet")
    wait_for(lambda: 2 in saved_rounds("runs/job"))
    wait_until_busy(children(run.pid))
    return run, children(run.pid)


@pytest.mark.parametrize(
    ("name", "status"), [("SIGTERM", 75), ("SIGUSR1", 75), ("SIGUSR2", 75), ("SIGINT", 130)]
)
def test_a_signal_stops_a_run_in_mid_search(shell, name, status):
    run, workers = stuck_run(shell)
    assert shell.json("status", "runs/job")["status"] == "running"
    os.killpg(run.pid, getattr(signal, name))  # as a terminal or a scheduler does
    stopped = finish(run, 30)
    assert (stopped.status, stopped.err) == (status, "")
    assert stopped.records()[0] == shell.json("status", "runs/job")
    assert (stopped.records()[0]["status"], stopped.records()[0]["rounds"]) == ("stopped", 2)
    assert not any(map(is_alive, workers))


def test_workers_end_with_a_killed_parent(shell):
    run, workers = stuck_run(shell)
    run.kill()
    wait_for(lambda: not any(map(is_alive, workers)), 30)
    assert shell.json("status", "runs/job")["status"] == "stopped"


def test_time_limits(shell, monkeypatch):
    stopped = shell("run", write_job(), *STUCK, "--max-time", "300ms", "--json")
    assert (stopped.status, stopped.records()[0]["status"]) == (0, "stopped")
    monkeypatch.setenv("SLURM_JOB_END_TIME", str(int(time.time() + 1.3)))
    stopped = shell("run", "job.yaml", *STUCK, "--json")
    assert (stopped.status, stopped.records()[0]["reason"]) == (75, "the Slurm job is about to end")


@pytest.mark.parametrize("end", ["1700000000", "0", "soon", "9" * 400], ids=lambda end: end[:10])
def test_a_stale_or_senseless_end_time_is_passed_over(monkeypatch, end):
    monkeypatch.setenv("SLURM_JOB_END_TIME", end)
    stopper = Stopper()
    stopper.check()
    assert stopper.stopped is None


@pytest.mark.parametrize(
    "command",
    [
        ["analyze", "gomoku", "heuristic:depth=30,search=minimax"],
        ["perft", "gomoku", "12"],
        ["match", "gomoku", "random", "heuristic:depth=30", "--workers", "1"],
        ["match", "gomoku", "random", "heuristic:depth=30", "--workers", "2"],
    ],
)
def test_ctrl_c_ends_any_long_command(shell, command):
    parse_arguments(command)  # which imports the command
    process = fork_kinrow(shell, *command)
    wait_for(lambda: sum(map(cpu_seconds, [process.pid, *children(process.pid)])) > 0.4)
    os.killpg(process.pid, signal.SIGINT)
    assert finish(process, 30) == (130, "", "kinrow: stopped by Ctrl-C\n")


def test_kills_at_random_moments_change_nothing(shell):
    job = [write_job(), "--set", "budget.rounds=30"]
    made = run_under_fire(shell, job, "shot", kills=8, seed=1, longest_wait=0.06)
    assert min(made.values()) >= 2
    shell.json("run", *job, "--out", "calm")
    assert outcome("shot") == outcome("calm")


def test_a_live_run_turns_away_a_second_start_and_can_be_read(shell):
    run = fork_kinrow(shell, "run", write_job(), *LONG, "--quiet", "--workers", 1)
    wait_for(lambda: len(saved_rounds("runs/job")) > 2)
    for extra in ([], ["--restart"]):
        second = shell("run", "job.yaml", *LONG, *extra)
        assert second.status == 75
        assert f"process {run.pid} on " in second.err
    scored = shell("eval", "runs/job", "--against", "random", "--every", 1, "--games", 2, "--json")
    assert scored.status == 0
    assert len(scored.records()) > 2
    assert shell.json("status", "runs/job")["seconds_left"] > 0
    run.terminate()
    assert finish(run) == (75, "", "")


def test_the_crontab_line_is_silent(shell):
    page = (Path(__file__).parents[2] / "docs/clusters.md").read_text()
    command = re.search(r"^0 \d+ \* \* \* (.*)$", page, re.MULTILINE)[1]
    Path("kinrow/.venv/bin").mkdir(parents=True)
    Path("kinrow/jobs").mkdir()
    write_job(name="kinrow/jobs/gomoku10.yaml")
    Path("kinrow/.venv/bin/kinrow").symlink_to(Path(sys.executable).with_name("kinrow"))
    bare = ["env", "-i", f"HOME={Path.cwd()}", "/bin/sh", "-c"]
    starts = [shell.start(command, program=bare) for _ in range(2)]
    assert [finish(start) for start in starts] == [(0, "", "")] * 2
    shell.json("run", "kinrow/jobs/gomoku10.yaml", "--out", "calm")
    assert outcome("kinrow/runs/gomoku10") == outcome("calm")


@pytest.fixture
def no_flock(monkeypatch):
    def unsupported(descriptor, operation):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    monkeypatch.setattr(lock, "LEASE_SECONDS", 1.5)


def lease_of_another_host():
    with FolderLock(Path(), Watcher()):
        text = Path(".lease").read_text()
    Path(".lease").write_text(re.sub(r"host=.*", "host=node99", text))


@pytest.mark.usefixtures("no_flock")
def test_without_flock_a_live_lease_on_another_host_is_respected():
    lease_of_another_host()
    threading.Timer(0.3, Path(".lease").touch).start()
    with pytest.raises(BusyError, match="on node99"), FolderLock(Path(), Watcher()):
        pass


@pytest.mark.usefixtures("no_flock")
def test_without_flock_a_dead_lease_is_taken_over_and_a_lost_one_is_noticed():
    lease_of_another_host()
    with FolderLock(Path(), Watcher()) as held:
        held.confirm()
        Path(".lease").unlink()
        with pytest.raises(BusyError, match="taken over"):
            held.confirm()


def test_a_suspended_run_is_not_taken_for_a_dead_one(shell):
    process = shell.start("run", write_job(), "--set=budget.rounds=1e6", "--workers=1")
    wait_for(lambda: Path("runs/job/status.json").exists())
    process.send_signal(signal.SIGSTOP)
    wait_for(lambda: kinrow.status("runs/job")[0].status == "suspended")
    os.utime("runs/job/.lease", (0, 0))
    assert shell.json("status", "runs/job")["status"] == "suspended"
    process.kill()
    finish(process)
    assert shell.json("status", "runs/job")["reason"] == "its process has gone"
