"""What must hold for every registered game."""

import copy
import pickle
import random

import numpy as np
import pytest

import kinrow
from kinrow.arena.games import play_batch
from kinrow.games.names import game_kinds
from kinrow.models.patterns.shapes import Geometry
from kinrow.native.play import Batch

SMALLER = {
    "mnk": "mnk:6x5,k=4,p=2,q=3",
    "gomoku": "gomoku:9,rule=exact",
    "renju": "renju:9",
    "connect6": "connect6:9",
    "go": "go:6",
    "hex": "hex:5,swap=on",
    "breakthrough": "breakthrough:5x6",
}


@pytest.fixture(params=[SMALLER.get(name, name) for name in game_kinds()])
def game(request):
    return kinrow.game(request.param)


def snapshot(state):
    return state.board().tolist(), state.to_move, state.legal_moves(), state.winner, state.score()


def test_a_random_game_ends_and_can_be_taken_back(game):
    chance, state, seen = random.Random(1), game.start(), []
    while not state.over:
        seen.append(snapshot(state))
        assert len(set(state.legal_moves())) == len(state.legal_moves()) <= game.rules.max_moves
        state.play(chance.choice(state.legal_moves()).upper())
    assert len(seen) <= game.rules.max_plies
    assert state.legal_moves() == []
    assert np.sign(state.score()) == {0: 1, 1: -1, None: 0}[state.winner]
    while seen:
        state.undo()
        assert snapshot(state) == seen.pop()
    with pytest.raises(ValueError, match="no move to undo"):
        state.undo()


@pytest.mark.parametrize(
    "move", ["", "zz99", "a0", "0", "-1", "99999999999999999999", "é", None, 3.5]
)
def test_an_illegal_move_changes_nothing(game, move):
    state = game.start()
    with pytest.raises(ValueError, match="move"):
        state.play(move)
    assert snapshot(state) == snapshot(game.start())


@pytest.mark.parametrize("number", [-1, -(2**31), 2**31 - 1, 100_000])
def test_the_core_refuses_any_move_number(game, number):
    assert game.start().position.play(number)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda state: state.copy()])
def test_copies_are_independent(game, duplicate):
    state = game.start()
    twin = duplicate(state)
    twin.play(twin.legal_moves()[0])
    assert snapshot(state) == snapshot(game.start()) != snapshot(twin)


def test_the_name_and_the_pickle_give_the_same_game(game):
    assert kinrow.game(game.name) == pickle.loads(pickle.dumps(game)) == game


@pytest.mark.parametrize("name", ["random", "heuristic:depth=1,epsilon=0.3"])
def test_batches_record_legal_games_and_their_true_winners(game, name):
    player, batch = kinrow.player(name, game), Batch(5, 0, 40, 2, 2)
    records = play_batch(player, player, batch, keep_moves=True)
    games = np.split(records.moves, np.cumsum(records.plies)[:-1])
    for moves, winner, seed in zip(games, records.winners, records.seeds.tolist(), strict=True):
        state = game.after(" ".join(map(game.write_move, moves)), seed)
        assert state.over
        assert state.winner == (None if winner < 0 else winner)
    assert all((a[:2] == b[:2]).all() for a, b in zip(games[::2], games[1::2], strict=True))
    assert (play_batch(player, player, batch).digests == records.digests).all()
    assert (play_batch(player, player, Batch(5, 7, 9, 2, 2)).digests == records.digests[7:16]).all()


@pytest.mark.parametrize("name", ["heuristic", "mcts:sims=300", "heuristic:search=mcts,sims=50"])
def test_a_search_beats_random(game, name):
    assert kinrow.match(game, name, "random", games=30, workers=1).score > 0.8


def test_the_usual_shapes_fit(game):
    shapes, fixed = game.default_shapes()
    assert len(Geometry(game, tuple(map(tuple, shapes)), fixed).layout().offsets) > 0


def random_game(game, seed):
    """Each position of a random game that is not over."""
    chance, state = random.Random(seed), game.start(seed)
    while not state.over:
        yield state
        state.play(chance.choice(state.legal_moves()))


def test_each_legal_move_has_its_own_action(game):
    for state in (state for seed in range(5) for state in random_game(game, seed)):
        actions = state.position.actions()
        assert len(set(actions)) == len(state.legal_moves())
        assert all(0 <= action < game.rules.actions for action in actions)


def test_an_observation_is_for_the_side_to_move(game):
    for state in random_game(game, 1):
        own, opponent, colour, *others = state.position.observation()
        assert (own == (state.board() == 1 + state.to_move)).all()
        assert (opponent == (state.board() == 2 - state.to_move)).all()
        assert (colour == (state.to_move == 0)).all()
        assert len(others) == game.rules.planes - 3


def test_a_symmetry_turns_one_legal_game_into_another(game):
    """A symmetry need not keep the start as it is, and then there is no game to compare."""
    for cells, actions in zip(*game.rules.images(), strict=True):
        assert sorted(cells) == list(range(game.width * game.height))
        assert sorted(actions) == list(range(game.rules.actions))
        chance, state, image = random.Random(2), game.start().position, game.start().position
        if (image.board().ravel()[cells] != state.board().ravel()).any():
            continue
        while not state.view().over:
            turned = image.observation().reshape(game.rules.planes, -1)[:, cells]
            assert (turned.ravel() == state.observation().ravel()).all()
            assert sorted(image.actions()) == sorted(actions[state.actions()])
            place = chance.randrange(len(state.moves()))
            image.play(image.moves()[image.actions().index(actions[state.actions()[place]])])
            state.play(state.moves()[place])
        assert image.view() == state.view()


def test_positions_that_look_different_hash_differently(game):
    looks = {}
    for state in (state for seed in range(8) for state in random_game(game, seed)):
        look = state.position.observation().tobytes()
        assert looks.setdefault(state.position.hash(), look) == look
    assert len(looks) > 20
