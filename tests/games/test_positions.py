"""What a hash and an observation say of particular positions."""

import pickle

import numpy as np
import pytest

import kinrow
from tests.games.python_games import Subtraction

KO = "b1 c1 a2 d2 b3 c3 {} b2 c2"  # the last stone takes b2, which may not take back at once


def hash_after(name, moves):
    return kinrow.game(name).after(moves).position.hash()


@pytest.mark.parametrize(
    ("name", "one", "other"),
    [
        ("gomoku", "a1 b1 c1 d1", "c1 d1 a1 b1"),
        ("connect4", "1 2 3", "3 2 1"),
        ("othello", "d3 c3 c4", "c4 c3 d3"),
        ("go:5", "a1 b2 c3", "c3 b2 a1"),
        ("go:5", "a1 pass c3", "c3 pass a1"),
        ("go:5", KO.format("e5"), "e5 c1 a2 d2 b3 c3 b1 b2 c2"),
        ("ants", "a10-b9 b3-a4 g10-h9", "g10-h9 b3-a4 a10-b9"),
    ],
)
def test_transpositions_hash_alike(name, one, other):
    assert hash_after(name, one) == hash_after(name, other)


def test_a_ko_or_a_pass_makes_another_position():
    with_ko, without = KO.format("e5"), "b1 c1 a2 d2 b3 c3 c2 pass e5"
    game = kinrow.game("go:5")
    assert (game.after(with_ko).board() == game.after(without).board()).all()
    assert hash_after("go:5", with_ko) != hash_after("go:5", without)
    assert hash_after("go:5", "a1 b2 pass") != hash_after("go:5", "pass b2 a1")


@pytest.mark.parametrize(
    ("name", "moves", "values"),
    [
        ("gomoku", "h8", []),
        ("connect6", "", [0]),
        ("connect6", "a1", [1]),
        ("connect6", "a1 b1", [0]),
        ("go:5", "a1", [0]),
        ("go:5", "a1 pass", [1]),
    ],
)
def test_a_games_own_planes(name, moves, values):
    planes = kinrow.game(name).after(moves).position.observation()[3:]
    assert [set(plane.ravel()) for plane in planes] == [{value} for value in values]


def test_ants_observe_the_food_and_the_lead():
    game = kinrow.game("ants:food=10010110")
    board = game.start().board()
    for mover, lead in ((0, 6), (1, -6)):
        food, leads = game.rules.arrange(board, mover, 3).observation()[3:]
        assert (food == (board == 3)).all()
        assert (leads == lead).all()


@pytest.mark.parametrize("name", ["gomoku", "go:5", "othello", "ants", "hex:4", Subtraction()])
def test_a_copy_and_its_position_outlive_the_original(name):
    state = kinrow.game(name).start(3)
    state.play(first := state.legal_moves()[0])
    clone, legal = state.copy().copy(), state.legal_moves()
    state.play(legal[0])
    state.moves.clear()
    assert (state.moves, clone.moves, clone.legal_moves()) == ([first, legal[0]], [first], legal)
    assert pickle.loads(pickle.dumps(clone)).legal_moves() == legal
    position, board = clone.position, clone.board()
    del state, clone
    scribbles = [bytearray(b"x" * size) for size in range(64, 80_000, 64)]
    assert scribbles and np.array_equal(position.board(), board)


def test_copies_take_back_their_own_moves():
    state = kinrow.game("gomoku").after("a1 b2 c3 d4")
    for each in (state.copy(), state, state.copy().copy()):
        each.undo()
        each.play(" E5")
        assert each.moves == ["a1", "b2", "c3", "e5"]
