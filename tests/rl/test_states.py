"""States by action number, and as values."""

import pickle
import random

import numpy as np
import pytest

import kinrow

GAMES = ["tictactoe", "connect4", "gomoku:7", "connect6:7", "othello", "go:4", "ants"]


def states_of(name, seed):
    chance, state = random.Random(seed), kinrow.game(name).start(seed)
    while not state.over:
        yield state
        state.step(chance.choice(np.flatnonzero(state.legal_mask())))
    yield state


@pytest.mark.parametrize("name", GAMES)
def test_actions_and_moves_name_each_other(name):
    for state in states_of(name, 1):
        mask, moves = state.legal_mask(), state.legal_moves()
        assert (mask.dtype, mask.shape) == (bool, (state.game.actions,))
        assert sorted(map(state.action, moves)) == np.flatnonzero(mask).tolist()
        assert [state.move(state.action(move)) for move in moves] == moves
        assert state.observation().shape == state.game.observation_shape
    assert state == state.game.after(" ".join(state.moves), 1)


@pytest.mark.parametrize("name", GAMES)
def test_a_pickle_keeps_the_moves_and_the_chance_to_come(name):
    *_, final = states_of(name, 5)
    state = final.copy()
    for _ in range(len(final.moves) - 2):
        state.undo()
    twin = pickle.loads(pickle.dumps(state))
    assert (twin, hash(twin), twin.moves) == (state, hash(state), final.moves[:2])
    for move in final.moves[2:]:
        twin.play(move)
    assert (twin, twin.score()) == (final, final.score())


def test_a_pickle_keeps_a_board_that_was_set_up():
    state = kinrow.game("othello").read_diagram("OX" + "-" * 62 + " O")
    state.play("c1")
    twin = pickle.loads(pickle.dumps(state))
    twin.undo()
    assert (twin.to_move, twin.board()[0, :3].tolist()) == (1, [2, 1, 0])


def test_states_are_equal_by_position():
    game = kinrow.game("gomoku")
    one, same, other = map(game.after, ["a1 b1 c1", "c1 b1 a1", "b1 a1 c1"])
    assert one == same != other
    assert len({one, same, other}) == 2
    assert game.start() != kinrow.game("gomoku:rule=exact").start() != "start"
    assert kinrow.game("go:5").after("pass pass") != kinrow.game("go:5").start()


def test_the_numbers_are_cells_row_by_row():
    state = kinrow.game("gomoku:15").start()
    state.step(112)
    assert (state.moves, state.action("h8"), state.move(16)) == (["h8"], 112, "b2")
    assert state.observation()[1, 7, 7] == 1
    actions = {name: kinrow.game(name).actions for name in ("connect4", "othello", "go:9", "ants")}
    assert actions == {"connect4": 7, "othello": 65, "go:9": 82, "ants": 1537}


@pytest.mark.parametrize(
    ("name", "action", "message"),
    [
        ("tictactoe", 4, r"action 4 \(b2\) is illegal: that cell is occupied; legal actions: 0 1"),
        ("tictactoe", np.array(4), "occupied"),
        ("tictactoe", 9, "from 0 to 8"),
        ("tictactoe", -1, "from 0 to 8"),
        ("tictactoe", 2**32, "from 0 to 8"),
        ("tictactoe", 2**80, "from 0 to 8"),
        ("tictactoe", 1.0, "not an action"),
        ("tictactoe", "a1", "not an action"),
        ("tictactoe", (1, 2), "not an action"),
        ("ants", 5, "names no legal move"),
        ("ants", 1536, "only with no other move"),
    ],
)
def test_an_illegal_step_changes_nothing(name, action, message):
    state = kinrow.game(name).after("b2" if name == "tictactoe" else "")
    before = state.copy()
    with pytest.raises(kinrow.InputError, match=message):
        state.step(action)
    assert (state, state.moves) == (before, before.moves)


def test_arrays_belong_to_the_caller():
    state = kinrow.game("connect4").start()
    mask, planes = state.legal_mask(), state.observation()
    mask[:], planes[:] = False, 9
    assert state.legal_mask().all()
    assert state.observation().max() == 1
