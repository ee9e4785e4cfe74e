import numpy as np
import pytest
from hypothesis import given, settings

import kinrow
from tests.reference.ants import heuristic
from tests.strategies import ants_games, ants_positions, play_and_take_back, seeds

FED = kinrow.game("ants:food=11111111")


@settings(max_examples=30)
@given(ants_games, seeds)
def test_rules_match_the_reference(reference, seed):
    play_and_take_back(reference, seed)


@pytest.mark.parametrize("game", [FED, kinrow.game("ants:food=00000000")])
def test_perft_has_its_published_counts(game):
    counts = [7, 49, 392, 3136, 28560, 260100, 2558486, 25107146]
    assert [game.start().position.perft(depth) for depth in range(1, 9)] == counts


@given(ants_positions)
def test_the_heuristic_is_the_published_evaluation(position):
    state, reference = position
    searcher = kinrow.player("heuristic", state.game).searcher
    assert searcher.evaluate(state.position) == heuristic(reference)


def test_half_the_squares_have_food_and_half_the_food_scores():
    boards = np.array([kinrow.game("ants").start(seed).board() for seed in range(1000)])
    shares = (boards == 3).mean(axis=0)
    assert np.count_nonzero(shares) == np.count_nonzero(shares[5:7]) == 8
    assert np.abs(shares[shares > 0] - 0.5).max() < 0.06
    scores = [FED.after("a10-b9 b3-a4 b9-a8 a4-b5 a8-b7", seed).score() for seed in range(1000)]
    assert set(scores) == {0, 1}
    assert abs(np.mean(scores) - 0.5) < 0.06


@pytest.mark.parametrize(
    "name", ["heuristic:depth=7", "heuristic:depth=5,search=ordered", "mcts", "heuristic:sims=300"]
)
def test_no_search_sees_how_chance_will_fall(name):
    """The seeds differ only in which food will score, and both sides are about to eat."""
    states = [FED.after("a10-b9 b3-a4 b9-a8 a4-b5", seed) for seed in range(12)]
    searcher = kinrow.player(name, FED).searcher
    found = [searcher.choose(state.position, 1) for state in states]
    assert all(choice == found[0] for choice in found)
    for state in states:
        state.play("a8-b7")
    assert {state.score() for state in states} == {0, 1}


@pytest.mark.parametrize(
    ("moves", "message"),
    [
        ("a10-b9 b3-a4 b9-a8 a4-b5 a8-b7 b5-c6 c10-d9", "a jump is compulsory"),
        ("b11-a10", "no ant can move that way"),
        ("a10-a9", "not a move of ants"),
        ("pass", "only with no other move"),
    ],
)
def test_a_bad_move_is_refused_with_its_reason(moves, message):
    with pytest.raises(ValueError, match=message):
        FED.after(moves)
