"""What a released kinrow stored must keep opening. Never regenerate these fixtures."""

import json
import shutil

import pytest

import kinrow
from tests.support import FIXTURES, metrics

EXPECTED = json.loads((FIXTURES / "format1/expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_a_format_1_model_scores_as_it_did(name):
    game = kinrow.game(EXPECTED[name]["game"])
    searcher = kinrow.player(FIXTURES / "format1" / name, game).searcher
    for moves, score in EXPECTED[name]["scores"].items():
        position = game.after(moves).position
        if name == "table":  # it weighs moves, not positions
            assert searcher.choose(position, 0).score == score
        else:
            assert searcher.evaluate(position) == score


@pytest.mark.parametrize("name", EXPECTED)
def test_a_format_1_run_reports_and_carries_on(shell, name):
    shutil.copytree(FIXTURES / "format1" / name, "run")
    status = shell.json("status", "run")
    assert (status["status"], status["rounds"]) == ("finished", 1)
    before = metrics("run")
    resumed = shell("run", "run/job.yaml", "--out", "run", "--set", "budget.rounds=2", "--quiet")
    assert resumed == (0, "", "")
    assert metrics("run")[:1] == before
    assert len(metrics("run")) == 2


def test_a_format_1_tournament_reports_and_carries_on(shell):
    shutil.copytree(FIXTURES / "format1/tournament", "run")
    assert [each["score"] for each in shell.json("status", "run")["standings"]] == [1, 0]
    longer = shell.json("run", "run/job.yaml", "--out", "run", "--set", "tournament.games=4")
    assert longer["games"] == 4
