"""A job gives its models the search that suits them."""

import pytest

import kinrow
from tests.runs.support import write_job
from tests.support import arrays

JOB = """\
game: go:5
learner: {kind: valuenet, games: 10, player: nodes=30}
player_defaults: search=mcts,playouts=guided
budget: {rounds: 3}
evaluate: {against: [random], games: 2, player: nodes=9}
"""


def test_its_models_carry_it_and_its_training_ignores_it(shell):
    job = ["run", write_job(JOB), "--workers=1"]
    shell.json(*job, "--out=plain", "--set=player_defaults=''")
    shell.json(*job, "--out=run", "--set=budget.rounds=1")
    shell.json(*job, "--out=run")
    assert arrays("run/latest.npz")["weights"] == arrays("plain/latest.npz")["weights"]
    game = kinrow.game("go:5")
    for path in ("run", "run/latest.npz", "run/checkpoints/000002.npz"):
        assert kinrow.player(f"{path}:time=1s", game).settings.method == "mcts"
    assert kinrow.player("plain:time=1s", game).settings.method == "full"


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("player_defaults=time=1s", "time is a limit"),
        ("player_defaults=serach=mcts", "serach"),
        ("learner={kind: table}", "a table model carries no search"),
    ],
)
def test_what_a_model_cannot_carry_is_refused(shell, setting, message):
    small = ["--set=game=tictactoe", "--set=player_defaults=search=mcts"]
    refusal = shell.refusal("run", write_job(JOB), *small, "--set", setting)
    assert "player_defaults" in refusal
    assert message in refusal
