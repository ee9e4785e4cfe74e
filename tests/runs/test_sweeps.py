import json
import os
import signal
from pathlib import Path
from types import SimpleNamespace

import pytest

import kinrow
from kinrow.common.errors import KinrowError
from kinrow.common.watcher import Watcher
from kinrow.runs import training
from kinrow.runs.members import MemberProcesses, members_at_once
from kinrow.runs.plans import plan_runs
from kinrow.runs.stopping import Stopper
from kinrow.runs.training import play_round
from kinrow.store.status import RunStatus
from tests.forking import fork_kinrow
from tests.runs.support import JOB, write_job
from tests.support import contents, finish, metrics, outcome, wait_for

SWEEP = JOB.replace("rounds: 4", "rounds: 1") + "sweep:\n  seed: [1, 2]\n  learner.woods: [1, 3]\n"


def test_a_sweep_runs_each_combination_once_and_compares_them(shell):
    job = write_job(SWEEP)
    assert shell.json("run", job, "--index", 1)["dir"] == "runs/job/1"
    before = contents("runs/job/1")
    table = shell("run", job).out.splitlines()
    assert contents("runs/job/1") == before
    assert table[0].split()[:4] == ["run", "seed", "learner.woods", "status"]
    assert [row.split()[:4] for row in table[1:5]] == [
        ["0", "1", "1", "finished"],
        ["1", "1", "3", "finished"],
        ["2", "2", "1", "finished"],
        ["3", "2", "3", "finished"],
    ]
    assert shell("status", "runs/job").out.splitlines() == table
    assert shell("status", "runs/job", "--json").records()[3]["settings"] == {
        "seed": 2,
        "learner.woods": 3,
    }
    assert (
        shell("status", "runs/job", "--csv")
        .out.splitlines()[1]
        .startswith("runs/job/0,1,1,finished")
    )
    assert "use 0 to 3" in shell.refusal("run", job, "--index", 4)


def test_a_sweep_is_checked_whole_before_its_first_run(shell):
    shell.refusal("run", write_job(SWEEP.replace("[1, 3]", "[1, 900]")))
    assert not Path("runs").exists()


def test_the_python_call_reads_an_index_as_the_command_does():
    assert kinrow.run(write_job(SWEEP), index="2", workers=1).dir == "runs/job/2"
    for index in ("first", 1.5, -1):
        with pytest.raises(kinrow.InputError, match="index: "):
            kinrow.run("job.yaml", index=index)


@pytest.mark.parametrize("error", [KinrowError("it diverged"), MemoryError("it diverged")])
def test_a_member_that_fails_is_marked_and_the_rest_run(shell, monkeypatch, error):
    def failing(learner, *arguments):
        if learner.settings.woods == 1:
            raise error
        return play_round(learner, *arguments)

    monkeypatch.setattr(training, "play_round", failing)
    ended = shell("run", write_job(SWEEP), "--set=sweep.seed=[1]", "--json", "--workers=1")
    assert (ended.status, "runs/job/0 failed: " in ended.err) == (1, True)
    for records in (ended.records(), shell("status", "runs/job", "--json").records()):
        assert [record["status"] for record in records] == ["failed", "finished"]
    assert shell("status", "runs/job").out.endswith("it diverged\n")


@pytest.mark.parametrize("order", [1, -1])
def test_a_run_and_a_sweep_in_one_folder_are_both_shown(shell, order):
    job = ["run", write_job(SWEEP), "--quiet", "--workers=1"]
    first, second = [["--set=sweep="], ["--set=sweep={seed: [1, 2]}"]][::order]
    assert shell(*job, *first) == (0, "", "")
    assert shell(*job, *second).err.count("runs/job already holds a s") == 1
    assert shell(*job, *second) == (0, "", "")
    folders = ["runs/job", "runs/job/0", "runs/job/1"]
    assert [each["dir"] for each in shell("status", "runs/job", "--json").records()] == folders
    assert "also holds a sweep:\nrun  seed" in shell("status", "runs/job").out
    assert "3 runs" in Path("runs/job/report.html").read_text()


def test_a_sweep_s_own_file_in_its_folder_does_not_hide_it(shell):
    shell("run", write_job(SWEEP), "--out", ".", "--index", 3, "--workers=1")
    assert shell.json("status", ".")["dir"] == "3"


def test_members_that_run_at_once_give_the_same_runs_in_order(shell):
    job = ["run", write_job(SWEEP), "--set=sweep.seed=[1]", "--json"]
    ended = shell(*job, "--workers=2")
    assert [record["dir"] for record in ended.records()] == ["runs/job/0", "runs/job/1"]
    shell(*job, "--workers=1", "--out=single")
    pids = {json.loads(Path(f"runs/job/{n}/status.json").read_text())["pid"] for n in (0, 1)}
    assert len(pids - {os.getpid()}) == 2
    assert all(outcome(f"runs/job/{n}") == outcome(f"single/{n}") for n in (0, 1))
    assert Path("runs/job/1/report.html").exists()


def test_members_run_at_once_only_where_that_is_fair_and_fits(monkeypatch):
    plans = plan_runs(write_job(SWEEP))
    assert [members_at_once(plans, workers) for workers in (1, 3, 64)] == [1, 3, 4]
    assert members_at_once(plan_runs("job.yaml", ["budget.time=1m"]), 64) == 1
    needed = plans[1].job.new_learner().memory()
    monkeypatch.setattr("kinrow.runs.members.available_memory", lambda: 5 * needed)
    assert members_at_once(plans, 64) == 2


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 75), (signal.SIGKILL, -9)])
def test_members_end_with_their_sweep(shell, number, status):
    job = [write_job(SWEEP), "--set=budget.rounds=10000", "--workers=2", "--quiet"]
    sweep = fork_kinrow(shell, "run", *job)
    wait_for(lambda: metrics("runs/job/0") and metrics("runs/job/1"))
    sweep.send_signal(number)
    assert finish(sweep) == (status, "", "")  # the pipes close when every process has ended
    assert [each["status"] for each in shell("status", "runs/job", "--json").records()] == [
        "stopped"
    ] * 2


def test_a_sweep_that_is_stopped_before_any_round_says_so_once(shell):
    ended = shell("run", write_job(SWEEP), "--workers=2", "--max-time=1ms", "--quiet")
    assert (ended.status, ended.err.count("saved nothing")) == (0, 1)


def test_the_last_members_share_all_the_workers():
    def run(plan, workers, watcher):
        return RunStatus("finished", "", None, rounds=workers)

    members = MemberProcesses(run, Stopper(), Watcher())
    assert [
        status.rounds for status in members.results([SimpleNamespace(folder="run")] * 6, 4, 4)
    ] == [1, 1, 1, 1, 2, 2]
