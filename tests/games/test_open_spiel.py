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


def test_random_othello_games_agree():
    game, peer_game, chance = kinrow.game("othello"), pyspiel.load_game("othello"), random.Random(3)
    for _ in range(300):
        state, peer = game.start(), peer_game.new_initial_state()
        while not peer.is_terminal():
            moves = {peer.action_to_string(action): action for action in peer.legal_actions()}
            assert (state.legal_moves(), state.to_move) == (list(moves), peer.current_player())
            state.play(move := chance.choice(list(moves)))
            peer.apply_action(moves[move])
        assert state.over
        assert peer.returns()[0] == {0: 1, 1: -1, None: 0}[state.winner]


@pytest.mark.parametrize(("side", "games"), [(5, 200), (9, 40), (19, 2)])
def test_random_go_games_agree(side, games):
    """It allows a repetition, which ends its game, and it stops at twice the board's area."""
    game, chance = kinrow.game(f"go:{side}"), random.Random(4)
    peer_game = pyspiel.load_game(f"go(board_size={side},komi=6.5)")
    for _ in range(games):
        state, peer = game.start(), peer_game.new_initial_state()
        while not peer.is_terminal():
            ours, theirs = state.position.moves(), peer.legal_actions()
            assert set(ours) <= set(theirs)
            for move in set(theirs) - set(ours):
                assert "repetition" in state.position.play(move)
            state.play(game.write_move(move := chance.choice(ours)))
            peer.apply_action(move)
        if state.over:
            assert peer.returns()[0] == 1 - 2 * state.winner
