"""Starting, resuming, extending and restarting runs."""

import errno
import json
import math
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import kinrow
from kinrow.store.checkpoints import kept_rounds
from kinrow.store.run_folder import RunFolder
from tests.runs.support import write_job
from tests.support import arrays, contents, metrics, outcome, saved_rounds


def test_a_run_leaves_its_files_and_says_what_next(shell, finished):
    done = shell("run", write_job(), "--workers", 3)
    assert done.status == 0
    assert "against random: " in done.out
    assert "kinrow play mnk:6,k=4 runs/job:depth=1 --web" in done.out
    assert [(m["round"], m["games"], "scores" in m) for m in metrics("runs/job")] == [
        (1, 20, False),
        (2, 40, True),
        (3, 60, False),
        (4, 80, True),
    ]
    assert outcome("runs/job") == outcome(finished)
    status = shell.json("status", "runs/job")
    assert (status["status"], status["rounds"], status["games"]) == ("finished", 4, 80)
    assert (status["dir"], status["model"]) == ("runs/job", "runs/job/best.npz")


def test_the_best_model_is_the_best_scored_and_is_reported_on_fresh_seeds(shell):
    settings = ["evaluate.every=1", "evaluate.games=60", "budget.rounds=8"]
    status = shell.json("run", write_job(), *(f"--set={each}" for each in settings))
    scores = {m["round"]: m["scores"] for m in metrics("runs/job")}
    best = max(scores, key=lambda n: (sum(s["score"] for s in scores[n].values()), n))
    assert status["best_round"] == best
    checkpoint = arrays(f"runs/job/checkpoints/{best:06}.npz")
    assert arrays("runs/job/best.npz")["weights"] == checkpoint["weights"]
    assert status["scores"] != scores[best]


def test_a_finished_run_is_left_alone(shell, run):
    before = contents(run)
    assert shell("run", "job.yaml", "--quiet") == (0, "", "")
    assert shell.json("run", "job.yaml")["status"] == "finished"
    assert contents(run) == before


def test_a_raised_budget_carries_on_into_the_same_run(shell, run):
    assert shell.json("run", "job.yaml", "--set", "budget.rounds=6")["rounds"] == 6
    shell.json("run", "job.yaml", "--set", "budget.rounds=6", "--out", "straight")
    assert outcome(run) == outcome("straight")


@pytest.mark.parametrize(("budget", "rounds"), [("games=50", 3), ("time=1ms", 1)])
def test_the_first_limit_reached_ends_the_job(shell, budget, rounds):
    status = shell.json("run", write_job(), "--set", f"budget.{budget}")
    assert (status["status"], status["rounds"], status["best_round"] > 0) == (
        "finished",
        rounds,
        True,
    )


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        (["seed=4", "learner.woods=3"], "seed (3 there, 4 here); learner.woods (2 there, 3 here)"),
        (["budget.rounds=3"], "budget.rounds (4 there, 3 here)"),
        (["learner={kind: patterns}"], "learner.kind (forest there, patterns here)"),
    ],
)
def test_any_other_change_is_refused(shell, run, changes, named):
    before = contents(run)
    assert named in shell.refusal("run", "job.yaml", *(f"--set={change}" for change in changes))
    assert contents(run) == before


@pytest.mark.parametrize(
    "limit", ["budget.rounds=2", "budget.games=10", "budget.time=1ms", "budget.cpu=1ms"]
)
def test_a_budget_that_was_raised_in_vain_can_be_put_back(shell, limit):
    job = ["run", write_job(), "--workers=1", f"--set={limit}"]
    first = shell.json(*job)
    raised = [f"--set={limit.partition('=')[0]}=1e6", "--max-time=1ms", "--quiet"]
    assert shell.json(*job, *raised)["status"] == "stopped"
    again = shell.json(*job)
    assert (again["status"], again["rounds"]) == ("finished", first["rounds"])


def test_a_budget_of_cpu_time_ends_with_the_round_that_spends_it_and_can_be_raised(shell):
    job, limit = ["run", write_job(), "--set=budget.rounds=null", "--workers=2"], 0.05
    for _ in range(2):
        status = shell.json(*job, f"--set=budget.cpu={limit}")
        *earlier, last = (line["cpu_seconds"] for line in metrics("runs/job"))
        assert (status["status"], status["progress"]) == ("finished", 1)
        assert max(earlier, default=0) <= limit <= last == round(status["cpu_seconds"], 3)
        limit = round(last + 0.2, 1)
    assert "budget.cpu" in shell.refusal(*job, "--set=budget.cpu=0.05")


def test_a_budget_can_be_lowered_to_what_is_not_yet_spent(shell, run):
    shell("run", "job.yaml", "--set=budget.rounds=1e6", "--max-time=1ms")
    assert shell.json("run", "job.yaml", "--set=budget.rounds=5")["rounds"] == 5


def test_restart_keeps_the_old_runs(shell, run, finished):
    for seed in (4, 5):
        assert shell.json("run", "job.yaml", "--restart", "--set", f"seed={seed}")["rounds"] == 4
    assert outcome("runs/job.old-1") == outcome(finished) != outcome("runs/job.old-2")
    assert shell.json("status", "runs/job.old-2")["status"] == "finished"


def test_a_bad_restart_sets_nothing_aside(shell, run):
    shell.refusal("run", "job.yaml", "--restart", "--set", "evaluate.against=nobody")
    assert list(run.parent.iterdir()) == [run]


def test_files_that_are_not_a_run_are_not_overwritten(shell):
    Path("mine").mkdir()
    Path("mine/best.npz").write_text("precious")
    assert "has best.npz but no job.yaml" in shell.refusal("run", write_job(), "--out", "mine")
    assert "cannot make the folder" in shell.refusal("run", "job.yaml", "--out", "mine/best.npz")
    assert contents("mine") == {Path("mine/best.npz"): b"precious"}


def test_a_job_starts_from_another_model_and_resumes_without_it(shell, run):
    job = ["job.yaml", "--out", "heir", "--set", "start_from=runs/job"]
    shell.json("run", *job)
    assert metrics("heir")[0]["error"] < metrics(run)[0]["error"]
    assert "set learner.woods to that" in shell.refusal(
        "check", job[0], *job[3:], "--set=learner.woods=3"
    )
    shutil.rmtree(run)
    assert shell.json("run", *job, "--set", "budget.rounds=5")["rounds"] == 5


@pytest.mark.parametrize("keep_bytes", [0, 1000])
def test_a_damaged_checkpoint_falls_back_to_the_one_before(shell, run, keep_bytes):
    newest = run / "checkpoints/000004.npz"
    newest.write_bytes(newest.read_bytes()[:keep_bytes])
    (run / "best.npz").write_bytes(b"")
    (run / "status.json").write_text('{"sta')
    with (run / "metrics.jsonl").open("a") as file:
        file.write('{"round": 5, "ga')
    assert shell.json("status", run)["rounds"] == 3
    resumed = shell("run", "job.yaml", "--set", "budget.rounds=6", "--quiet")
    assert resumed.status == 0
    assert "000004.npz is damaged" in resumed.err
    shell.json("run", "job.yaml", "--set", "budget.rounds=6", "--out", "straight")
    assert outcome(run) == outcome("straight")


def test_a_run_goes_back_several_rounds_only_when_its_models_are_moved_away(shell, run, finished):
    for number in (2, 3, 4):
        (run / f"checkpoints/00000{number}.npz").unlink()
    before, job = outcome(run), ["run", "job.yaml", "--set=evaluate.games=22"]
    failed = shell(*job)
    assert (failed.status, "no whole checkpoint after round 1" in failed.err) == (1, True)
    assert outcome(run) == before
    for name in ("best.npz", "latest.npz"):
        (run / name).rename(name)
    shell.json(*job)
    assert outcome(run)[0] == outcome(finished)[0]


def test_a_run_with_no_whole_checkpoint_keeps_its_models(shell, run):
    shutil.rmtree(run / "checkpoints")
    before = outcome(run)
    failed = shell("run", "job.yaml", "--set", "budget.rounds=6")
    assert failed.status == 1
    assert "no whole checkpoint" in failed.err
    assert outcome(run) == before


@pytest.mark.parametrize("writes", [4, 5, 6, 7])
def test_a_full_disk_is_a_clear_failure_that_loses_nothing(shell, finished, monkeypatch, writes):
    real, room = np.savez, iter(range(writes))

    def savez(file, **named):
        if next(room, None) is None:
            file.write(b"PK")
            raise OSError(errno.ENOSPC, "No space left on device")
        real(file, **named)

    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", savez)
        failed = shell("run", write_job(), "--json")
    assert (failed.status, failed.records()[0]["status"]) == (1, "failed")
    assert "No space left on device. The run is safe up to round" in failed.err
    assert not list(Path("runs").rglob("*.partial"))
    assert shell.json("run", "job.yaml")["status"] == "finished"
    assert outcome("runs/job") == outcome(finished)


def test_thinning_keeps_a_bounded_and_even_history():
    kept = set()
    for number in range(1, 1001):
        kept = kept_rounds([*kept, number], 8, best=min(number, 77))
        assert len(kept) <= 8 + 4
    assert sorted(kept) == [77, *range(128, 1000, 128), 998, 999, 1000]


def test_a_run_thins_its_checkpoints(shell):
    status = shell.json("run", write_job(), "--set=budget.rounds=9", "--set=checkpoints.keep=2")
    assert set(saved_rounds("runs/job")) == {1, 2, 4, 7, 8, 9, status["best_round"]}


def test_the_python_call():
    status = kinrow.run(write_job(), out="a", settings={"budget.rounds": 2, "evaluate.against": []})
    assert (status.status, status.rounds, status.model, status.scores) == (
        "finished",
        2,
        "a/best.npz",
        {},
    )
    game = kinrow.game("mnk:6,k=4")
    assert kinrow.player("a:depth=3", game).choose(game.after("a1 f6 b1 f5 c1 a6")) == "d1"


@pytest.mark.usefixtures("charts")
def test_a_stored_number_that_is_not_finite_becomes_null(shell, run):
    status, lines = json.loads((run / "status.json").read_text()), metrics(run)
    (run / "status.json").write_text(json.dumps(status | {"seconds_left": math.inf}))
    lines[1]["error"] = math.nan
    (run / "metrics.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    assert shell.json("status", run)["seconds_left"] is None
    assert shell("report", run, "--quiet") == (0, "", "")
    RunFolder(run).append_metrics({"error": math.nan, "interval": (0, -math.inf)})
    assert metrics(run)[-1] == {"error": None, "interval": [0, None]}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("job", None),
        ("out", 3),
        ("out", "a\0b"),
        ("out", "x" * 300),
        ("settings", ["seed=1"]),
        ("settings", {"evaluate": {(1, 2): 3}}),
        ("on_round", "print"),
        ("restart", "perhaps"),
        ("scheduler", 8786),
        ("workers", "many"),
        ("max_time", []),
    ],
    ids=lambda value: str(value)[:9],
)
def test_the_python_call_names_a_wrong_argument(name, value):
    with pytest.raises(kinrow.InputError, match=f"^{name}: "):
        kinrow.run(**{"job": write_job(), name: value})


def test_restart_is_read_as_a_switch(run):
    assert kinrow.run(b"job.yaml", restart="no").rounds == 4
    assert list(run.parent.iterdir()) == [run]


def test_paths_need_not_be_utf_8(shell, run):
    name = os.fsdecode(b"caf\xe9")
    run.rename(name)
    settings = {"start_from": Path(name), "evaluate.against": [f"{name}:depth=1"]}
    job = write_job(name=f"{name}.yaml")
    kinrow.run(job, settings=settings | {"budget.rounds": 1}, workers=1)
    again = ["run", f"runs/{name}/job.yaml", "--out", f"runs/{name}", "--set=budget.rounds=2"]
    resumed = shell(*again, "--json", "--quiet")
    assert (resumed.status, resumed.err) == (0, "")
    assert list(resumed.records()[0]["scores"]) == settings["evaluate.against"]
