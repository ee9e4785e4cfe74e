from pathlib import Path

import pytest

import kinrow
from kinrow.common.errors import KinrowError
from kinrow.runs import training
from kinrow.runs.training import play_round
from tests.runs.support import JOB, write_job
from tests.support import contents

SWEEP = JOB.replace("rounds: 4", "rounds: 1") + "sweep:\n  seed: [1, 2]\n  learner.woods: [1, 3]\n"


def test_a_sweep_runs_each_combination_once_and_compares_them(shell):
    job = write_job(SWEEP)
    assert shell.json("run", job, "--index", 1)["dir"] == "runs/job/1"
    before = contents("runs/job/1")
    table = shell("run", job).out.splitlines()
    assert contents("runs/job/1") == before
    assert table[0].split()[:4] == ["run", "seed", "learner.woods", "status"]
    assert [row.split()[:4] for row in table[1:]] == [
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
