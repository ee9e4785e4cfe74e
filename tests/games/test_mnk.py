import pytest
from hypothesis import given, settings

import kinrow
from tests.reference.search import perft
from tests.strategies import mnk_games, mnk_positions, play_and_take_back, seeds


@settings(max_examples=300)
@given(mnk_games(), seeds)
def test_rules_match_the_reference(reference, seed):
    play_and_take_back(reference, seed)


@settings(max_examples=3)
@given(mnk_games(sides=(22, 26), turns=8), seeds)
def test_rules_match_the_reference_on_the_largest_boards(reference, seed):
    play_and_take_back(reference, seed)


@given(mnk_positions(sides=(1, 4)))
def test_perft_matches_the_reference(position):
    state, reference = position
    assert state.position.perft(2) == perft(reference, 2)


# The distinct positions after 0 to 10 plies, from OEIS A212693.
CONNECT4_POSITIONS = [1, 7, 49, 238, 1120, 4263, 16422, 54859, 184275, 558186, 1662623]


def positions_by_ply(name, plies):
    start = kinrow.game(name).start().position
    layer = [()]
    yield 1
    for _ in range(plies):
        following = {}
        for moves in layer:
            position = start.copy()
            for move in moves:
                position.play(move)
            for move in position.moves():
                position.play(move)
                following[position.board().tobytes()] = (*moves, move)
                position.undo()
        layer = following.values()
        yield len(layer)


def test_tictactoe_has_its_published_counts():
    assert kinrow.game("tictactoe").start().position.perft(9) == 255_168
    assert sum(positions_by_ply("tictactoe", 9)) == 5478


def test_connect4_has_its_published_counts():
    assert list(positions_by_ply("connect4", 6)) == CONNECT4_POSITIONS[:7]


@pytest.mark.parametrize(
    ("name", "value"), [("tictactoe", 0), ("mnk:4x4,k=4", 0), ("mnk:4x3,k=3", 1)]
)
def test_small_boards_have_their_published_results(name, value):
    game = kinrow.game(name)
    assert kinrow.player("heuristic:depth=16", game).analyze(game.start()).value == value


@pytest.mark.parametrize(("rule", "winner"), [("freestyle", 0), ("exact", None)])
def test_a_line_of_six(rule, winner):
    state = kinrow.game(f"gomoku:15,rule={rule}").after("a1 a9 b1 c9 c1 e9 e1 g9 f1 i9 d1")
    assert state.winner == winner


def test_connect6_turns():
    state, movers = kinrow.game("connect6").start(), []
    for move in ["a1", "b1", "c1", "d1", "e1", "f1"]:
        movers.append(state.to_move)
        state.play(move)
    assert movers == [0, 1, 1, 0, 0, 1]


def test_notation():
    assert kinrow.game("gomoku:10").after("I2, j10").board()[[1, 9], [8, 9]].tolist() == [1, 2]
    connect4 = kinrow.game("connect4")
    assert (connect4.after("4453").board() == connect4.after("4 4,5 3").board()).all()
    assert kinrow.game("connect4:12x6").after("12").board()[0, 11] == 1


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("Gomoku:10X10", "gomoku:10"),
        ("gomoku:15,RULE=Exact", "gomoku:rule=exact"),
        ("gomoku:rule=freestyle", "gomoku"),
        (" mnk: 6x5, k=4, gravity=yes ", "mnk:6x5,k=4,gravity=on"),
    ],
)
def test_names_have_one_spelling(written, name):
    assert kinrow.game(written).name == name
    assert kinrow.game(written) == kinrow.game(name)
