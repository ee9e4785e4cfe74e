"""What a hash and an observation say of particular positions."""

import pytest

import kinrow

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


def test_a_read_of_the_moves_in_the_middle_of_another_changes_nothing(monkeypatch):
    """This is what a switch between two threads does."""
    state, copies = kinrow.game("gomoku").after("a1 b2 c3"), []
    state.play("d4")
    write_move = state.game.write_move

    def write_and_read(move):
        monkeypatch.undo()
        copies.append(state.copy())
        assert state.moves == ["a1", "b2", "c3", "d4"]
        return write_move(move)

    with monkeypatch.context() as monkeypatch:
        monkeypatch.setattr(state.game, "write_move", write_and_read)
        assert state.moves == copies[0].moves == ["a1", "b2", "c3", "d4"]
    for each in (state, state.copy(), copies[0]):
        each.undo()
        each.play("e5")
        assert each.moves == ["a1", "b2", "c3", "e5"]
