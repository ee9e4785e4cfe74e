"""Shape networks: the C core and the training passes against a recount, and how a network grows."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import kinrow
from kinrow.arena.games import play_batch
from kinrow.models.files import load_model, save
from kinrow.models.patterns.gradient import PatternBatch
from kinrow.models.shapenet import NetworkSize, ShapeNetModel, ShapeSet
from kinrow.models.shapenet.gradient import ShapeNetPass
from kinrow.models.shapenet.growth import initial_weights, random_channels, widened
from kinrow.models.shapenet.tables import shape_table
from kinrow.native.library import code_paths
from kinrow.native.play import Batch
from kinrow.native.rows import RmsProp, RowTable, sum_rows
from kinrow.players.names import model_player
from tests.pack_pretrained import packed_arrays
from tests.reference.shapenet import Recount

LINE, BENT = ((-1, 0), (0, 0), (1, 0)), ((0, 0), (1, 1), (2, 1))
PLUS, BESIDE = (*LINE, (0, 1), (0, -1)), ((1, 0), (2, 0))
CORNER, EDGE = ((0, 0), (1, 0), (0, 1), (1, 1)), ((1, 0), (2, 0), (3, 0), (4, 0))
# A game, its shapes, whether they are fixed, the channels, the hidden layers and a phase's parts.
CASES = {
    "gomoku": ("mnk:6x5,k=4", (LINE, BENT, PLUS), False, 8, (16,), 1),
    "renju": ("renju:7", (LINE, BESIDE), False, 16, (48, 32), 1),
    "connect6": ("connect6:7", (LINE,), False, 64, (128, 16, 32), 1),
    "connect4": ("connect4", (CORNER, EDGE, ((6, 5), (3, 1))), True, 32, (32,), 1),
    "othello": ("othello", (CORNER, EDGE, ((2, 2), (3, 3))), True, 16, (32,), 2),
    "sliding-othello": ("othello:6", (LINE,), False, 8, (16,), 1),
    "go": ("go:4", (PLUS,), False, 8, (16,), 1),
    "ants": ("ants", (BENT,), False, 8, (16,), 1),
}


def random_weights(case):
    """Its table needs no rounding, and many of its channels reach each limit."""
    name, shapes, fixed, channels, hidden, parts = CASES[case]
    random, size = np.random.default_rng(1), NetworkSize(channels, hidden)
    weights = initial_weights(ShapeSet(kinrow.game(name), shapes, fixed, True), size, random)
    table = (random.integers(-110, 140, weights.table.shape) / 128).astype(np.float32)
    table[weights.shapes.bounds[-1] :] = table[weights.shapes.bounds[-1] :].clip(-0.125, 0.125)
    heads = weights.heads.repeat(parts, axis=0)
    heads += random.normal(0, 0.05, heads.shape)
    return replace(weights, table=table, heads=heads)


def random_games(game, count):
    player = kinrow.player("random", game)
    return play_batch(player, player, Batch(1, 0, count), keep_moves=True).transcripts


def positions(weights, most=14):
    """A batch of some positions of three games, with gaps between them, and their states."""
    game = weights.shapes.game
    games, random = random_games(game, 3), np.random.default_rng(2)
    unfinished = np.setdiff1d(np.arange(len(games.moves)), np.cumsum(games.plies) - 1)
    targets = np.full(len(games.moves), np.nan)
    targets[random.choice(unfinished, most, replace=False)] = random.uniform(-1.3, 1, most).clip(-1)
    states = []
    for seed, moves in games.each():
        state = game.start(seed)
        for move in moves:
            state.play(game.write_move(move))
            states.append(state.copy())
    wanted = np.flatnonzero(~np.isnan(targets))
    batch = PatternBatch.replayed(game, games, targets, weights.phase_parts)
    return batch, [states[place] for place in wanted]


def recounted(weights, batch, errors=None, policy_weight=0):
    recount, boards = Recount(weights), batch.boards
    features = np.split(boards.features, np.cumsum(boards.feature_counts))
    for n, cells in enumerate(boards.cells):
        board, weight = cells.reshape(recount.empty.shape), policy_weight * (batch.targets[n] > -1)
        position = (board, boards.to_move[n], boards.phases[n], features[n].tolist())
        yield recount.run(*position, batch.moves[n], 0 if errors is None else errors[n], weight)


def values(weights, states):
    searcher = model_player(ShapeNetModel(weights), "depth=1").searcher
    return [searcher.evaluate(state.position) for state in states]


@pytest.mark.parametrize("case", CASES)
def test_training_and_play_both_equal_a_recount(case):
    weights = random_weights(case)
    batch, states = positions(weights)
    errors = np.random.default_rng(3).normal(size=len(states)).astype(np.float32)
    outputs, logits, gradients = zip(*recounted(weights, batch, errors, 0.5), strict=True)
    assert np.std(outputs) > 0.03
    assert np.divide(values(weights, states), ShapeNetModel.scale) == pytest.approx(
        outputs, abs=0.02
    )

    passes = ShapeNetPass(weights, 0.5)
    found, losses = passes.forward(passes.table_with_cores(), weights.heads, batch)
    assert found == pytest.approx(outputs, abs=1e-4)
    learnt = np.flatnonzero(batch.targets > -1) if weights.shapes.has_policy else []
    expected = [np.logaddexp.reduce(logits[n]) - logits[n][batch.moves[n]] for n in learnt]
    assert losses == pytest.approx(expected, abs=1e-3)
    rows, by_sum, _ = passes.backward(errors)
    by_table = np.zeros(weights.table.shape)
    np.add.at(by_table, rows[:, 0], by_sum)
    assert np.abs(by_table - sum(gradients)).max() < 1e-4 < 0.01 < np.abs(by_table).max()


@pytest.mark.parametrize("case", ["renju", "othello"])
def test_the_gradient_of_the_heads_is_the_slope(case):
    weights = random_weights(case)
    batch, passes = positions(weights, 30)[0], ShapeNetPass(weights, 0.5)
    errors, table = (
        np.random.default_rng(3).normal(size=30).astype(np.float32),
        passes.table_with_cores(),
    )

    def total(heads):
        outputs, losses = passes.forward(table, heads, batch)
        return errors @ outputs.astype(float) - 0.5 * losses.sum(dtype=float)

    total(weights.heads)
    gradient = passes.backward(errors).by_heads
    policy, layers = weights.size.parts(np.arange(gradient.size).reshape(gradient.shape))
    for part in [policy] * weights.shapes.has_policy + layers:
        step, length = np.zeros_like(gradient), np.linalg.norm(gradient.take(part))
        step.put(part, 0.001 * gradient.take(part) / length)
        slope = (total(weights.heads + step) - total(weights.heads - step)) / 0.002
        assert slope == pytest.approx(length, rel=0.02)


@pytest.mark.parametrize("path", code_paths())
def test_a_step_on_rows_is_rmsprop(path, monkeypatch):
    monkeypatch.setenv("KINROW_SIMD", path)
    random = np.random.default_rng(1)
    weights, moments = random.random((90, 16), np.float32), random.random(90, np.float32)
    table, rule = RowTable(weights.copy(), moments.copy()), RmsProp(0.1, 0.9, 0.01)
    for _ in range(2):
        numbers, by_sum = (
            random.integers(90, size=(40, 3), dtype=np.int32),
            random.random((40, 16), np.float32),
        )
        assert sum_rows(table.weights, numbers) == pytest.approx(weights[numbers].sum(1), abs=1e-5)
        table.step(numbers, by_sum, rule)
        gradient, used = np.zeros_like(weights), np.unique(numbers)
        np.add.at(gradient, numbers, by_sum[:, None])
        moments[used] = 0.9 * moments[used] + np.square(gradient[used]).mean(1)
        weights += 0.1 * gradient / np.sqrt(moments + 0.01)[:, None]
        assert table.weights == pytest.approx(weights, abs=1e-5)
        assert table.moments == pytest.approx(moments, rel=1e-5)
    with pytest.raises(kinrow.KinrowError, match="refused"):
        table.step(numbers + 60, by_sum, rule)


def minimax(searcher, position, depth):
    if not depth:
        return searcher.evaluate(position)
    mover, scores = position.view().to_move, []
    for move in position.moves():
        position.play(move)
        sign = 1 if position.view().to_move == mover else -1
        scores.append(
            np.nan if position.view().over else sign * minimax(searcher, position, depth - 1)
        )
        position.undo()
    return np.max(scores)


@pytest.mark.parametrize("case", ["gomoku", "connect4", "othello", "sliding-othello"])
def test_a_search_keeps_the_network_in_step(case):
    weights, compared = random_weights(case), 0
    player = model_player(ShapeNetModel(weights), "depth=3,quiescence=off,search=ordered")
    for state in positions(weights, 16)[1]:
        if compared < 2 and not np.isnan(score := minimax(player.searcher, state.position, 3)):
            assert player.searcher.choose(state.position, 0).score == score
            compared += 1
    assert compared == 2


@pytest.mark.parametrize("case", ["gomoku", "renju"])
def test_the_search_begins_with_the_best_rated_move(case):
    weights = random_weights(case)
    weights.size.parts(weights.heads)[1][-1][:] = 0  # all moves tie, so the first is played
    game, recount = weights.shapes.game, Recount(weights)
    player = model_player(ShapeNetModel(weights), "depth=1,quiescence=off,search=ordered")
    state = game.start()
    for move in islice(random_games(game, 1).moves, 5):
        state.play(game.write_move(move))
        logits = recount.run(state.position.board(), state.to_move, 0, [])[1]
        assert logits[game.read_move(player.choose(state))] > logits.max() - 0.05


@pytest.mark.parametrize("size", [1, 1000])
@pytest.mark.parametrize("case", ["renju", "othello", "go"])
def test_every_code_path_plays_and_learns_alike_even_with_huge_weights(case, size, monkeypatch):
    results = []
    for path in code_paths():
        monkeypatch.setenv("KINROW_SIMD", path)
        shape_table.cache_clear()
        weights = random_weights(case)
        weights = replace(weights, table=size * weights.table, heads=size * weights.heads)
        options = ("nodes=200,reductions=on", "sims=10")
        players = [model_player(ShapeNetModel(weights), each) for each in options]
        games = play_batch(*players, Batch(1, 0, 2, 3, 3), keep_moves=True)
        passes, batch = ShapeNetPass(weights, 0.5), positions(weights)[0]
        outputs = passes.forward(passes.table_with_cores(), weights.heads, batch)[0]
        arrays = (games.moves, games.scores, outputs, *passes.backward(batch.targets))
        results.append([array.tobytes() for array in arrays])
    assert results[0] == results[-1]
    assert games.scores.any()


def test_a_position_and_its_images_are_judged_alike():
    weights = random_weights("renju")
    game = weights.shapes.game
    moves = random_games(game, 1).moves[:9]
    states = [game.after(" ".join(map(game.write_move, each[moves]))) for each in game.cell_images]
    assert len({tuple(state.moves) for state in states}) == 8
    assert len(set(values(weights, states))) == 1


@pytest.mark.parametrize("case", ["renju", "othello"])
def test_more_channels_and_a_file_change_no_value(case, tmp_path):
    weights = random_weights(case)
    states = positions(weights)[1]
    wider = widened(weights, random_channels(weights.shapes, 16, np.random.default_rng(1)))
    save(tmp_path / "model.npz", ShapeNetModel(wider), {})
    loaded = load_model(tmp_path / "model.npz").weights
    assert loaded.size.channels == 32
    assert values(loaded, states) == values(weights, states)


def test_a_shape_that_gains_cells_inherits_the_same_values():
    weights = random_weights("renju")
    shapes = replace(weights.shapes, shapes=(((-2, 0), *LINE, (2, 0)), BESIDE))
    rows, rest = np.split(weights.table, weights.shapes.bounds[1:2])
    table = np.concatenate([shapes.tables[0].inherited(weights.shapes.tables[0], rows), rest])
    states = positions(weights)[1]
    assert len(table) > len(weights.table)
    assert values(replace(weights, shapes=shapes, table=table), states) == values(weights, states)


def test_a_model_plays_other_boards_and_rules():
    model = ShapeNetModel(random_weights("renju"))
    larger = model.for_game(kinrow.game("renju:11"))
    assert larger.weights.table.tolist() == model.weights.table.tolist()
    assert (
        len(model.for_game(kinrow.game("gomoku:9")).weights.heads) == len(model.weights.heads) / 2
    )
    for other in ("othello", "connect4"):
        with pytest.raises(kinrow.InputError, match="cannot play"):
            model.for_game(kinrow.game(other))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"network": {"channels": 12, "hidden": [16]}}, "channels is '12'"),
        ({"network": {"channels": 8, "hidden": [17]}}, "hidden is"),
        ({"network": {"channels": 16, "hidden": [16]}}, "'table' is float32"),
        ({"network": 3}, "size of its network"),
        ({"shapes": [[[0, 0], [0, 0]]]}, "all different"),
        ({"shapes": [[[0, 0], [6, 0]]]}, "must fit in 11x11"),
        ({"shapes": [[[0, 5]]]}, "does not fit"),
        ({"shapes": []}, "at least one"),
        ({"shapes": [[[0, 0], [1, 0], [0, 1]]] * 99 + [[[0, 9]]]}, "100 shapes need more than its"),
    ],
)
def test_a_wrong_header_is_refused(change, message):
    model = ShapeNetModel(random_weights("gomoku"))
    with pytest.raises(kinrow.InputError, match=message):
        ShapeNetModel.restore(model.game, model.header() | change, model.arrays())


def test_a_packed_model_has_the_table_that_the_search_uses():
    weights = random_weights("othello")
    model = ShapeNetModel(replace(weights, table=weights.table * np.float32(3.3)))
    unpacked = ShapeNetModel.restore(model.game, model.header(), packed_arrays(model))
    assert np.array_equal(unpacked.steps(), model.steps())
    assert np.array_equal(unpacked.weights.heads, weights.heads)
