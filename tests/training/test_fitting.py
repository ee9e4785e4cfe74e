import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.native.play import Batch, Transcripts
from kinrow.players.names import model_player
from kinrow.training.dataset import LabelledGames
from kinrow.training.self_play import Episodes
from kinrow.training.targets import lambda_returns, lambda_targets, q_lambda_returns
from tests.strategies import random_patterns, seeds


def test_lambda_returns_by_hand():
    plies, values, final = np.array([3]), np.array([-0.2, -0.4, -0.8]), np.array([-1.0])
    returns = lambda_returns(plies, values, np.array([1, 1, 1]), final, 0.5)
    assert returns == pytest.approx([-0.425, -0.65, -0.9])
    returns = lambda_returns(plies, values, np.array([1, 0, 1]), final, 0.5)
    assert returns == pytest.approx([-0.2, np.nan, -0.9], nan_ok=True)


def test_a_target_is_for_the_side_to_move_after_each_move():
    episodes = Episodes(kinrow.player("perfect", "mnk:4x3,k=3"), None, Batch(1, 0, 1))
    *targets, last = lambda_targets(episodes, 0.5)
    assert targets == [(-1) ** ply for ply in range(1, len(targets) + 1)]  # the first player wins
    assert np.isnan(last)


@settings(max_examples=30)
@given(st.lists(st.integers(1, 9), min_size=1, max_size=5), st.floats(0, 1), seeds)
def test_the_matrix_form_of_the_return_equals_the_recursion(lengths, decay, seed):
    chance, plies = np.random.default_rng(seed), np.array(lengths)
    values, finals = chance.uniform(-0.9, 0.9, plies.sum()), chance.uniform(-1, 1, len(plies))
    following = np.roll(lambda_returns(plies, values, np.ones(len(values)), finals, decay), -1)
    following[np.cumsum(plies) - 1] = finals
    chains = np.repeat(np.arange(len(plies)), plies)
    assert q_lambda_returns(chains, values, finals, decay) == pytest.approx(following, abs=1e-5)


def test_a_dataset_is_cut_into_batches_of_the_positions_with_targets():
    game, nan = kinrow.game("tictactoe"), np.nan
    plies, moves = np.array([2, 1, 1, 1, 1], np.int32), np.array([4, 0, 1, 2, 3, 8], np.int32)
    first, last = LabelledGames(
        game,
        Transcripts(plies, np.zeros(5, np.uint64), moves),
        np.array([0.1, 0.2, 0.3, nan, nan, 0.6]),
    ).pattern_batches(2)
    assert first.boards.games.tolist() == [0, 0, 1]
    assert list(first.targets) == list(np.float32([0.1, 0.2, 0.3]))
    assert first.boards.to_move.tolist() == [1, 0, 1]
    assert first.boards.cells[1].tolist() == [2, 0, 0, 0, 1, 0, 0, 0, 0]
    assert last.boards.cells.tolist() == [[0, 0, 0, 0, 0, 0, 0, 0, 1]]


def test_against_an_opponent_only_own_moves_get_targets():
    """With lambda 1 and no random moves of its own, each is the game's result."""
    game = kinrow.game("othello")
    player, opponent = (
        model_player(random_patterns(game, 1), "depth=1"),
        kinrow.player("random", game),
    )
    batch = Batch(1, 3, 4, paired=False)
    episodes = Episodes(player, opponent, batch)
    winners, plies, *_ = episodes.records
    each_game = np.split(lambda_targets(episodes, 1), np.cumsum(plies)[:-1])
    for number, (targets, winner) in enumerate(zip(each_game, winners, strict=True), 3):
        seat = number % 2  # a pass is a ply, so the sides alternate
        assert np.isnan(targets[1 - seat :: 2]).all()
        assert set(targets[seat:40:2]) == {{seat: -1, 1 - seat: 1}.get(winner, 0)}
