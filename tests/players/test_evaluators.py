"""The C evaluators against their plain-Python twins."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.players.names import model_player
from tests.reference import mnk_lines, patterns
from tests.strategies import mnk_positions, random_patterns, random_votes, seeds


def static_score(player, state):
    return player.searcher.evaluate(state.position)


@settings(max_examples=400)
@given(mnk_positions())
def test_the_heuristic(position):
    state, reference = position
    assert static_score(kinrow.player("heuristic", state.game), state) == mnk_lines.heuristic(
        reference
    )


@settings(max_examples=200)
@given(mnk_positions(), seeds, st.booleans(), st.booleans())
def test_fitted_patterns(position, seed, fixed, features):
    state, reference = position
    model = random_patterns(state.game, seed, fixed, features)
    weights = np.rint(model.weights[mnk_lines.phase(reference)] * model.scale)
    present = mnk_lines.features(reference) if features else []
    shapes, playable = model.geometry.shapes, model.geometry.playable
    expected = patterns.weight_sum(reference, shapes, fixed, weights, present, playable)
    assert static_score(model_player(model, ""), state) == expected


@settings(max_examples=6)
@given(mnk_positions(sides=(20, 26)), seeds)
def test_threats_on_boards_with_over_32_diagonals(position, seed):
    state, reference = position
    model = random_patterns(state.game, seed, fixed=True)
    weights = np.rint(model.weights[mnk_lines.phase(reference)] * model.scale)
    present = mnk_lines.features(reference)
    shapes, playable = model.geometry.shapes, model.geometry.playable
    expected = patterns.weight_sum(reference, shapes, True, weights, present, playable)
    assert static_score(model_player(model, ""), state) == expected
    expected = np.clip(mnk_lines.heuristic(reference), -1_000_000, 1_000_000)
    assert static_score(kinrow.player("heuristic", state.game), state) == expected


@given(mnk_positions(), seeds)
def test_votes(position, seed):
    state, reference = position
    model = random_votes(state.game, seed)
    expected = patterns.vote_score(
        reference, model.geometry.shapes, list(model.predictions), model.worth, reference.to_move
    )
    score = static_score(model_player(model, ""), state)
    assert score == pytest.approx(expected * model.unit, abs=1)


@pytest.mark.parametrize("weight", [-100, 100])
def test_the_largest_weights_do_not_overflow(weight):
    for name in ("gomoku:26", "connect4:26"):
        game = kinrow.game(name)
        model = random_patterns(game, 1)
        model.weights[:] = weight
        found = model_player(model, "depth=2,quiescence=off").analyze(game.start())
        assert found.value == np.sign(weight) * 0.999
