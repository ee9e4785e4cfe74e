import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.native.solver import Solver
from kinrow.protocols.gomocup.board import position_of
from tests.reference import mnk_lines
from tests.reference.mnk import Mnk
from tests.strategies import play_and_take_back, seeds, walk

sides = st.integers(5, 7)
renju_games = st.builds(Mnk, sides, sides, st.just(5), renju=st.just(True))
caro_games = st.builds(
    Mnk, sides, sides, st.integers(3, 5), exact=st.booleans(), caro=st.just(True)
)


def drawn(name, picture, mover="X"):
    """The state that a picture shows, away from the edge, and its cell marked with a star."""
    game, cells = kinrow.game(name), {mark: [] for mark in "XO*."}
    for y, row in enumerate(picture.split("/")):
        for x, mark in enumerate(row):
            cells[mark].append((y + 3) * 15 + x + 3)
    spare = [y * 15 + x for y in (14, 0) for x in range(0, 15, 3)]
    black, white = cells["X"], cells["O"]
    while len(black) - len(white) != (mover == "O"):
        (white if len(black) > len(white) else black).append(spare.pop())
    own, other = (black, white) if mover == "X" else (white, black)
    return position_of(game, own, other), game.write_move(cells["*"][0])


@pytest.mark.parametrize(
    ("picture", "foul"),
    [
        ("XXX*XX", "an overline"),
        ("*XX/X/X", "a double three"),
        ("*.XX/X/./X", "a double three"),
        ("*XXXO/X/X/X/O", "a double four"),
        ("X.X*X.X", "a double four"),
        ("XX.X*.XX", "a double four"),
        ("XXX.*.XXX", "a double four"),
        ("*XXX", None),
        ("*XXX/X/X", None),
        ("*XXO/X/X", None),
        ("O.*XX.O/..X/..X", None),  # no room for a straight four
        ("X..*XX..X/...X/...X", None),  # its straight fours would lead to overlines
        ("*XXXX/XX/X.X", None),  # five comes first
        ("..X/..X/..X/*X.X/X.X/X.X", None),  # the row's only straight four is an overline
    ],
)
def test_forbidden_points(picture, foul):
    state, move = drawn("renju", picture)
    assert (move in state.legal_moves()) == (foul is None)
    assert (state.game.read_move(move) in state.game.forbidden_cells(state)) == bool(foul)
    if foul:
        with pytest.raises(ValueError, match=f"forbidden to Black, as {foul}"):
            state.play(move)


@pytest.mark.parametrize(
    ("rule", "picture", "mover", "winner"),
    [
        ("renju", "OOO*OO", "O", 1),
        ("renju", "OXX*XXO", "X", 0),
        ("caro", "OXX*XXO", "X", None),
        ("caro", "XOO*OOX", "O", None),
        ("caro", "OXX*XX.O", "X", 0),
        ("caro", "......OXX*XX", "X", 0),  # the edge does not block
        ("caro", "XXX*XX", "X", None),
        ("caro-overline", "OXX*XXO", "X", None),
        ("caro-overline", "OXXX*XXO", "X", 0),
    ],
)
def test_which_lines_win(rule, picture, mover, winner):
    state, move = drawn(f"gomoku:rule={rule}", picture, mover)
    state.play(move)
    assert state.winner == winner


@settings(max_examples=12)
@given(renju_games | caro_games, seeds)
def test_rules_match_the_reference(reference, seed):
    play_and_take_back(reference, seed)


@settings(max_examples=15)
@given(renju_games | caro_games, seeds, st.integers(8, 30))
def test_the_heuristic_matches_the_reference(game, seed, plies):
    state, reference = walk(game, seed, plies)
    player = kinrow.player("heuristic", state.game)
    assert player.searcher.evaluate(state.position) == mnk_lines.heuristic(reference)


def outcome(state):
    """For the mover, by trying everything."""
    if state.over:
        return state.score() * (1 - 2 * state.to_move)
    best = -1
    for action in state.position.moves():
        state.step(action)
        best = max(best, -outcome(state))
        state.undo()
        if best == 1:
            break
    return best


def endgame(game, chance, empty):
    state = game.start()
    while len(state.moves) < game.actions - empty:
        moves = state.position.moves()
        chance.shuffle(moves)
        for action in moves:
            state.step(action)
            if not state.over:
                break
            state.undo()
        else:
            return endgame(game, chance, empty)
    return state


@pytest.mark.parametrize("name", ["renju:7", "mnk:5,k=4,rule=caro", "mnk:6,k=4,rule=caro-overline"])
def test_searches_and_the_solver_find_the_true_result(name):
    game, chance, results = kinrow.game(name), random.Random(1), set()
    solver, player = Solver(game.rules), kinrow.player("heuristic:depth=20,reductions=on", game)
    for _ in range(60):
        state = endgame(game, chance, 6)
        results.add(result := outcome(state))
        assert solver.solve(state.position).score == player.analyze(state).value == result
    assert len(results) > 1


def test_white_wins_by_a_four_that_black_may_not_block():
    state, move = drawn("renju", "XOOO*/.....XX/.....X.X", "O")
    for player in ("heuristic:depth=1", "heuristic:search=mcts,sims=300"):
        assert kinrow.player(player, state.game).choose(state) == move


def test_black_does_not_count_on_a_forbidden_straight_four():
    state, move = drawn("renju", "O.XXX*/.....X/.....X/.....X/.....O")
    found = kinrow.player("heuristic:depth=2,reductions=on", state.game).analyze(state)
    assert found.move != move


def test_caro_stops_a_four_from_its_far_end():
    """The one stone that closes the row also blocks the column."""
    state, move = drawn("gomoku:rule=caro", "OXXXX.*/......X/......X/......X/......X/......O", "O")
    assert kinrow.player("heuristic:depth=2", state.game).choose(state) == move


@pytest.mark.parametrize("name", ["renju:7", "renju", "gomoku:7,rule=caro"])
@pytest.mark.parametrize("player", ["random", "heuristic:depth=2,reductions=on", "mcts:sims=30"])
def test_games_played_in_c_are_legal(name, player):
    game = kinrow.game(name)
    data = kinrow.self_play(game, player, games=6, seed=3)
    for number in np.unique(data.games):
        state = game.start()
        for action in data.actions[data.games == number].tolist():
            state.step(action)


def test_names():
    assert kinrow.game("gomoku:rule=renju").name == "renju"
    assert kinrow.game("renju:9,rule=caro").name == "gomoku:9,rule=caro"
    for name in ("renju:k=4", "connect6:rule=caro", "connect4:rule=renju"):
        with pytest.raises(ValueError, match="one stone a turn and no gravity"):
            kinrow.game(name)
