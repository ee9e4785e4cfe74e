"""A stop during a scoring, and damage to files that a run can make again."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from kinrow.common import disk
from kinrow.runs.scoring import Scorer
from kinrow.runs.stopping import Stopper
from tests.runs.support import write_job
from tests.support import arrays, metrics, outcome, saved_rounds


def interrupt_scoring(patch, number, interruption):
    score = Scorer.score

    def interrupted(scorer, model, round_number, purpose):
        if round_number == number:
            interruption()
        return score(scorer, model, round_number, purpose)

    patch.setattr(Scorer, "score", interrupted)


def test_a_stop_in_a_scoring_keeps_the_round_and_a_start_that_saves_nothing_says_so(
    shell, finished, monkeypatch
):
    late, check = [], Stopper.check

    def check_late(stopper):
        if late:
            stopper._own_deadline = late.pop()
        check(stopper)

    with monkeypatch.context() as patch:
        patch.setattr(Stopper, "check", check_late)
        interrupt_scoring(patch, 2, lambda: late.append(0))
        assert shell("run", write_job(), "--quiet") == (0, "", "")
        assert shell.json("status", "runs/job")["rounds"] == len(metrics("runs/job")) == 2
        again = shell("run", "job.yaml", "--quiet")
    assert (again.status, "this start saved nothing" in again.err) == (0, True)
    assert shell.json("run", "job.yaml")["scores"] == shell.json("status", finished)["scores"]
    assert outcome("runs/job") == outcome(finished)


def test_a_crash_in_a_scoring_keeps_the_round(shell, finished, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        interrupt_scoring(patch, 4, sys.exit)
        shell("run", write_job())
    assert (saved_rounds("runs/job")[-1], len(metrics("runs/job"))) == (4, 3)
    shell.json("run", "job.yaml")
    assert outcome("runs/job") == outcome(finished)


@pytest.mark.parametrize(
    "name", ["best.npz", "latest.npz", "status.json", "samples.json", "report.html"]
)
def test_a_finished_run_mends_a_truncated_file(shell, run, finished, name):
    os.truncate(run / name, 200)
    mended = shell("run", "job.yaml", "--json")
    assert ("was damaged" in mended.err) == name.endswith(".npz")
    assert mended.records()[0]["scores"] == shell.json("status", finished)["scores"]
    assert outcome(run) == outcome(finished)
    assert (run / "samples.json").read_text() == (finished / "samples.json").read_text()
    assert (run / "report.html").read_text().endswith("</html>")


def test_large_models_share_a_file_until_one_is_replaced(shell, finished, monkeypatch):
    monkeypatch.setattr(disk, "_LINKED_BYTES", 0)
    shell.json("run", write_job(), "--set=budget.rounds=2")
    assert Path("runs/job/best.npz").samefile("runs/job/latest.npz")
    shell.json("run", "job.yaml")
    for name in ("best.npz", "latest.npz"):
        assert arrays(Path("runs/job", name)) == arrays(finished / name)


@pytest.mark.parametrize("harm", [os.unlink, lambda path: os.truncate(path, 9)])
def test_lost_lines_of_metrics_are_named_once_and_written_again(shell, run, finished, harm):
    assert shell("run", "job.yaml", "--quiet").err == ""
    harm(run / "metrics.jsonl")
    assert "metrics.jsonl has lost 4 lines" in shell("run", "job.yaml").err
    assert shell("run", "job.yaml", "--quiet").err == ""
    (*models, lines), (*own_models, own_lines) = outcome(run), outcome(finished)
    assert (models, lines[-1]) == (own_models, own_lines[-1])
    for line, own in zip(lines, own_lines, strict=True):
        assert {"error", "elo"} <= line.keys()
        assert line.items() <= own.items()


def test_a_finished_run_with_no_checkpoints_is_scored_again(shell, run, finished):
    before = shell.json("status", run)
    shutil.rmtree(run / "checkpoints")
    after = shell.json("run", "job.yaml", "--set=evaluate.report=heuristic:depth=1")
    assert after.pop("scores").keys() == {*before.pop("scores"), "heuristic:depth=1"}
    assert (after, outcome(run)) == (before, outcome(finished))
    assert shell("run", "job.yaml", "--set=budget.rounds=5").status == 1
    (run / "metrics.jsonl").unlink()
    assert shell.json("run", "job.yaml")["status"] == "finished"
    assert [(line["round"], line["elo"]) for line in metrics(run)] == [(4, before["elo"])]
    assert shell("run", "job.yaml", "--quiet") == (0, "", "")


def test_a_tournament_writes_its_lost_metrics_again(shell):
    Path("t.yaml").write_text("{game: tictactoe, tournament: {players: [random, heuristic]}}")
    shell.json("run", "t.yaml", "--workers=1")
    whole = (file := Path("runs/t/metrics.jsonl")).read_text()
    os.truncate(file, len(whole) // 3)
    assert "has lost 4 lines" in shell("run", "t.yaml", "--workers=1").err
    assert file.read_text() == whole
