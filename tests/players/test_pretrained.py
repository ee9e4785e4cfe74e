import shutil

import pytest

import kinrow
from kinrow.models.files import load_model
from kinrow.players import pretrained
from kinrow.players.names import default_player, model_player
from kinrow.runs.plans import shipped_jobs
from tests.support import FIXTURES


def test_it_is_the_model_named_after_the_games_job(tmp_path, monkeypatch):
    game, run = kinrow.game("othello"), FIXTURES / "format1/othello-patterns"
    monkeypatch.setattr(pretrained, "FOLDER", tmp_path)
    assert default_player(game) == "heuristic"
    with pytest.raises(ValueError, match="for othello; `kinrow run othello-patterns` trains one"):
        kinrow.player("pretrained", game)
    shutil.copy(run / "best.npz", tmp_path / "othello-patterns.npz")
    assert default_player(game) == "pretrained"
    ours, same = (
        kinrow.player(f"{name}:depth=3", game).analyze(game.start()) for name in ("pretrained", run)
    )
    assert (ours.value, ours.depth) == (same.value, 3)


def test_every_job_that_it_names_is_shipped():
    assert pretrained._jobs().keys() <= shipped_jobs().keys()


@pytest.mark.parametrize(
    ("options", "method", "guided"),
    [
        ("time=1s", "mcts", 1),
        ("sims=9", "mcts", 1),
        ("search=mcts,playouts=off", "mcts", 0),
        ("depth=2", "full", 0),
        ("search=alphabeta", "alphabeta", 0),
    ],
)
def test_a_model_carries_its_search_until_another_is_asked_for(options, method, guided):
    model = load_model(FIXTURES / "format1/valuenet")
    model.usual_search = "search=mcts,playouts=guided"
    settings = model_player(model, options).settings
    assert (settings.method, settings.game_options[0]) == (method, guided)
