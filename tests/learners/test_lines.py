"""Line networks: the C core and the training pass against a plain recount, and the gradient."""

import json
from functools import cache
from itertools import islice, product
from pathlib import Path

import numpy as np
import pytest

import kinrow
from kinrow.arena.games import play_batch
from kinrow.games.even_openings import even_cluster
from kinrow.models.files import load_model, save
from kinrow.models.lines.gradient import CellHistory, LinePass, initial_weights
from kinrow.models.lines.model import TOTAL_UNIT, LineLayout, LineModel, LineSpec
from kinrow.native.library import code_paths
from kinrow.native.lines import CHANNEL_TOP, CHANNEL_UNIT
from kinrow.native.play import Batch
from kinrow.players.names import model_player
from kinrow.training.dataset import LabelledGames
from tests.support import metrics, write_job

GAMES = ["gomoku:11x7", "mnk:6,k=4", "tictactoe", "mnk:7x1,k=3"]


SPECS = [LineSpec(32, (64, 32)), LineSpec(48, (32,), True), LineSpec(64, (128, 32, 96), True)]


def random_model(game, seed=0, spec=None):
    """Its table needs no rounding, and many of its channels reach each limit."""
    layout, random = LineLayout(kinrow.game(game), spec), np.random.default_rng(seed)
    weights = initial_weights(layout, random) / 4
    parts = layout.parts(weights)
    parts.features[:] = random.integers(-130, 170, parts.features.shape) / CHANNEL_UNIT
    parts.policy[:] = random.integers(-100, 100, parts.policy.shape) / CHANNEL_UNIT
    for layer in parts.hidden:
        layer[0], parts.output[0] = random.normal(0, 0.2, layer[0].shape), 0.1
    difference = weights[layout.set_size :]
    difference[:] = random.integers(-4, 5, difference.shape) / CHANNEL_UNIT
    return LineModel(layout.game, weights, spec)


def random_games(game, count):
    player = kinrow.player("random", game)
    return play_batch(player, player, Batch(1, 0, count), keep_moves=True).transcripts


def states_of(game, games):
    for _, moves in games.each():
        state = game.start()
        for move in moves:
            yield state, move
            state.play(game.write_move(move))


def channels_of(model, board, mover):
    layout = LineLayout(model.game, model.spec)
    (height, width), k = board.shape, model.game.winning_line
    entries = []
    for y, x, (dx, dy) in product(range(height), range(width), [(1, 0), (0, 1), (1, 1), (1, -1)]):
        line = {n: (y + n * dy, x + n * dx) for n in range(1 - k, k)}
        line = {n: board[c] for n, c in line.items() if 0 <= c[0] < height and 0 <= c[1] < width}
        contents = sum(int(content) * 3**i for i, content in enumerate(line.values()))
        entries.append(layout.codes.firsts[-min(line), max(line)] + contents)
    rows = layout.table(layout.sides(model.weights), layout.codes.rows[entries])
    sums = rows.reshape(board.size, 4, 2, -1).sum(1)[:, [mover, 1 - mover]]
    return sums.reshape(board.size, -1).clip(0, CHANNEL_TOP / CHANNEL_UNIT)


@cache
def empty_channels(model, mover):
    return channels_of(model, 0 * model.game.start().board(), mover)


def recount(model, state):
    """The position's sum, and each empty cell's logit."""
    parts = LineLayout(model.game, model.spec).sides(model.weights)[-state.to_move]
    board = state.position.board()
    channels = channels_of(model, board, state.to_move)
    hidden = TOTAL_UNIT * (channels - empty_channels(model, state.to_move)).sum(0)
    for layer in parts.hidden:
        hidden = np.maximum(hidden @ layer[1:] + layer[0], 0)
    logits = np.where(board.ravel(), -np.inf, channels @ parts.policy)
    return hidden @ parts.output[1:] + parts.output[0], logits


@pytest.mark.parametrize(
    ("game", "spec"), [*product(GAMES, [None]), *product(["mnk:6x5,k=4"], SPECS)]
)
def test_training_and_play_both_equal_a_recount(game, spec):
    model = random_model(game, spec=spec)
    layout, games = LineLayout(model.game, spec), random_games(model.game, 3)
    forward = LinePass(layout, model.weights, CellHistory(layout, games))
    searcher = model_player(model, "depth=1").searcher
    for place, (state, move) in enumerate(states_of(model.game, games)):
        total, logits = recount(model, state)
        assert searcher.evaluate(state.position) == pytest.approx(total * model.scale, abs=1.5)
        assert forward.sums[place] == pytest.approx(total, abs=1e-4)
        loss = np.logaddexp.reduce(logits) - logits[move]
        assert forward.policy_losses[place] == pytest.approx(loss, abs=1e-3)


def minimax(searcher, position, depth):
    if (view := position.view()).over:
        return -np.inf if view.winner is not None else 0
    if not depth:
        return searcher.evaluate(position)
    scores = []
    for move in position.moves():
        position.play(move)
        scores.append(-minimax(searcher, position, depth - 1))
        position.undo()
    return max(scores)


@pytest.mark.parametrize(("search", "spec"), [("ordered", None), ("full", SPECS[1])])
def test_a_search_keeps_the_network_in_step(search, spec):
    model, compared = random_model("mnk:5x4,k=4", spec=spec), 0
    searcher = model_player(model, f"depth=3,quiescence=off,search={search}").searcher
    for state, _ in states_of(model.game, random_games(model.game, 1)):
        if np.isfinite(score := minimax(searcher, state.position, 3)):
            assert searcher.choose(state.position, 0).score == score
            compared += 1
    assert compared >= 4


@pytest.mark.parametrize("spec", [None, SPECS[1]])
def test_the_search_begins_with_the_best_rated_move(spec):
    model = random_model("mnk:6,k=5", spec=spec)
    layout = LineLayout(model.game, spec)
    for weights in model.weights.reshape(-1, layout.set_size):
        layout.parts(weights).output[:] = 0  # all moves tie, so the first is played
    player = model_player(model, "depth=1,quiescence=off")
    for state, _ in islice(states_of(model.game, random_games(model.game, 1)), 8):
        logits = recount(model, state)[1]
        assert logits[model.game.read_move(player.choose(state))] > logits.max() - 0.002


@pytest.mark.parametrize(("size", "spec"), [(1, SPECS[0]), (1000, None)])
def test_every_code_path_plays_the_same_games_even_with_huge_weights(size, spec, monkeypatch):
    played = []
    for path in code_paths():
        monkeypatch.setenv("KINROW_SIMD", path)
        model = random_model("gomoku:9", spec=spec)
        model = LineModel(model.game, size * model.weights, spec)
        players = [model_player(model, each) for each in ("nodes=300,reductions=on", "sims=10")]
        games = play_batch(*players, Batch(1, 0, 2, 3, 3), keep_moves=True)
        played.append((games.moves.tolist(), games.scores.tolist()))
    assert played[0] == played[-1]
    assert any(played[0][1])


def test_a_position_and_its_images_are_judged_alike():
    model = random_model("gomoku:8")
    game, searcher = model.game, model_player(model, "depth=1").searcher
    moves = random_games(game, 1).moves[:14]
    states = [game.after(" ".join(map(game.write_move, each[moves]))) for each in game.cell_images]
    assert len({tuple(state.moves) for state in states}) == 8
    assert len({searcher.evaluate(state.position) for state in states}) == 1


# A sharpness of 8 takes some logits past their limit.
@pytest.mark.parametrize(
    ("sharpness", "spec"), [(1, None), (8, None), (1, LineSpec(32, (64, 32), True))]
)
def test_the_gradient_is_the_slope(sharpness, spec):
    model, random = random_model("gomoku:9", spec=spec), np.random.default_rng(3)
    layout = LineLayout(model.game, spec)
    history = CellHistory(layout, random_games(model.game, 3))
    errors, policy_weights = random.normal(size=(2, len(history.movers))).astype(np.float32)
    weights = model.weights + random.normal(0, 0.01, layout.size).astype(np.float32)
    layout.parts(weights).policy[:] *= sharpness
    gradient = LinePass(layout, weights, history).gradient(errors, policy_weights)

    def total(weights):
        forward = LinePass(layout, weights, history)
        return errors @ forward.sums.astype(float) - policy_weights @ forward.policy_losses

    sets = map(layout.parts, np.arange(layout.size).reshape(-1, layout.set_size))
    for part in (part for s in sets for part in (s.features, s.policy, *s.hidden, s.output)):
        step, length = np.zeros_like(weights), np.linalg.norm(gradient[part])
        step[part] = 0.0002 * gradient[part] / length
        slope = (total(weights + step) - total(weights - step)) / 0.0004
        assert slope == pytest.approx(length, rel=0.02)


def test_a_balanced_opening_is_a_cluster_that_is_nearer_even_than_most():
    model, random = random_model("gomoku"), np.random.default_rng(0)
    game, player = model.game, model_player(model, "depth=1")

    def lead(moves):
        state = game.after(" ".join(map(game.write_move, moves)))
        return abs(player.searcher.evaluate(state.position))

    openings = [even_cluster(player.game, 8, player.searcher.evaluate, random) for _ in range(40)]
    assert all(np.ptp(np.divmod(moves, 15), axis=1).max() < 5 for moves in openings if moves)
    others = [random.permutation(225)[: len(moves)] for moves in openings]
    assert np.mean([*map(lead, openings)]) < np.mean([*map(lead, others)]) / 2


@pytest.mark.parametrize("game", ["connect4", "connect6", "mnk:9,k=6", "go:9"])
def test_other_games_are_refused(game):
    with pytest.raises(kinrow.InputError, match="three to five in a row"):
        LineLayout(kinrow.game(game))


def test_a_model_plays_other_sizes_and_rules_but_no_other_length():
    model = random_model("gomoku")
    assert model.for_game(kinrow.game("gomoku:20,rule=exact")).evaluator
    with pytest.raises(kinrow.InputError, match="cannot play"):
        model.for_game(kinrow.game("mnk:9,k=4"))


def test_a_model_file_keeps_the_size_of_its_network():
    model = random_model("renju", spec=SPECS[1])
    header = json.loads(json.dumps(model.header()))
    assert LineModel.restore(model.game, header, model.arrays()).spec == SPECS[1]
    sizes = {"channels": 48, "hidden": [32], "by_colour": True}
    for wrong in ({"channels": 20}, {"channels": 48.0}, {"hidden": []}, {"hidden": 32}):
        with pytest.raises(kinrow.InputError, match=r"channels|hidden"):
            LineModel.restore(model.game, {"network": sizes | wrong}, model.arrays())


def test_a_network_may_go_on_to_tell_the_colours_apart():
    model, spec = random_model("gomoku"), LineSpec(by_colour=True)
    state = model.game.after("h8 i9 g7")
    scores = [
        model_player(each, "depth=1").searcher.evaluate(state.position)
        for each in (model, LineModel(model.game, model.weights_as(spec), spec))
    ]
    assert scores[0] == scores[1] != 0
    with pytest.raises(kinrow.InputError, match="it has 16 channels"):
        model.weights_as(SPECS[0])


def test_a_balanced_opening_has_no_forbidden_move(monkeypatch):
    monkeypatch.setattr("kinrow.games.even_openings._CLUSTER_SIDE", 7)
    model, random = random_model("renju"), np.random.default_rng(0)
    game, player = model.game, model_player(model, "depth=1")
    for _ in range(60):
        moves = even_cluster(game, 40, player.searcher.evaluate, random)
        assert not game.after(" ".join(map(game.write_move, moves))).over


def test_it_learns_renju_with_weights_for_each_colour():
    learner = "{kind: linenet, self_play: {games: 30, player: nodes=50}, samples: 100}"
    job = f"game: renju:9\nlearner: {learner}\nbudget: {{rounds: 2}}\nevaluate: {{against: []}}"
    kinrow.run(write_job(job), out="run", workers=1)
    model, (first, second) = load_model(Path("run")), metrics("run")
    assert model.spec == LineSpec(32, (64, 32), by_colour=True)
    assert model.weights.reshape(2, -1)[1].any()
    assert second["policy_loss"] < first["policy_loss"]


@pytest.mark.parametrize(("growth", "window"), [("null", 50), (0.5, 49), (0, 20)])
def test_the_fit_draws_from_a_window_that_grows(growth, window, monkeypatch):
    sizes, part = [], LabelledGames.part
    monkeypatch.setattr(LabelledGames, "part", lambda d, n: sizes.append(len(d)) or part(d, n))
    play = "self_play: {games: 10, player: nodes=20}"
    learner = f"{{kind: linenet, {play}, samples: 16, buffer_growth: {growth}}}"
    job = f"game: tictactoe\nlearner: {learner}\nbudget: {{rounds: 6}}\nevaluate: {{against: []}}"
    kinrow.run(write_job(job), out="run", workers=1)
    assert sizes[-1] == window


def test_a_run_may_begin_from_a_model_of_another_size_and_rule():
    first = random_model(kinrow.game("gomoku:11"))
    save(Path("first.npz"), first, {})
    learner = "{kind: linenet, self_play: {games: 10, player: nodes=20}, samples: 16}"
    job = f"game: renju:9\nlearner: {learner}\nbudget: {{rounds: 1}}\nevaluate: {{against: []}}"
    kinrow.run(write_job(f"{job}\nstart_from: first.npz"), out="run", workers=1)
    shared = load_model(Path("run")).weights.reshape(2, -1)[0]
    assert np.abs(shared - first.weights).max() < 0.01
