from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.arena.games import play_batch
from kinrow.learners.tuples import update_weights
from kinrow.models import files
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.shapes import Geometry
from kinrow.native.play import Batch, replay
from kinrow.native.search import MAX_SCORE
from kinrow.native.tuples import TupleRule, train_tuples
from kinrow.players.names import model_player
from kinrow.training.targets import lambda_returns
from tests.learners.support import new_learner, train
from tests.strategies import mnk_games, random_patterns, random_shapes, seeds


def test_the_steps_of_one_game_by_hand():
    """Two columns of one cell, where nobody can win: one position is learnt, and it is a draw."""
    game = kinrow.game("mnk:2x1,k=2,gravity=on")
    geometry = Geometry(game, (((0, 0),),), fixed=True, playable=True)
    strategy = model_player(PatternModel.blank(geometry), "depth=1").strategy
    learnt = np.zeros((4, 2, 3), np.float32)
    learnt[[1, 3], 1, 0] = 0.25  # the first player's stone, and the playable cell beside it
    tally = train_tuples(game.rules, strategy, learnt, TupleRule(0.1, 0.5, 1), Batch(1, 0, 1))
    value = np.tanh(0.5)
    error = -value * (1 - value**2)
    expected = np.zeros_like(learnt)
    expected[[1, 3], 1] = 0.25 + 0.1 * 0.997 * error, error, -error
    assert tally == pytest.approx((value**2, 1))
    assert learnt == pytest.approx(expected)


def model_of(geometry, weights):
    first, second = weights[..., 0].T
    return PatternModel(geometry, np.stack([first, second[geometry.colour_swap()]]))


def entries_of(geometry, boards):
    """[board, placement]. A placement's unused cells are -1, which reads a 0 here."""
    layout, contents = geometry.layout(), np.pad(geometry.contents(boards), [(0, 0), (0, 1)])
    powers = geometry.base ** np.arange(layout.cells.shape[1])
    return layout.offsets + contents[:, layout.cells] @ powers


@settings(max_examples=40)
@given(
    mnk_games(sides=(3, 6), turns=2),
    seeds,
    st.sampled_from(["depth=1,epsilon=0.3", "depth=2,epsilon=0.1"]),
    st.builds(TupleRule, st.floats(0, 2), st.floats(0, 1), st.floats(0.5, 1), st.just(0)),
)
def test_the_c_learns_as_numpy_states_it(reference, seed, options, rule):
    game = kinrow.game(replace(reference, gravity=True).name)
    chance = np.random.default_rng(seed)
    geometry = Geometry(game, random_shapes(game, chance, most=4), fixed=True, playable=True)
    weights = np.zeros((geometry.entry_count, 2, 3), np.float32)
    weights[..., 0] = chance.normal(0, 0.2, weights.shape[:2])

    def train_in_c(weights, first, count):
        strategy = model_player(PatternModel.blank(geometry), options).strategy
        train_tuples(game.rules, strategy, weights, rule, Batch(seed, first, count))

    at_once, one_by_one = weights.copy(), weights.copy()
    train_in_c(at_once, 0, 4)
    for number in range(4):
        train_in_c(one_by_one, number, 1)
    assert (at_once == one_by_one).all()

    for number in range(4):
        player = model_player(model_of(geometry, weights), options)
        records = play_batch(player, player, Batch(seed, number, 1), keep_moves=True)
        movers, margins, boards, *_ = replay(
            game.rules, records.transcripts, before=True, boards=True
        )
        proven = abs(records.scores) > MAX_SCORE
        # In the C's own precision, where a huge score is worth exactly 1 and so cuts the trace.
        estimates = np.tanh(records.scores / player.scale).astype(np.float32)
        values = np.where(proven, np.sign(records.scores), estimates)
        returns = lambda_returns(
            records.plies, values * (1 - 2 * movers), records.from_search, margins, *rule[1:3]
        )
        expected = weights.copy()
        update_weights(expected, entries_of(geometry, boards), movers, returns, rule.rate)
        train_in_c(weights, 2 * number + 1, 1)  # the random stream that play_batch gave the game
        np.testing.assert_allclose(weights, expected, atol=2e-3)


@pytest.mark.parametrize("variety", [0, 0.5])
def test_variety_plays_the_best_three_moves(variety):
    """The weights never move, and each early position has an entry of its own."""
    game, chance = kinrow.game("connect4:4x4"), np.random.default_rng(3)
    halves = tuple(tuple(product(range(4), rows)) for rows in ((0, 1), (2, 3)))
    geometry = Geometry(game, halves, fixed=True, playable=True)
    weights = np.zeros((geometry.entry_count, 2, 3), np.float32)
    weights[..., 0] = chance.normal(0, 0.05, weights.shape[:2])
    player = model_player(model_of(geometry, weights), "depth=2")
    strategy = model_player(PatternModel.blank(geometry), "depth=2").strategy
    train_tuples(game.rules, strategy, weights, TupleRule(0, 0.5, 0.9, variety), Batch(1, 0, 200))

    first = player.choose(game.start())
    replies = [each.analysis.move for each in player.think(game.after(first), top=4)]
    boards = np.stack([game.after(first + reply).board().ravel() for reply in replies])
    was_learnt = weights[entries_of(geometry, boards), 0, 2].all(axis=1)
    assert was_learnt.tolist() == [True, variety > 0, variety > 0, False]


def test_it_learns_a_small_game_as_the_solver_plays_it():
    learner = new_learner("connect4:4x4,k=3", "kind: tuples, tuples: 12, cells: 5, games: 3000")
    train(learner, [1, 2, 3])
    player = model_player(learner.model(), "depth=1,quiescence=off")
    result = kinrow.match(learner.game, player, "perfect", games=100, opening_plies=0, workers=1)
    assert result.as_first.wins == 50


def test_a_model_is_taken_over_as_it_is():
    model = random_patterns(kinrow.game("connect4"), 1, fixed=True)
    learner = new_learner("connect4", "kind: tuples, games: 20, learning_rate: 0")
    learner.start_from(model)
    train(learner, [1])
    files.save(Path("model.npz"), learner.model(), {})
    loaded = files.load_model(Path("model.npz"))
    assert loaded.geometry == model.geometry
    assert loaded.weights == pytest.approx(model.weights)


@pytest.mark.parametrize(
    "settings",
    [
        "kind: tuples, tuples: 9",
        "kind: tuples, cells: 6",
        "kind: patterns, placement: shared",
        "kind: patterns, features: off",
    ],
)
def test_a_setting_that_a_model_taken_over_would_override_is_refused(settings):
    model = random_patterns(kinrow.game("connect4"), 1, fixed=True)
    with pytest.raises(kinrow.InputError, match=f"learner.{settings.split()[2][:-1]} "):
        new_learner("connect4", settings).start_from(model)


def test_what_does_not_fit_is_refused():
    with pytest.raises(kinrow.InputError, match="variety needs search=full, not mcts"):
        new_learner("connect4", "kind: tuples, variety: 0.1, player: sims=8")
    with pytest.raises(kinrow.InputError, match="it needs a game with gravity"):
        new_learner("gomoku", "kind: tuples")
    plain, playable = (random_patterns(kinrow.game("connect4"), seed) for seed in (0, 1))
    for text, model in (("kind: tuples", plain), ("kind: forest, woods: 3", playable)):
        with pytest.raises(kinrow.InputError, match="playable cells"):
            new_learner("connect4", text).start_from(model)


def test_shapes_grown_from_lines_hold_every_four_of_connect_four():
    learner = new_learner("connect4", "kind: tuples, shapes: lines, tuples: 38, cells: 6, games: 1")
    train(learner, [1])
    placements = [set(cells) - {-1} for cells in learner.model().geometry.layout().cells.tolist()]
    fours = [
        {7 * (y + n * dy) + x + n * dx for n in range(4)}
        for x, y, (dx, dy) in product(range(7), range(6), [(1, 0), (0, 1), (1, 1), (1, -1)])
        if x + 3 * dx < 7 and 0 <= y + 3 * dy < 6
    ]
    assert (len(fours), {len(cells) for cells in placements}) == (69, {6})
    assert all(any(four <= cells for cells in placements) for four in fours)
