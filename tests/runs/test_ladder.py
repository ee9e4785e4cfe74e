"""The Elo of a run against its own earlier models."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from kinrow.common.errors import KinrowError
from kinrow.runs.scoring import Scorer
from kinrow.stats.intervals import counts_interval
from kinrow.stats.ladder import Rating, anchor_round, is_behind, is_rated, rating_games
from tests.runs.support import write_job
from tests.support import FIXTURES, arrays, metrics, outcome, saved_rounds

JOB = """\
game: connect4:5x4
learner: {kind: tuples, tuples: 6, cells: 4, games: 40}
budget: {rounds: 13}
evaluate: {games: 8, player: depth=1}
checkpoints: {keep: 1}
"""


def run(shell, *settings, out="runs/job"):
    overrides = [f"--set={each}" for each in settings]
    return shell.json("run", write_job(JOB), "--workers=1", "--out", out, *overrides)


def rated(folder="runs/job"):
    return {line["round"]: line for line in metrics(folder) if "elo" in line}


def test_a_run_of_any_length_is_rated_ten_times_or_more_with_few_games():
    for rounds in [*range(1, 70), 130, 300, 1999]:
        numbers = [n for n in range(1, rounds + 1) if is_rated(n) or n == rounds]
        assert min(rounds, 10) <= len(numbers) <= 45
        if rounds >= 40:
            assert sum(rating_games(n, 2000 * n, 200) for n in numbers) < 0.08 * 2000 * rounds


def simulated_rating(random, strength, rounds):
    ratings = [Rating(1)]
    for number in filter(is_rated, range(2, rounds + 1)):
        (anchor,) = (each for each in ratings if each.round == anchor_round(ratings, number))
        games = rating_games(number, 1000 * number, 200)
        chance = 1 / (1 + 10 ** ((strength(anchor.round) - strength(number)) / 400))
        pairs = 2 * random.binomial(2, chance, games // 2)
        interval = counts_interval(np.bincount(pairs, minlength=5))
        ratings.append(anchor.after_match(number, games, pairs.mean() / 4, interval))
    return ratings[-1]


def test_the_interval_covers_a_known_gain_far_past_any_fixed_opponent():
    random = np.random.default_rng(1)
    ends = [simulated_rating(random, lambda n: 250 * np.log2(n), 64) for _ in range(200)]
    assert 0.92 <= np.mean([end.low <= 1500 <= end.high for end in ends]) <= 0.99
    assert np.mean([end.elo for end in ends]) == pytest.approx(1500, abs=25)


def test_only_a_clear_fall_puts_a_model_behind():
    earlier = [Rating(1), Rating(9, 271, 180, 360), Rating(16, 208, 150, 266)]
    assert not is_behind(Rating(30, 264, 190, 338), earlier)
    assert is_behind(Rating(30, 190, 116, 264), earlier)


def test_a_job_with_no_judges_keeps_its_newest_model_that_is_not_behind(shell):
    status = run(shell)
    lines = rated()
    assert list(lines) == [*range(1, 11), 12, 13]
    assert (lines[1]["elo"], lines[1]["elo_interval"]) == (0, [0, 0])
    anchors = [line["elo_match"]["round"] for line in list(lines.values())[1:]]
    assert anchors == [1, 2, 2, 4, 4, 4, 4, 8, 8, 8, 8]
    ratings = [Rating.of_line(line) for line in lines.values()]
    best = max(r.round for n, r in enumerate(ratings) if not is_behind(r, ratings[:n]))
    assert (status["best_round"], status["elo"]) == (best, lines[13]["elo"])
    assert (
        arrays("runs/job/best.npz")["weights"]
        == arrays(f"runs/job/checkpoints/{best:06}.npz")["weights"]
    )
    assert list(status["scores"]) == ["random", "heuristic"]
    assert "Elo against the run's first model: " in shell("status", "runs/job").out


def test_rating_changes_no_training_and_can_be_turned_off(shell):
    run(shell, "budget.rounds=4")
    status = run(shell, "budget.rounds=4", "evaluate.elo.games=0", out="plain")
    assert (status["elo"], status["best_round"], rated("plain")) == (None, 4, {})
    assert outcome("plain")[0] == outcome("runs/job")[0]


def test_a_raised_budget_and_a_failed_rating_give_the_same_curve(shell, monkeypatch):
    def fail(*arguments):
        raise KinrowError("cut short")

    run(shell, "evaluate.against=[]", out="straight")
    run(shell, "evaluate.against=[]", "budget.rounds=7")
    with monkeypatch.context() as patch:
        patch.setattr(Scorer, "match", fail)
        assert shell("run", "job.yaml", "--set=evaluate.against=[]").status == 1
    run(shell, "evaluate.against=[]")
    assert outcome("runs/job") == outcome("straight")


@pytest.mark.parametrize("budget", ["{games: 420}", "{time: 50ms}"])
def test_the_last_round_of_any_budget_is_rated_and_scored(shell, budget):
    run(shell, f"budget={budget}")
    assert metrics("runs/job")[-1].keys() >= {"elo", "scores"}


def test_a_lost_anchor_is_replaced_or_else_named(shell):
    run(shell, "budget.rounds=6")
    Path("runs/job/checkpoints/000004.npz").write_text("damaged")
    run(shell, "budget.rounds=7")
    assert rated()[7]["elo_match"]["round"] == 6
    run(shell, "budget.rounds=11", "evaluate.elo.games=0")
    for number in saved_rounds("runs/job")[:-1]:
        Path(f"runs/job/checkpoints/{number:06}.npz").unlink()
    assert "starts again from 0 at round 12" in shell("run", "job.yaml").err
    assert (rated()[12]["elo"], rated()[13]["elo_match"]["round"]) == (0, 12)


@pytest.mark.parametrize(
    ("setting", "best_by"),
    [("seed=0", "elo"), ("evaluate.against=[]", "elo"), ("evaluate.against=random", "score")],
)
def test_named_judges_choose_the_best_model(shell, setting, best_by):
    job = shell.json("check", write_job(JOB), "--set", setting)
    assert job["evaluate"]["best_by"] == best_by


def test_a_run_from_before_ratings_chooses_as_it_did(shell):
    shutil.copytree(FIXTURES / "format1/table", "old")
    text = Path("old/job.yaml").read_text()
    Path("old/job.yaml").write_text(text.replace("  against:\n  - random\n", "  against: []\n"))
    status = shell.json("run", "old/job.yaml", "--out", "old", "--set=budget.rounds=6")
    assert (status["scores"], status["best_round"]) == ({}, 6)
    assert (list(rated("old")), rated("old")[2]["elo"]) == ([2, 3, 4, 5, 6], 0)
    assert "best_by: score" in Path("old/job.yaml").read_text()


def test_cpu_seconds_count_the_workers_and_carry_on(shell):
    job = ["run", write_job(), "--workers=2", "--set=evaluate.games=600"]
    before = os.times()
    status = shell.json(*job, "--set=budget.rounds=2")
    own, workers = (sum(os.times()[n : n + 2]) - sum(before[n : n + 2]) for n in (0, 2))
    assert workers / 4 < status["cpu_seconds"] < own + workers + 0.05
    shell.json(*job, "--set=budget.rounds=3")
    totals = [line["cpu_seconds"] for line in metrics("runs/job")]
    assert 0 < totals[0] < totals[1] < totals[2]


def test_the_options_of_the_rated_player_are_checked_first(shell):
    job = ["run", write_job(JOB), "--set=evaluate.elo.player=depht=2"]
    assert "evaluate.elo.player" in shell.refusal(*job)
