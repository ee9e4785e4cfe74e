"""A run knows the job and the models that it was begun with, and touches only its own files."""

import json
import shutil
from pathlib import Path

import pytest

from kinrow.common.errors import KinrowError
from tests.runs.support import write_job
from tests.support import FIXTURES, arrays, contents, metrics, outcome

TINY = """\
# Mine.
game: tictactoe
learner: {kind: table, games: 50}
budget: {rounds: 2}
evaluate: {against: [random], games: 4}
"""
IN_PLACE = ["run", "exp/job.yaml", "--out", "exp", "--workers", 1]


def write_in_place(text):
    Path("exp").mkdir(exist_ok=True)
    return Path(write_job(text, "exp/job.yaml"))


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [("tictactoe", "mnk:4,k=3", "game ("), ("games: 50", "games: 60", "learner.games (50 there")],
)
def test_a_job_file_in_the_run_s_folder_is_compared_with_what_was_run(shell, old, new, named):
    write_in_place(TINY)
    shell.json(*IN_PLACE)
    write_in_place(TINY.replace(old, new).replace("rounds: 2", "rounds: 3"))
    assert named in shell.refusal(*IN_PLACE)
    assert shell.json("status", "exp")["rounds"] == 2


def test_an_edit_of_a_format_1_run_s_job_is_checked_against_its_checkpoint(shell):
    job = Path(shutil.copytree(FIXTURES / "format1/table", "exp"), "job.yaml")
    job.write_text(job.read_text().replace("\nseed: ", "\nseed: 77"))
    assert "seed (" in shell.refusal(*IN_PLACE, "--set=budget.rounds=2")


def test_set_and_restart_leave_the_user_s_files_alone(shell):
    write_in_place(TINY)
    Path("exp/checkpoints").mkdir()
    for name in ("report.html", "results.npz", "checkpoints/mine.pt", ".mine.1.partial"):
        Path("exp", name).write_text("mine")
    mine = contents("exp")
    shell.json(*IN_PLACE, "--restart")
    assert not Path("exp.old-1").exists()
    assert shell.json(*IN_PLACE, "--set=budget.rounds=3")["rounds"] == 3
    assert shell.json(*IN_PLACE, "--restart", "--set=seed=9")["rounds"] == 2
    assert contents("exp").items() >= mine.items()
    assert shell.json("run", "exp.old-1/job.yaml", "--out", "exp.old-1")["rounds"] == 3


@pytest.mark.parametrize("name", ["metrics.jsonl", "status.json", "checkpoints/7.npz"])
def test_restart_does_not_take_another_program_s_files_for_a_run(shell, name):
    write_in_place(TINY)
    Path("exp/checkpoints").mkdir()
    Path("exp", name).write_text('{"status": "mine"}\n')
    mine = contents(".")
    assert f"has {name} but no run" in shell.refusal(*IN_PLACE, "--restart")
    assert contents(".") == mine


def test_kinrow_s_own_job_file_follows_the_run_until_it_is_edited(shell, run):
    stored = run / "job.yaml"
    shell.json("run", stored, "--out", run, "--set=budget.rounds=5")
    edited = stored.read_text().replace("rounds: 5", "rounds: 6")
    stored.write_text(edited)
    assert shell.json("run", stored, "--out", run)["rounds"] == 6
    shell.json("run", stored, "--out", run, "--set=budget.rounds=7")
    assert stored.read_text() == edited
    changes = json.loads((run / "kinrow.json").read_text())["changes"]
    assert changes[0] == {"after_round": 4, "key": "budget.rounds", "was": 4, "now": 5}


@pytest.mark.parametrize("name", ["job.yaml", "kinrow.json"])
def test_either_record_of_the_job_mends_the_other(shell, run, name):
    (run / name).write_text((run / name).read_text()[:40])
    assert shell.json("run", "job.yaml", "--set=budget.rounds=5")["rounds"] == 5
    assert "rounds: 5" in (run / "job.yaml").read_text()
    assert json.loads((run / "kinrow.json").read_text())["job"]["budget"]["rounds"] == 5


@pytest.fixture
def use_model(finished):
    return lambda number: shutil.copy(finished / f"checkpoints/{number:06}.npz", "m.npz")


@pytest.mark.parametrize("name", ["m.npz:depth=1", "book.txt"])
def test_a_tournament_does_not_mix_two_models_or_books(shell, use_model, name):
    def write_inputs(version):
        use_model(4 - version * (name != "book.txt"))
        Path("book.txt").write_text("c3 d4\n" + "b2\n" * version * (name == "book.txt"))

    write_inputs(0)
    rules = "{players: [m.npz, random], options: depth=1, games: 2, openings: book.txt}"
    job = ["run", write_job(f"game: mnk:6,k=4\ntournament: {rules}"), "--workers=1"]
    shell.json(*job)
    write_inputs(1)
    assert f"{name} changed since" in shell.refusal(*job, "--set=tournament.games=4")
    assert ("table is of the earlier model" in shell(*job).err) == (name != "book.txt")
    write_inputs(0)
    assert shell.json(*job, "--set=tournament.games=4")["games"] == 4


def test_a_learner_does_not_mix_two_opponents(shell, use_model):
    use_model(4)
    job = ["run", write_job(), "--set=learner.self_play.opponent=m.npz:depth=1", "--workers=1"]
    shell.json(*job, "--set=budget.rounds=1")
    use_model(3)
    assert "m.npz:depth=1 changed since" in shell.refusal(*job)


def test_a_replaced_opponent_is_noticed_and_starts_a_new_curve(shell, use_model):
    use_model(1)
    job = ["run", write_job(), "--set=evaluate.against=m.npz:depth=1", "--workers=1", "--json"]
    before = shell.json(*job, "--set=budget.rounds=2")["scores"]
    use_model(4)
    rescored = shell(*job, "--set=budget.rounds=2")
    assert "the opponent m.npz:depth=1 has changed" in rescored.err
    assert rescored.records()[0]["scores"] != before
    assert "has changed" not in shell(*job).err
    assert "as changed after round 2" in Path("runs/job/report.html").read_text()


def test_evaluate_can_be_changed_and_the_best_model_is_then_measured_again(shell, finished):
    easy, hard = "--set=evaluate.against=random", "--set=evaluate.against=heuristic:depth=3"
    job = ["run", write_job(), "--workers=1"]
    shell.json(*job, easy, "--set=budget.rounds=2")
    assert list(shell.json(*job, hard)["scores"]) == ["heuristic:depth=3"]
    shell.json(*job, hard, "--out", "straight")
    assert metrics("runs/job")[1]["best_score"] > metrics("runs/job")[3]["best_score"]
    assert outcome("runs/job")[:2] == outcome("straight")[:2]
    assert outcome("runs/job")[2][3] == outcome("straight")[2][3]
    assert arrays("runs/job/latest.npz") == arrays(finished / "latest.npz")


@pytest.mark.parametrize(
    "job",
    [
        "learner: {kind: patterns}\nbudget: {rounds: 9}\nevaluate: {report: [perfect], %s}",
        "tournament: {players: [random, perfect], %s}",
    ],
)
def test_a_player_that_cannot_play_is_refused_before_the_first_round(shell, job):
    write_job("game: othello\n" + job % "opening_plies: 10")
    for command in ("check", "run"):
        assert "'perfect' cannot play these games" in shell.refusal(command, "job.yaml")
    assert not Path("runs").exists()
    assert shell("check", write_job("game: othello\n" + job % "opening_plies: 50")).status == 0


def test_a_job_that_failed_in_its_first_round_can_be_corrected(shell, monkeypatch):
    def failing(*arguments):
        raise KinrowError("it diverged")

    with monkeypatch.context() as patch:
        patch.setattr("kinrow.runs.training.play_round", failing)
        assert shell("run", write_job(TINY)).status == 1
    assert shell.json("run", "job.yaml", "--set=learner.games=7", "--workers=1")["games"] == 14
