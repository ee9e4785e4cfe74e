from pathlib import Path

import numpy as np
import pytest

import kinrow
from kinrow.arena.ratings import ratings
from tests.support import SMALL_JOB, metrics, write_job

JOB = """\
game: connect4
seed: 2
tournament:
  players: [random, "heuristic:depth=1,quiescence=off", "heuristic:depth=4"]
  games: 40
  games_a_round: 10
"""


def without_times(standings):
    return [{key: row[key] for key in row if "seconds" not in key} for row in standings]


def test_a_round_robin_ranks_its_players(shell):
    done = shell("run", write_job(JOB))
    status = shell.json("status", "runs/job")
    assert (done.status, status["status"], status["games"]) == (0, "finished", 120)
    deep, shallow, chance = status["standings"]
    assert [deep["player"], chance["player"]] == ["heuristic:depth=4", "random"]
    assert deep["elo_interval"][0] > shallow["elo_interval"][1]
    assert deep["against"][shallow["player"]] == 1 - shallow["against"][deep["player"]]
    assert (shallow["depth"], deep["nodes"] > 20 * shallow["nodes"]) == (1, True)
    assert deep["longest_move_seconds"] > deep["move_seconds"] > 0
    for page in (done.out, Path("runs/job/report.html").read_text()):
        assert "heuristic:depth=4" in page


def test_it_resumes_to_the_same_result_with_any_workers():
    whole = kinrow.run(write_job(JOB), out="whole", workers=1)
    kinrow.run("job.yaml", out="parts", settings={"budget.rounds": 1}, workers=2)
    parts = kinrow.run("job.yaml", out="parts", workers=3)
    assert without_times(parts.standings) == without_times(whole.standings)
    assert [line["games"] for line in metrics("parts")] == [30, 60, 90, 120]


def test_a_gauntlet_sweeps_its_depth(shell):
    job = JOB.replace(
        ', "heuristic:depth=1,quiescence=off", "heuristic:depth=4"', ", heuristic, mcts"
    )
    job += "  form: gauntlet\nsweep:\n  tournament.options: [depth=1, depth=3]\n"
    runs = shell("run", write_job(job), "--set=tournament.games=4", "--json").records()
    rows = [next(r for r in run["standings"] if r["player"] == "heuristic") for run in runs]
    assert [list(row["against"]) for row in rows] == [["random"]] * 2
    assert rows[0]["depth"] == 1 < rows[1]["depth"]
    assert "Nodes a move" in Path("runs/job/report.html").read_text()


def test_it_trains_its_model_first(shell):
    write_job(SMALL_JOB, "small.yaml")
    job = "{game: 'mnk:6,k=4', tournament: {train_first: small.yaml, games: 20, players: "
    run = shell("run", write_job(job + "[runs/small, random]}}"), "--json").records()[-1]
    assert run["standings"][0]["player"] == "runs/small"


@pytest.mark.parametrize(
    ("players", "message"),
    [
        ("[random, heuristic, runs/none]", "no model file or run directory"),
        ("[random, 'heuristic:depth=99']", "64"),
        ("[random, RANDOM]", "listed twice"),
        ("[random]", "2 to 100"),
        ("[random, 'gtp:cat']", "GTP is for Go and Othello"),
    ],
)
def test_every_player_is_checked_before_the_first_game(shell, players, message):
    assert message in shell.refusal("run", write_job(JOB), f"--set=tournament.players={players}")
    assert not Path("runs/job/metrics.jsonl").exists()


@pytest.mark.parametrize("draws", [0, 0.5])
def test_elo_intervals_cover_the_truth(draws):
    chance, covered = np.random.default_rng(1), []
    meetings = [(a, b) for a in range(5) for b in range(a)]
    for _ in range(300):
        truth = chance.normal(0, 120, 5)
        counts = []
        for a, b in meetings:
            score = 1 / (1 + 10 ** ((truth[b] - truth[a]) / 400))
            drawn = 2 * draws * min(score, 1 - score)
            points = chance.choice(3, (50, 2), p=[1 - score - drawn / 2, drawn, score - drawn / 2])
            counts.append(np.bincount(points.sum(axis=1), minlength=5))
        elos, margins = ratings(5, meetings, np.array(counts))
        covered += list(np.abs(elos - (truth - truth.mean())) <= margins)
    assert 0.93 < np.mean(covered) < 0.975
