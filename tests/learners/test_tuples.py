from pathlib import Path

import numpy as np
import pytest

import kinrow
from kinrow.core.play import Batch
from kinrow.core.tuples import TupleRule, train_tuples
from kinrow.models import files
from kinrow.models.patterns import PatternModel
from kinrow.models.shapes import Geometry
from kinrow.players.names import model_player
from tests.learners.test_conformance import new_learner, train
from tests.strategies import random_patterns


def test_the_steps_of_one_game_by_hand():
    """Two columns of one cell, where nobody can win: one position is learnt, and it is a draw."""
    game = kinrow.game("mnk:2x1,k=2,gravity=on")
    geometry = Geometry(game, (((0, 0),),), fixed=True, playable=True)
    strategy = model_player(PatternModel.blank(geometry), "depth=1").strategy
    learnt = np.zeros((4, 2, 3), np.float32)
    learnt[[1, 3], 1, 0] = 0.25  # the first player's stone, and the playable cell beside it
    tally = train_tuples(game.rules, strategy, learnt, TupleRule(0.1, 0.5, 1), Batch(1, 0, 1))
    value = np.tanh(0.5)
    error = -value * (1 - value**2)
    expected = np.zeros_like(learnt)
    expected[[1, 3], 1] = 0.25 + 0.1 * 0.997 * error, error, -error
    assert tally == pytest.approx((value**2, 1))
    assert learnt == pytest.approx(expected)


def test_it_learns_a_small_game_as_the_solver_plays_it():
    learner = new_learner("connect4:4x4,k=3", "kind: tuples, tuples: 12, cells: 5, games: 3000")
    train(learner, [1, 2, 3])
    player = model_player(learner.model(), "depth=1,quiescence=off")
    result = kinrow.match(learner.game, player, "perfect", games=100, opening_plies=0, workers=1)
    assert result.as_first.wins == 50


def test_a_model_is_taken_over_as_it_is():
    model = random_patterns(kinrow.game("connect4"), 1, fixed=True)
    learner = new_learner("connect4", "kind: tuples, games: 20, rate: 0")
    learner.start_from(model)
    train(learner, [1])
    files.save(Path("model.npz"), learner.model(), {})
    loaded = files.load_model(Path("model.npz"))
    assert loaded.geometry == model.geometry
    assert loaded.weights == pytest.approx(model.weights)


def test_what_does_not_fit_is_refused():
    with pytest.raises(kinrow.InputError, match="it needs a game with gravity"):
        new_learner("gomoku", "kind: tuples")
    plain, playable = (random_patterns(kinrow.game("connect4"), seed) for seed in (0, 1))
    for settings, model in (("kind: tuples", plain), ("kind: forest, woods: 3", playable)):
        with pytest.raises(kinrow.InputError, match="playable cells"):
            new_learner("connect4", settings).start_from(model)
