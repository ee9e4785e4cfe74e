"""OpenSpiel as a second judge of random games."""

import random

import pytest

import kinrow

pyspiel = pytest.importorskip("pyspiel")


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("tictactoe", "tic_tac_toe"),
        ("connect4", "connect_four"),
        ("connect4:8x7,k=5", "connect_four(columns=8,rows=7,x_in_row=5)"),
        ("mnk:6x5,k=4", "mnk(m=6,n=5,k=4)"),
        ("gomoku", "gomoku"),
    ],
)
def test_random_games_agree(ours, theirs):
    """Both number the moves row by row, so the same number is the same move or its mirror image."""
    game, peer_game, chance = kinrow.game(ours), pyspiel.load_game(theirs), random.Random(2)
    for _ in range(100):
        state, peer = game.start(), peer_game.new_initial_state()
        while not peer.is_terminal():
            assert state.position.moves() == peer.legal_actions()
            assert state.to_move == peer.current_player()
            move = chance.choice(peer.legal_actions())
            state.play(game.write_move(move))
            peer.apply_action(move)
        assert state.over
        assert peer.returns()[0] == {0: 1, 1: -1, None: 0}[state.winner]
