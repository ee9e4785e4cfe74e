import json
import os
import re
from pathlib import Path

import numpy as np
import pytest

import kinrow
from kinrow.arena.scoreboard import half_points
from kinrow.stats.ratings import ratings
from kinrow.store.journal import Journal
from tests.arena.intervals import interval
from tests.runs import support
from tests.runs.support import write_job
from tests.support import contents, metrics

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


SMALL = "{game: tictactoe, tournament: {players: [random, heuristic], games: 400}}"


def test_a_round_writes_only_what_it_adds():
    kinrow.run(write_job(SMALL), "run", settings={"budget.rounds": 1}, workers=1)
    before = contents("run")
    kinrow.run("job.yaml", "run", workers=1)
    after = contents("run")
    journal = Path("run/games.journal")
    assert after[journal].startswith(before[journal])
    assert len(after[journal]) < 21 * len(before[journal])


def saved_games(folder, name):
    entries = Journal(Path(folder, "games.journal")).entries()
    return np.concatenate([getattr(entry.records, name) for entry in entries])


def test_a_round_that_was_not_saved_whole_is_replaced_and_damage_is_named(shell):
    job = write_job(JOB)
    whole = kinrow.run(job, "whole", settings={"budget.rounds": 3}, workers=1)
    kinrow.run(job, "run", settings={"budget.rounds": 2}, workers=1)
    journal = Path("run/games.journal")
    for name in ("samples.json", "status.json"):
        os.truncate(Path("run", name), 30)
    assert shell.json("status", "run")["games"] == 60
    os.truncate(journal, journal.stat().st_size - 5)  # in the last pairing of round 2
    resumed = kinrow.run(job, "run", settings={"budget.rounds": 3}, workers=1)
    assert without_times(resumed.standings) == without_times(whole.standings)
    assert Path("run/samples.json").read_bytes() == Path("whole/samples.json").read_bytes()
    assert saved_games("run", "digests").tolist() == saved_games("whole", "digests").tolist()
    journal.write_bytes(journal.read_bytes()[:-5] + bytes(5))
    mended = shell("run", job, "--out", "run", "--json")
    assert "games.journal is damaged after round 2" in mended.err
    assert [line["games"] for line in metrics("run")] == [30, 60, 90, 120]


def test_a_book_that_is_played_again_does_not_narrow_the_interval():
    Path("book.txt").write_text("4 4\n3 5\n1 7\n")
    job = JOB.replace("random, ", "").replace("depth=4", "depth=3") + "  openings: book.txt\n"
    status = kinrow.run(write_job(job), workers=1, settings={"tournament.games": 200})
    digests = saved_games("runs/job", "digests")
    row, pairs = status.standings[0], len(np.unique(digests.reshape(-1, 2), axis=0))
    points = half_points(saved_games("runs/job", "winners"))
    assert row["distinct_games"] == len(np.unique(digests)) < 200
    expected = interval(points, min(pairs, row["distinct_games"]))
    assert np.ptp(row["interval"]) == pytest.approx(np.ptp(expected))


def test_a_doubt_about_the_book_is_told_as_the_run_begins(shell):
    Path("book.txt").write_text("Best of the week\n4453\n3344\n")
    job = ["run", write_job(JOB + "  openings: book.txt\n"), "--quiet", "--workers=1"]
    assert "book.txt" in shell(*job, "--set=tournament.games=2").err
    assert shell(*job, "--set=tournament.games=4") == (0, "", "")


def test_a_sample_game_from_a_diagram_is_shown_whole():
    Path("book.obf").write_text("-" * 19 + "X" + "-" * 7 + "XX" + "-" * 6 + "XO" + "-" * 27 + " O;")
    rules = "{players: [random, 'heuristic:depth=1'], games: 2, openings: book.obf}"
    kinrow.run(write_job(f"game: othello\ntournament: {rules}"), workers=1)
    page = Path("runs/job/report.html").read_text()
    (game,) = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])["games"]
    assert (np.count_nonzero(game["start"]), len(game["steps"]) > 8) == (5, True)


@pytest.mark.usefixtures("charts")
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
    write_job(support.JOB, "small.yaml")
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
        ("[random, 'gtp:cat']", "GTP is for Go, Othello and Hex"),
    ],
)
def test_every_player_is_checked_before_the_first_game(shell, players, message):
    assert message in shell.refusal("run", write_job(JOB), f"--set=tournament.players={players}")
    assert not Path("runs/job/metrics.jsonl").exists()


@pytest.mark.parametrize("draws", [0, 0.5])
def test_elo_intervals_cover_the_truth(draws):
    chance, covered = np.random.default_rng(1), []
    pairings = [(a, b) for a in range(5) for b in range(a)]
    for _ in range(300):
        truth = chance.normal(0, 120, 5)
        counts = []
        for a, b in pairings:
            score = 1 / (1 + 10 ** ((truth[b] - truth[a]) / 400))
            drawn = 2 * draws * min(score, 1 - score)
            points = chance.choice(3, (50, 2), p=[1 - score - drawn / 2, drawn, score - drawn / 2])
            counts.append(np.bincount(points.sum(axis=1), minlength=5))
        elos, margins = ratings(5, pairings, np.array(counts))
        covered += list(np.abs(elos - (truth - truth.mean())) <= margins)
    assert 0.93 < np.mean(covered) < 0.975


def test_a_finished_tournament_writes_its_lost_records_again(shell):
    rules = "{players: [random, heuristic], games: 4, records: games.txt}"
    job = ["run", write_job(f"game: tictactoe\ntournament: {rules}"), "--workers=1", "--quiet"]
    shell(*job)
    Path("games.txt").rename("before.txt")
    assert "games.txt is missing, and is written again" in shell(*job).err
    assert Path("games.txt").read_text() == Path("before.txt").read_text()
    assert shell(*job) == (0, "", "")
