"""What a released kinrow stored must keep opening. Never regenerate these fixtures."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import kinrow
from tests.runs.support import skip_slow_output
from tests.runs.test_tournaments import saved_games
from tests.support import FIXTURES, arrays, metrics

EXPECTED = {
    f"{path.parent.name}/{name}": expected
    for path in sorted(FIXTURES.glob("format*/expected.json"))
    for name, expected in json.loads(path.read_text()).items()
}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_stored_model_scores_as_it_did(name):
    game = kinrow.game(EXPECTED[name]["game"])
    searcher = kinrow.player(FIXTURES / name, game).searcher
    for moves, score in EXPECTED[name]["scores"].items():
        position = game.after(moves).position
        if name == "format1/table":  # it weighs moves, not positions
            assert searcher.choose(position, 0).score == score
        else:
            assert searcher.evaluate(position) == score


@pytest.mark.parametrize("name", EXPECTED)
def test_a_stored_run_reports_and_carries_on(shell, name, monkeypatch):
    skip_slow_output(monkeypatch, charts=name == "format1/supervised")
    shutil.copytree(FIXTURES / name, "run")
    status, before = shell.json("status", "run"), metrics("run")
    assert (status["status"], status["rounds"]) == ("finished", len(before))
    longer = f"--set=budget.rounds={len(before) + 1}"
    assert shell("run", "run/job.yaml", "--out", "run", longer, "--quiet") == (0, "", "")
    assert metrics("run")[:-1] == before


def scores(status):
    kept = ("player", "score", "interval", "games", "distinct_games", "nodes")
    return [{key: row[key] for key in kept} for row in status["standings"]]


def test_a_format_1_tournament_reports_and_carries_on(shell, monkeypatch):
    skip_slow_output(monkeypatch)
    shutil.copytree(FIXTURES / "format1/tournament", "run")
    before = arrays("run/results.npz")
    assert [each["score"] for each in shell.json("status", "run")["standings"]] == [1, 0]
    for games in (4, 6):  # the second start reads what the first has converted
        more = f"--set=tournament.games={games}"
        longer = shell.json("run", "run/job.yaml", "--out", "run", more)
        assert longer["games"] == longer["standings"][0]["games"] == games
    for name in ("winners", "digests"):
        assert saved_games("run", name).tobytes().startswith(before[name][1])
    assert not Path("run/results.npz").exists()


def test_a_format_1_tournament_of_several_pairings_converts_whole(shell, monkeypatch):
    skip_slow_output(monkeypatch)
    shutil.copytree(FIXTURES / "format2", ".", dirs_exist_ok=True)
    shutil.copytree("tournament", "old", ignore=shutil.ignore_patterns("parts", "kinrow.json"))
    with np.load("old/results.npz") as file:
        stored = dict(file)
    header = {"format": 1, "progress": json.loads(stored["header"].tobytes())["progress"]}
    stored["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    for name, dtype in (("winners", np.int8), ("digests", np.uint64)):
        stored[name] = np.fromfile(f"tournament/parts/{name}.part", dtype).reshape(4, 3).T
    np.savez("old/results.npz", **stored)
    converted, native = (
        shell.json("run", f"{run}/job.yaml", "--out", run, "--set=tournament.games=6")
        for run in ("old", "tournament")
    )
    assert scores(converted) == scores(native)
    for name in ("winners", "digests"):
        assert saved_games("old", name).tolist() == saved_games("tournament", name).tolist()


def test_format_2_runs_carry_on_and_know_their_models(shell, monkeypatch):
    skip_slow_output(monkeypatch)
    shutil.copytree(FIXTURES / "format2", ".", dirs_exist_ok=True)
    tournament = ["run", "tournament/job.yaml", "--out", "tournament", "--quiet"]
    before = scores(shell.json("status", "tournament"))
    Path("tournament/status.json").unlink()
    assert scores(shell.json(*tournament)) == before
    assert shell(*tournament, "--set=tournament.games=6") == (0, "", "")
    longer = ["--set=budget.rounds=2", "--set=evaluate.against=[]"]
    assert shell.json("run", "table/job.yaml", "--out", "table", *longer)["games"] == 10
    assert "table changed since" in shell.refusal(*tournament, "--set=tournament.games=8")


def test_a_run_whose_sections_lost_their_defaults_carries_on(shell, monkeypatch):
    skip_slow_output(monkeypatch)
    shutil.copytree(FIXTURES / "format2/partial-sections", "run")
    command = ["run", "run/mine.yaml", "--out=run", "--set=learner.mutation={sigma: 0.2}"]
    for rounds in (2, 3):
        assert shell.json(*command, f"--set=budget.rounds={rounds}")["rounds"] == rounds
    learner = json.loads(Path("run/kinrow.json").read_text())["job"]["learner"]
    assert (learner["network"]["hidden"], learner["mutation"]["probability"]) == ([64], 1)


def test_a_key_of_format_1_is_unknown_outside_its_run(shell):
    shutil.copy(FIXTURES / "format1/tuples/job.yaml", ".")
    assert "learner.rate: unknown key" in shell.refusal("check", "job.yaml")


def test_a_line_networks_policy_loss_has_one_name_in_a_stored_run():
    (row,) = kinrow.table(FIXTURES / "format1/linenet")
    assert row["policy_loss"] == metrics(FIXTURES / "format1/linenet")[0]["surprise"]
    assert "surprise" not in row


@pytest.mark.parametrize("name", ["recorded-tournament", "forfeited-tournament"])
def test_a_format_2_tournament_keeps_its_table_and_ends_as_a_new_one_does(shell, name, monkeypatch):
    skip_slow_output(monkeypatch)
    shutil.copytree(FIXTURES / "format2" / name, "run")
    before = shell.json("status", "run")["standings"]
    Path("run/status.json").unlink()
    job = ["run", "run/job.yaml", "--workers=1"]
    assert shell.json(*job, "--out=run")["standings"] == before
    assert not Path("run/parts").exists()
    longer = shell.json(*job, "--out=run", "--set=tournament.games=6")
    written = [path.read_text() for path in Path().glob("games.txt")]
    whole = shell.json(*job, "--out=new", "--set=tournament.games=6")
    assert scores(longer) == scores(whole)
    assert [row["forfeits"] for row in longer["standings"]] == [
        r["forfeits"] for r in whole["standings"]
    ]
    assert written == [path.read_text() for path in Path().glob("games.txt")]


def test_damage_to_a_format_2_tournament_is_named_and_changes_nothing(shell):
    shutil.copytree(FIXTURES / "format2/forfeited-tournament", "run")
    Path("run/parts/digests.part").write_bytes(bytes(48))
    failed = shell("run", "run/job.yaml", "--out=run", "--set=tournament.games=4")
    assert (failed.status, "digests.part is damaged" in failed.err) == (1, True)
    assert Path("run/results.npz").exists() and not Path("run/games.journal").exists()


def test_a_format_2_match_carries_on(shell):
    shutil.copytree(FIXTURES / "format2/match", "saved")
    before = json.loads(Path("saved/result.json").read_text())
    match = ["match", "connect4", "heuristic:depth=1,epsilon=0.3", "random", "--workers=1"]
    assert shell.json(*match, "--games=6", "--out=saved")["plies"] == before["plies"]
    assert "seed (0 there, 1 here)" in shell.refusal(*match, "--seed=1", "--out=saved")
    assert shell.json(*match, "--out=saved")["plies"] == shell.json(*match)["plies"]


@pytest.mark.parametrize(
    ("name", "key", "value"), [("tuples", "shapes", "walks"), ("linenet", "buffer_growth", None)]
)
def test_a_run_keeps_the_default_that_it_began_with(shell, monkeypatch, name, key, value):
    skip_slow_output(monkeypatch)
    shutil.copytree(FIXTURES / "format1" / name, "run")
    assert shell.json("run", "run/job.yaml", "--out=run", "--set=budget.rounds=2")["rounds"] == 2
    assert json.loads(Path("run/kinrow.json").read_text())["job"]["learner"][key] == value


@pytest.mark.parametrize("has_manifest", [True, False])
def test_a_wide_run_goes_on_overlapping_as_it_began(shell, monkeypatch, has_manifest):
    skip_slow_output(monkeypatch)
    shutil.copytree(FIXTURES / "format2/wide-patterns", "run")
    if not has_manifest:
        Path("run/kinrow.json").unlink()
    for rounds in (2, 3):
        command = ["run", "run/mine.yaml", "--out=run", f"--set=budget.rounds={rounds}"]
        assert shell.json(*command)["rounds"] == rounds
    assert json.loads(Path("run/kinrow.json").read_text())["job"]["learner"]["parallel"]["overlap"]
