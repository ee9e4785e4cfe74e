"""A metric is null where nothing was measured, and a run that diverges fails."""

import json
import warnings
from pathlib import Path

import pytest

import kinrow
from kinrow.common.errors import KinrowError
from tests.learners.support import job_text, new_learner, train
from tests.support import write_job

RANDOM_PLAY = "self_play: {games: 5, player: epsilon=1}"
EXPLOSIVE = "optimiser: {method: sgd, learning_rate: 90, weight_decay: 1}"


@pytest.mark.parametrize(
    ("settings", "unmeasured"),
    [
        ("kind: supervised, games: 9, test_share: 0", {"test_error"}),
        ("kind: supervised, games: 9, test_share: 1", {"error"}),
        ("kind: supervised, games: 9, model: patterns, test_share: 0", {"test_error"}),
        ("kind: supervised, games: 9, model: patterns, epsilon: 1", {"error", "test_error"}),
        ("kind: valuenet, games: 9, targets: {subsample: 0}", {"cost"}),
        (f"kind: patterns, {RANDOM_PLAY}", {"error"}),
        (f"kind: forest, {RANDOM_PLAY}", {"error", "fitness", "mean_fitness"}),
        (f"kind: linenet, samples: 4, {RANDOM_PLAY}", {"error", "policy_loss"}),
        ("kind: tuples, tuples: 2, cells: 2, games: 5, player: epsilon=1", {"error"}),
        (
            "kind: forest, leaves: id3, mutations: replace, cells: 2, trees: {seed_games: 1}",
            {"error", "fitness", "mean_fitness"},
        ),
    ],
)
def test_an_error_on_no_positions_is_null(settings, unmeasured):
    game = "connect4:4x4,k=3" if "tuples" in settings else "tictactoe"
    for report in train(new_learner(game, settings), [1, 2]):
        assert {name for name, value in report.metrics.items() if value is None} == unmeasured


def test_a_test_set_that_takes_every_position_is_warned_of():
    (report,) = train(new_learner("tictactoe", "kind: supervised, games: 9, test_share: 1"), [1])
    assert "no position is left to learn from" in report.warning


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("valuenet", "games: 9, descent: {batch_size: 9}"),  # huge weights, but finite
        ("valuenet", "games: 60, descent: {batch_size: 1}"),
        ("supervised", "games: 60, descent: {batch_size: 1}"),
        ("qnet", "games: 60, batch_size: 1"),
        ("linenet", "samples: 30, batch_size: 1, self_play: {games: 5}"),
        ("neuroevolution", "mutants: 1, games: 2"),
    ],
)
def test_a_learner_that_diverges_says_so_and_nothing_else(kind, settings):
    learner = new_learner("tictactoe", f"kind: {kind}, {settings}, {EXPLOSIVE}")
    with warnings.catch_warnings(action="error"), pytest.raises(KinrowError, match="has diverged"):
        train(learner, [1])


def test_a_run_that_diverges_fails_and_writes_no_nan(shell):
    job = write_job(job_text("tictactoe", f"kind: valuenet, games: 400, {EXPLOSIVE}", "rounds: 3"))
    done = shell("run", job, "--out", "run", "--workers", 1, "--json")
    assert done.status == 1
    assert "learner.optimiser.learning_rate" in done.err
    assert json.loads(Path("run/status.json").read_text())["status"] == "failed"
    assert not any("NaN" in path.read_text() for path in Path("run").glob("*.json*"))


def test_a_metric_that_is_not_finite_ends_the_run():
    class Diverging:
        def play_round(self, this):
            yield []
            return {"error": None, "cost": float("inf")}

    with pytest.raises(KinrowError, match="its cost is inf") as raised:
        train(Diverging(), [1])
    assert not isinstance(raised.value, kinrow.InputError)
