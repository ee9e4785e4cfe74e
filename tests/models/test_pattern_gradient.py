"""Holds the C passes of a pattern model to the search's sums, and to a statement in NumPy."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.arena.games import play_batch
from kinrow.common.errors import KinrowError
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.gradient import PatternBatch, PatternPass
from kinrow.models.patterns.shapes import Geometry
from kinrow.native.library import code_paths
from kinrow.native.patterns import Adagrad, Boards, Tracer
from kinrow.native.play import Batch, play_games
from kinrow.players.names import model_player
from kinrow.training.fit_patterns import pattern_sums
from tests.reference.mnk import Mnk
from tests.strategies import mnk_games, random_patterns, seeds

SHAPES = (((0, 0), (1, 0), (2, 0)), ((0, 0), (1, 1), (1, 0), (2, 1)))
LARGE = (tuple((x, y) for x in range(5) for y in range(2)),) * 3  # enough rows to be prefetched


def uses(model, boards):
    """Lists each use of a weight, as the board's number and the place in `model.weights.flat`.
    The first of the entries that symmetry ties stands for them all."""
    geometry, numbers = model.geometry, np.arange(len(boards.games))
    layout, cells = geometry.layout(), geometry.contents(boards.cells)
    cells = np.where(boards.to_move[:, None], np.array([0, 2, 1, 3])[cells], cells)
    digits = np.where(layout.cells < 0, 0, cells[:, layout.cells])  # [board, placement, cell]
    entries = (layout.offsets + digits @ geometry.base ** np.arange(digits.shape[2])).ravel()
    owners = numbers.repeat(len(layout.offsets))
    if geometry.features:
        entries = np.append(entries, geometry.entry_count + boards.features.astype(int))
        owners = np.append(owners, numbers.repeat(boards.feature_counts))
    starts = geometry.weight_count * boards.phases.astype(int)
    return owners, starts[owners] + geometry.canonical_entries()[entries]


def stated_sums(model, boards):
    owners, places = uses(model, boards)
    return np.bincount(owners, model.weights.take(places))


def stated_step(model, moments, boards, errors, rule):
    owners, places = uses(model, boards)
    weights = model.weights
    gradient = np.bincount(places, errors[owners], weights.size).reshape(weights.shape)
    moved = np.full(weights.shape, not rule.sparse)
    moved.flat[places] = moved[:, model.geometry.layout().offsets] = True
    new_moments = rule.moment_decay * moments + gradient**2
    change = rule.rate * (rule.min_scale + abs(weights)) * gradient / np.sqrt(new_moments + 1)
    new_weights = (weights + change).clip(-rule.limit, rule.limit)
    stepped = np.where(moved, [new_weights, new_moments], [weights, moments])
    return stepped[..., model.geometry.canonical_entries()]


def random_batch(game, parts, chance):
    player = kinrow.player("random", game).strategy
    five = Batch(int(chance.integers(1000)), 0, 5)
    games = play_games(game.rules, (player, player), five, keep_moves=True).transcripts
    targets = chance.uniform(-1, 1, len(games.moves))
    targets[np.cumsum(games.plies) - 1] = targets[chance.random(len(targets)) < 0.3] = np.nan
    return PatternBatch.replayed(game, games, targets, parts)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(
    ("name", "parts", "options"),
    [
        *(
            (name, 1, {"fixed": fixed})
            for name in ["gomoku:9", "connect4", "connect6:8", "othello", "go:5", "ants"]
            for fixed in [False, True]
        ),
        ("othello", 3, {}),
        ("othello", 1, {"shapes": LARGE}),
        ("gomoku:9", 1, {"features": False}),
        ("connect4", 1, {"playable": True}),
    ],
)
def test_every_code_path_sums_and_steps_as_numpy_states(name, parts, options, sparse, monkeypatch):
    game, chance = kinrow.game(name), np.random.default_rng(1)
    geometry = Geometry(game, **{"shapes": SHAPES, "fixed": True, "features": True} | options)
    shape, tied = (game.rules.phases * parts, geometry.weight_count), geometry.canonical_entries()
    start = np.float32([chance.uniform(-0.1, 0.1, shape), chance.uniform(1, 2, shape)])[..., tied]
    batches = [random_batch(game, parts, chance) for _ in range(2)]
    rule = Adagrad(rate=0.7, min_scale=0.02, moment_decay=0.9, limit=0.125, sparse=sparse)

    results = set()
    for path in code_paths():
        monkeypatch.setenv("KINROW_SIMD", path)
        passes = PatternPass(PatternModel(geometry, start[0]))
        packed, (weights, moments) = [passes.pack(table) for table in start], start
        for batch in batches:  # the second would show anything that the first left behind
            model = PatternModel(geometry, weights)
            errors = np.round(8 * batch.targets) / 8  # eighths add up with no rounding
            sums = passes.sums(packed[0], batch)
            assert np.allclose(sums, stated_sums(model, batch.boards), atol=1e-3)
            expected = stated_step(model, moments, batch.boards, errors, rule)
            passes.step(*packed, batch, errors, rule)
            weights, moments = map(passes.unpack, packed)
            np.testing.assert_allclose([weights, moments], expected, rtol=1e-6, atol=1e-7)
        passes.step(*packed, batch, batch.targets, rule)
        results.add((sums.tobytes(), *(table.tobytes() for table in packed)))
    assert len(results) == 1


@settings(max_examples=40)
@given(mnk_games(sides=(3, 7)), seeds, st.booleans())
@example(Mnk(13, 13, 9), 1, False)  # games long enough to be replayed in several chunks
@example(Mnk(7, 6, 4, gravity=True), 1, True)  # with playable cells
def test_the_fit_sums_what_the_search_sums(reference, seed, fixed):
    model = random_patterns(kinrow.game(reference.name), seed, fixed)
    player, expected = model_player(model, "depth=1"), []
    records = play_batch(player, player, Batch(seed, 0, 3, paired=False), keep_moves=True)
    for moves in np.split(records.moves, np.cumsum(records.plies)[:-1]):
        position = model.game.start().position
        for move in moves[:-1]:
            position.play(move)
            expected.append(player.searcher.evaluate(position) / model.scale)
    targets = np.ones(len(records.moves))
    targets[np.cumsum(records.plies) - 1] = np.nan
    batch = PatternBatch.replayed(model.game, records.transcripts, targets, 1)
    assert pattern_sums(model, [batch])[0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("cells", 3),
        ("cells", -1),
        ("to_move", 2),
        ("phases", 4),
        ("phases", -1),
        ("feature_counts", 2),
        ("features", 5),
        ("features", -1),
    ],
)
def test_the_tracer_refuses_what_would_read_outside_its_tables(field, value):
    layout = Geometry(kinrow.game("mnk:6,k=4"), SHAPES, False).layout()
    rows = np.zeros((layout.entry_count, 2), np.int32)
    tracer = Tracer(layout, rows, features=5, phases=4)
    one = np.int32([1])
    boards = Boards(one, np.ones((1, 36), np.int8), np.int8([1]), np.int8([3]), one, np.int16([4]))
    weights = np.ones(tracer.shape, np.float32)
    assert tracer.sums(boards, weights) == len(layout.offsets) + 1

    boards = boards._replace(**{field: np.full_like(getattr(boards, field), value)})
    with pytest.raises(KinrowError):
        tracer.sums(boards, weights)
    with pytest.raises(KinrowError):
        tracer.step(boards, np.float32([1]), Adagrad(1, 1, 1, 1, True), weights, weights.copy())
    with pytest.raises(KinrowError):
        Tracer(layout, rows - 1, features=5, phases=4)
