"""Inference in C against NumPy, and gradients against differences."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.arena.games import play_batch
from kinrow.models.network.gradient import NetworkPass
from kinrow.models.network.model import ACTIVATIONS, PLANES
from kinrow.native.network import OUTPUT_MASK, UNIT
from kinrow.native.play import Batch, replay
from kinrow.players.names import model_player
from kinrow.training.fit_network import augment, costs, output_errors
from kinrow.training.optimisers import OptimiserSettings, TrainState
from kinrow.training.targets import q_lambda_returns
from tests.strategies import random_network, seeds

GAMES = ["connect4", "mnk:6x5,k=4,p=2", "othello", "go:5", "ants"]
forms = st.fixed_dictionaries(
    {
        "inputs": st.sampled_from([name for name in PLANES if PLANES[name]]),
        "features": st.booleans(),
        "hidden": st.lists(st.integers(1, 70), min_size=1, max_size=3).map(tuple),
        "activation": st.sampled_from(list(ACTIVATIONS)),
        "by_colour": st.booleans(),
    }
)


def a_game(game, seed):
    """The states before each move of a random game, and the same as arrays."""
    player = kinrow.player("random", game)
    games = play_batch(player, player, Batch(seed, 0, 1), keep_moves=True).transcripts
    states = [game.start(int(games.seeds[0]))]
    for move in games.moves[:-1]:
        states.append(states[-1].copy())
        states[-1].play(game.write_move(move))
    return states, replay(game.rules, games, before=True, boards=True, features=True)


def numpy_sums(model, positions):
    inputs = model.layout.inputs(positions)
    first, second = (NetworkPass(model.layout, model.weights[own], inputs).sums for own in (0, -1))
    return np.where(positions.to_move[:, None], second, first)


@settings(max_examples=60)
@given(st.sampled_from(GAMES), forms, seeds)
def test_c_values_positions_as_numpy_does(name, form, seed):
    model = random_network(kinrow.game(name), seed, **form)
    states, positions = a_game(model.game, seed)
    searcher = model_player(model, "").searcher
    found = [searcher.evaluate(state.position) / UNIT for state in states]
    assert found == pytest.approx(numpy_sums(model, positions)[:, 0], abs=1e-3)


@settings(max_examples=30)
@given(st.sampled_from(GAMES), forms, seeds)
def test_c_takes_the_move_that_numpy_rates_highest(name, form, seed):
    model = random_network(kinrow.game(name), seed, policy_head=True, **form)
    states, positions = a_game(model.game, seed)
    searcher = model_player(model, "depth=1,search=alphabeta").searcher
    for state, sums in zip(states, numpy_sums(model, positions), strict=True):
        if state.legal_moves() != ["pass"] and state.moves[-1:] != ["pass"]:
            best = sums[np.array(state.position.moves()) & OUTPUT_MASK].max()
            choice = searcher.choose(state.position, 0)
            assert sums[choice.move & OUTPUT_MASK] == pytest.approx(best, abs=1e-3)
            assert choice.score / UNIT == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("activation", ACTIVATIONS)
@pytest.mark.parametrize("cost", ["cross-entropy", "quadratic"])
def test_gradients_equal_differences(activation, cost):
    model = random_network(
        kinrow.game("tictactoe"), 1, features=False, activation=activation, hidden=(4, 3)
    )
    layout, chance = model.layout, np.random.default_rng(2)
    weights = chance.normal(0, 0.4, layout.size)
    inputs, chances = chance.normal(0, 1, (6, layout.units[0])), chance.random((6, 1))
    forward = NetworkPass(layout, weights, inputs)
    gradient = forward.gradient(output_errors(cost, forward.sums, chances))

    def total(place, change):
        moved = weights.copy()
        moved[place] += change
        return costs(cost, NetworkPass(layout, moved, inputs).sums, chances).sum()

    differences = [(total(n, -1e-6) - total(n, 1e-6)) / 2e-6 for n in range(layout.size)]
    assert gradient == pytest.approx(differences, abs=1e-3)
    assert np.abs(gradient).max() > 0.02


def test_the_activations_are_the_published_ones():
    sums = np.linspace(-30, 30, 601)
    assert ACTIVATIONS["arctan"].apply(sums) == pytest.approx(np.arctan(sums), abs=2e-5)
    assert ACTIVATIONS["bipolar"].apply(sums) == pytest.approx(2 / (1 + np.exp(-sums)) - 1)
    assert ACTIVATIONS["sigmoid"].apply(sums) == pytest.approx(1 / (1 + np.exp(-sums)))


@pytest.mark.parametrize(
    ("decay", "returns"),
    [(0, [0.4, 0.2, 0.6, -1, 1]), (1, [1, -1, 1, -1, 1]), (0.5, [0.6, -0.4, 0.8, -1, 1])],
)
def test_a_return_follows_the_same_players_next_decision(decay, returns):
    chains, best = np.array([0, 1, 0, 1, 0]), np.array([9, 9, 0.4, 0.2, 0.6])
    assert q_lambda_returns(chains, best, np.array([1, -1]), decay) == pytest.approx(returns)


def test_momentum_and_the_adaptive_rate_are_as_published():
    train_state = TrainState.starting(np.zeros((1, 1), np.float32))
    plain = OptimiserSettings(method="sgd", momentum=0.9)
    for _ in range(2):
        train_state.step(0, np.ones(1, np.float32), plain, rate=1)
    assert train_state.weights[0, 0] == pytest.approx(0.1 + (0.9 * 0.1 + 0.1))
    train_state.adapt(0, cost_rose=True)
    train_state.adapt(0, cost_rose=False)
    assert train_state.rate_scale[0] == pytest.approx(0.2 * 1.0015)


@pytest.mark.parametrize("name", ["othello", "go:5", "connect4"])
def test_a_turned_board_keeps_its_turned_moves(name):
    game = kinrow.game(name)
    states, positions = a_game(game, 3)
    turns = augment(game, positions, 1)
    assert len(set(turns)) == len(game.rules.symmetries)
    for state, board, turn in zip(states, positions.boards, turns, strict=True):
        assert (board[game.cell_images[turn]] == state.board().ravel()).all()
        if not game.rules.solvable or name == "othello":
            twin = game.rules.arrange(board, state.to_move).moves()
            images = np.append(game.output_images[turn], game.rules.outputs)
            assert set(images[state.position.moves()]) <= set(twin)


@pytest.mark.parametrize("positions", [0, 1, 50])
def test_a_pass_for_one_output_of_each_position_equals_the_whole_pass(positions):
    model, chance = (
        random_network(kinrow.game("othello"), 1, policy_head=True),
        np.random.default_rng(1),
    )
    inputs = chance.normal(0, 0.3, (positions, model.layout.units[0])).astype(np.float32)
    taken, errors = chance.integers(64, size=positions), chance.random((positions, 1), np.float32)
    whole, part = (NetworkPass(model.layout, model.weights[0], inputs, t) for t in (None, taken))
    marks = np.eye(64, dtype=np.float32)[taken]
    assert part.sums[:, 0] == pytest.approx(whole.sums[marks > 0], abs=1e-5)
    assert np.allclose(part.gradient(errors), whole.gradient(errors * marks), atol=1e-4)
