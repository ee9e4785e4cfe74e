"""The two games whose sides have different goals."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.learners.alphazero.fit import minibatches
from kinrow.learners.alphazero.games import self_play
from kinrow.learners.alphazero.settings import AlphaZeroSettings
from kinrow.native.play import Batch, play_games, replay
from kinrow.players.names import model_player
from tests.learners.test_resnet import random_model
from tests.reference.breakthrough import Breakthrough
from tests.reference.hex import Hex
from tests.reference.search import minimax
from tests.strategies import play_and_take_back, random_patterns, seeds, walk

hex_games = st.builds(Hex, st.integers(2, 7), st.booleans())
breakthrough_games = st.builds(Breakthrough.starting, st.integers(2, 6), st.integers(5, 7))


@settings(max_examples=50)
@given(hex_games | breakthrough_games, seeds)
def test_random_games_agree_with_the_reference(reference, seed):
    play_and_take_back(reference, seed)


@pytest.mark.parametrize("reference", [Hex(19, True), Breakthrough.starting(16, 16)])
def test_the_largest_boards_do_too(reference):
    play_and_take_back(reference, 1)


@pytest.mark.parametrize(("side", "counts"), [(8, [22, 484, 11132]), (6, [16, 256, 4308, 71478])])
def test_breakthrough_has_the_published_counts(side, counts):
    start = kinrow.game(f"breakthrough:{side}").start().position
    assert [start.perft(1 + depth) for depth in range(len(counts))] == counts


@pytest.mark.parametrize("name", ["hex:3,swap=on", "hex:4", "breakthrough:3x5"])
def test_a_playout_is_a_legal_and_uniformly_random_game(name):
    game, chance = kinrow.game(name), random.Random(0)
    players = (kinrow.player("random", game).strategy,) * 2
    records = play_games(game.rules, players, Batch(1, 0, 4000), keep_moves=True)
    assert (replay(game.rules, records.transcripts).margins == 1 - 2 * records.winners).all()
    lengths = []
    for _ in range(600):
        position = game.start().position
        while moves := position.moves():
            position.play(chance.choice(moves))
        lengths.append(position.view().plies)
    assert records.plies.mean() == pytest.approx(np.mean(lengths), abs=np.std(lengths) / 6)


def test_a_swap_mirrors_the_first_stone_and_comes_only_second():
    game = kinrow.game("hex:5,swap=on")
    assert np.argwhere(game.after("b4 swap").board() == 2).tolist() == [[1, 3]]
    with pytest.raises(ValueError, match="only the second move"):
        game.after("b4 c3 swap")
    with pytest.raises(ValueError, match="it needs swap=on"):
        kinrow.game("hex:5").after("b4 swap")


@pytest.mark.parametrize(
    ("moves", "reason"),
    [
        ("b2-b3 b4-b3", "captures only diagonally"),
        ("b2-b3 a4-a3 b3-b2", "only forward"),
        ("b1-b2", "occupied"),
        ("b4-b3", "no pawn there"),
        ("a2-c3", "write one step"),
    ],
)
def test_a_pawn_is_told_why_it_cannot_move(moves, reason):
    with pytest.raises(ValueError, match=reason):
        kinrow.game("breakthrough:5").after(moves)


@settings(max_examples=25)
@given(seeds, st.integers(4, 14))
def test_breakthroughs_tactics_prove_only_what_is_so(seed, plies):
    state, reference = walk(Breakthrough.starting(3, 5), seed, plies)
    found = kinrow.player("heuristic:depth=4,quiescence=off", state.game).analyze(state)
    assert int(found.value) == np.sign(minimax(reference, 4, lambda state: 0))


def test_a_network_sees_the_board_from_the_movers_side():
    """After a swap, the first player has what the second has in another game, transposed."""
    model = random_model("hex:5,swap=on")
    states = model.game.after("b4 swap c2 a1"), model.game.after("b4 b3 a1")
    assert (states[0].board() == (3 - states[1].board().T) % 3).all()
    found = [model_player(model, "sims=1").analyze(state) for state in states]
    values = [model_player(model, "").searcher.evaluate(state.position) for state in states]
    assert values[0] == values[1] != 0
    assert (
        divmod(states[0].action(found[0].move), 5)
        == divmod(states[1].action(found[1].move), 5)[::-1]
    )
    assert model.ownership(states[0]) == pytest.approx(-model.ownership(states[1]).T, abs=1e-5)


def test_breakthroughs_side_symmetry_turns_the_second_players_moves_into_the_firsts():
    game = kinrow.game("breakthrough:4x7")
    turned = game.rules.images(1)[1][0][game.after("a2-a3").position.actions()]
    assert sorted(turned) == sorted(game.start().position.actions())


def test_a_network_is_trained_on_the_movers_side_too():
    model = random_model("breakthrough:4x8")
    settings = AlphaZeroSettings(self_play={"simulations": 2})
    games, _ = self_play(model, settings, Batch(0, 0, 2))
    openings = games.take(np.flatnonzero(games.columns.example_plies < 4))
    (batch,) = minibatches(model.layout, openings, 16, 1, np.random.default_rng(0))
    own = batch.inputs[:, :, 2]
    assert (own[:, :16].sum(1) == 8).all()
    assert (batch.legal.reshape(16, 32, 3).any(2) <= own).all()
    assert ((batch.policies > 0) <= batch.legal).all()


def test_patterns_have_weights_for_each_side():
    model = random_patterns(game := kinrow.game("hex:4"), 0)
    model.weights[1] = 0
    evaluate = model_player(model, "").searcher.evaluate
    assert evaluate(game.after("a1").position) == 0 != evaluate(game.after("a1 b2").position)
