"""OpenSpiel as a second judge of random games, and as a source of games."""

import random

import numpy as np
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


def upside_down(name, rows):
    """OpenSpiel's first player moves down the board, and it writes no dash."""
    return f"{name[0]}{rows + 1 - int(name[1])}-{name[2]}{rows + 1 - int(name[3])}"


@pytest.mark.parametrize(
    ("ours", "theirs", "rows"),
    [
        ("hex", "hex", 0),
        ("hex:3,swap=on", "hex(board_size=3,swap=true)", 0),
        ("breakthrough", "breakthrough", 8),
        ("breakthrough:5x6", "breakthrough(columns=5,rows=6)", 6),
    ],
)
def test_random_games_of_hex_and_breakthrough_agree(ours, theirs, rows):
    game, peer_game, chance = kinrow.game(ours), pyspiel.load_game(theirs), random.Random(5)
    for _ in range(100 if ":" in ours else 10):
        state, peer = game.start(), peer_game.new_initial_state()
        while not peer.is_terminal():
            moves = {peer.action_to_string(action): action for action in peer.legal_actions()}
            moves = {upside_down(name, rows) if rows else name: moves[name] for name in moves}
            assert sorted(state.legal_moves()) == sorted(moves)
            state.play(move := chance.choice(list(moves)))
            peer.apply_action(moves[move])
        assert state.score() == peer.returns()[0] != 0


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("clobber(columns=4,rows=3)", (3, 4)),
        ("oware", (1, 1)),  # a list of fractions
        ("gomoku(connect=3,size=4)", (4, 4)),  # planes that are not folded into rows
        ("dots_and_boxes", (9, 3)),  # turns do not alternate
        ("antichess", (8, 8)),  # its player 1 moves first, and it has thousands of actions
    ],
)
def test_its_games_come_in_with_their_actions_and_results(name, shape):
    game, chance = kinrow.game(f"openspiel:{name}"), random.Random(6)
    assert (game.name, game.observation_shape[1:]) == (f"openspiel:{name}", shape)
    for _ in range(3):
        state, peer = game.start(), pyspiel.load_game(name).new_initial_state()
        first = peer.current_player()
        while not peer.is_terminal():
            assert np.flatnonzero(state.legal_mask()).tolist() == peer.legal_actions()
            assert state.to_move == (peer.current_player() != first)
            state.step(action := chance.choice(peer.legal_actions()))
            peer.apply_action(action)
        assert (state.over, state.score()) == (True, peer.returns()[first])
        assert game.diagram(state) == str(peer)
        assert game.after(" ".join(state.moves)) == state


def test_its_pieces_and_its_names_of_moves_are_found():
    game = kinrow.game("openspiel:clobber( rows=3, columns=4 )")
    assert game.name == "openspiel:clobber(columns=4,rows=3)"
    assert np.bincount(game.after("a3b3").board().ravel()).tolist() == [1, 6, 5]


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("backgammon", "it has chance"),
        ("dark_hex", "it has hidden information"),
        ("matrix_rps", "do not take turns"),
        ("chinese_checkers(players=3)", "not for two players"),
        ("clober", "did you mean 'clobber'"),
        ("clobber(row=3)", "Unknown parameter 'row'"),
    ],
)
def test_a_game_that_does_not_qualify_is_refused_with_the_reason(name, reason):
    with pytest.raises(kinrow.InputError, match=reason):
        kinrow.game(f"openspiel:{name}")


@pytest.mark.parametrize(
    ("name", "symmetries"),
    [
        ("clobber(columns=4,rows=3)", ["top-bottom"]),  # a move's direction turns with the board
        ("breakthrough(columns=3,rows=5)", ["left-right"]),
        ("y(board_size=4)", ["diagonal"]),
        ("hex(board_size=3)", []),  # its planes tell the two ends of a side apart
    ],
)
def test_its_symmetries_are_found_and_hold(name, symmetries, monkeypatch):
    monkeypatch.setattr("kinrow.analysis.checking.MOST_PLIES", 300)
    assert kinrow.check_game(f"openspiel:{name}").symmetries == symmetries
