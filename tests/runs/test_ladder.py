"""The Elo of a run against its own earlier models."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from kinrow.common.errors import KinrowError
from kinrow.native.search import SearchSettings
from kinrow.runs.rating import Rater, repeatable_options
from kinrow.stats.ladder import Rating, is_behind
from tests.runs.support import skip_slow_output, write_job
from tests.support import FIXTURES, arrays, metrics, outcome, saved_rounds

JOB = """\
game: connect4:5x4
learner: {kind: tuples, tuples: 6, cells: 4, games: 40, player: "depth=1,epsilon=0.1", variety: 0,
  discount: 0.995, decay_rounds: 30}
budget: {rounds: 13}
evaluate: {games: 8, player: depth=1}
checkpoints: {keep: 1}
"""


def run(shell, *settings, out="runs/job"):
    overrides = [f"--set={each}" for each in settings]
    return shell.json("run", write_job(JOB), "--workers=1", "--out", out, *overrides)


def rated(folder="runs/job"):
    return {line["round"]: line for line in metrics(folder) if "elo" in line}


def opponents(line, key="elo_matches"):
    return [match["round"] for match in line[key]]


def games(line, key="elo_matches"):
    return sum(match["games"] for match in line.get(key, ()))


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
        patch.setattr(Rater, "_play", fail)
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
    assert opponents(rated()[7]) == [2, 1]
    for number in (1, 2):
        Path(f"runs/job/checkpoints/{number:06}.npz").unlink()
    run(shell, "budget.rounds=8")
    assert opponents(rated()[8]) == [7]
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


def test_a_model_plays_recent_and_early_anchors_and_earlier_lines_are_revised(shell):
    run(shell, "budget.rounds=2", "evaluate.elo.games=200")
    first = rated()[2]
    run(shell, "budget.rounds=20", "evaluate.elo.games=200")
    lines = rated()
    assert opponents(lines[20]) == [16, 8, 4, 2, 1]
    assert {games(line) for line in list(lines.values())[1:]} == {200}
    assert np.ptp(lines[2]["elo_interval"]) < np.ptp(first["elo_interval"])
    assert lines[2]["elo_matches"] == first["elo_matches"]


def test_the_end_of_an_earlier_budget_changes_no_later_rating(shell):
    run(shell, "evaluate.against=[]", out="straight")
    run(shell, "evaluate.against=[]", "budget.rounds=11")
    run(shell, "evaluate.against=[]")
    lines = rated()
    assert games(lines.pop(11), "elo_final_matches") > 0
    for number, line in rated("straight").items():
        assert Rating.of_line(lines[number]) == Rating.of_line(line)


def test_a_stop_in_the_final_matches_changes_nothing(shell, monkeypatch):
    def fail(*arguments):
        raise KinrowError("cut short")

    run(shell, "budget.rounds=5", out="straight")
    with monkeypatch.context() as patch:
        patch.setattr(Rater, "finish", fail)
        assert shell("run", "job.yaml", "--set=budget.rounds=5").status == 1
    shell.json("run", "job.yaml", "--set=budget.rounds=5", "--workers=2")
    assert outcome("runs/job") == outcome("straight")
    assert 1 in opponents(rated()[5], "elo_final_matches")


def test_a_dearer_search_gets_fewer_games(shell):
    totals = []
    for player in ("depth=1", "depth=4"):
        settings = "budget.rounds=3", "learner.games=4000", f"evaluate.player={player}"
        run(shell, *settings, out=player[-1])
        lines = rated(player[-1]).values()
        assert [line.get("elo_player") for line in lines] == [None, player, player]
        totals.append(sum(games(line) + games(line, "elo_final_matches") for line in lines))
    assert 0.03 * 12_000 < totals[0] < 0.08 * 12_000
    assert totals[1] < totals[0] / 3


@pytest.mark.parametrize(
    ("settings", "player"),
    [
        (["evaluate.player=sims=300"], "depth=1"),
        (["evaluate.player=sims=300", "evaluate.elo.player=depth=3"], "depth=3"),
        (["evaluate.player=time=1ms", "evaluate.elo.games=2"], "nodes=1000,reductions=on"),
        (["evaluate.move_time=1ms", "evaluate.elo.games=2"], "depth=1,nodes=1000"),
    ],
)
def test_a_slow_or_timed_search_has_a_stand_in(shell, settings, player):
    overrides = [f"--set={each}" for each in (*settings, "budget.rounds=3", "evaluate.against=[]")]
    done = shell("run", write_job(JOB), "--workers=1", *overrides)
    assert rated()[3]["elo_player"] == player
    assert done.err.count("too slow") == (player == "depth=1")


def test_a_run_of_few_slow_games_plays_few_rating_games(shell):
    learner = "{kind: alphazero, network: {channels: 16, blocks: 1}, self_play: {games: 8}}"
    settings = "budget.rounds=3", "evaluate={games: 200, against: [], player: sims=64}"
    run(shell, "game=tictactoe", f"learner={learner}", *settings)
    lines = rated()
    assert (games(lines[2]), games(lines[3]), lines[3]["elo_player"]) == (32, 8, "sims=64")


def test_a_tree_search_on_a_clock_gets_no_limit_of_nodes():
    search = SearchSettings("mcts", seconds=0.1, threads=2)
    assert repeatable_options("Time = 100ms, search=mcts,threads=2,", search) == "search=mcts"


def test_a_new_search_leaves_the_curve_so_far(shell):
    run(shell, "budget.rounds=5", "evaluate.elo.games=20")
    before = [Rating.of_line(line) for line in rated().values()]
    run(shell, "budget.rounds=7", "evaluate.elo.games=20", "evaluate.player=depth=2")
    lines = rated()
    assert [Rating.of_line(line) for line in lines.values()][:5] == before
    assert (lines[7]["elo_player"], opponents(lines[7])) == ("depth=2", [6, 5])


def test_a_stored_curve_is_kept_and_carried_on(shell):
    run(shell, "budget.rounds=3", "evaluate.elo.games=0")
    # Give the run the ratings that format 2 would have stored.
    curve = [[1, 0.0, 0.0, 0.0], [2, 300.0, 210.0, 420.0], [3, 500.0, 380.0, 640.0]]
    stored = metrics("runs/job")
    for line, (number, elo, *interval) in zip(stored, curve, strict=True):
        line |= {"elo": elo, "elo_interval": interval}
        line |= {"elo_match": {"round": number - 1, "games": 64, "score": 0.8}} if elo else {}
    Path("runs/job/metrics.jsonl").write_text("".join(json.dumps(line) + "\n" for line in stored))
    with np.load(path := "runs/job/checkpoints/000003.npz") as file:
        saved = dict(file)
    header = json.loads(saved["header"].tobytes())
    header["progress"]["ratings"] = curve[:2]
    del header["progress"]["search"]
    np.savez(path, **saved | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    status = run(shell, "budget.rounds=5", "evaluate.elo.games=200")
    assert metrics("runs/job")[:3] == stored
    assert opponents(rated()[5]) == [4, 3]
    assert 400 < status["elo"] < 700
    assert status["elo_interval"][0] < status["elo"] - 120


def test_a_run_that_has_stopped_gaining_says_so(shell, monkeypatch):
    skip_slow_output(monkeypatch)
    frozen = "--set=learner.learning_rate=0.000001", "--set=evaluate.elo.games=4000"
    job = "run", write_job(JOB), "--workers=1", *frozen
    assert "stopped gaining" not in "".join(shell(*job, "--set=budget.rounds=14")[1:])
    done = shell(*job, "--set=budget.rounds=20")
    assert (done.err.count("stopped gaining"), done.out.count("stopped gaining")) == (1, 1)
    assert "stopped gaining" in shell("status", "runs/job").out
    shell("report", "runs/job")
    assert "stopped gaining" in Path("runs/job/report.html").read_text()
    status = shell.json("status", "runs/job")
    low, high = status["elo_per_doubling_interval"]
    assert (status["stopped_gaining"], low < status["elo_per_doubling"] < high < 20) == (True, True)
