"""Line networks: the C core and the training pass against a plain recount, and the gradient."""

from functools import cache
from itertools import islice, product

import numpy as np
import pytest

import kinrow
from kinrow.arena.games import play_batch
from kinrow.models.line_pass import CellHistory, LinePass, initial_weights
from kinrow.models.lines import TOTAL_UNIT, LineLayout, LineModel
from kinrow.native.library import code_paths
from kinrow.native.lines import CHANNEL_TOP, CHANNEL_UNIT
from kinrow.native.play import Batch
from kinrow.players.names import model_player
from kinrow.training.openings import balanced_opening

GAMES = ["gomoku:11x7", "mnk:6,k=4", "tictactoe", "mnk:7x1,k=3"]


def random_model(game, seed=0):
    """Its table needs no rounding, and many of its channels reach each limit."""
    layout, random = LineLayout(kinrow.game(game)), np.random.default_rng(seed)
    weights = initial_weights(layout, random) / 4
    parts = layout.parts(weights)
    parts.features[:] = random.integers(-130, 170, parts.features.shape) / CHANNEL_UNIT
    parts.policy[:] = random.integers(-100, 100, parts.policy.shape) / CHANNEL_UNIT
    parts.hidden[0], parts.output[0] = random.normal(0, 0.2, len(parts.hidden[0])), 0.1
    return LineModel(layout.game, weights)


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
    layout, (height, width), k = LineLayout(model.game), board.shape, model.game.winning_line
    entries = []
    for y, x, (dx, dy) in product(range(height), range(width), [(1, 0), (0, 1), (1, 1), (1, -1)]):
        line = {n: (y + n * dy, x + n * dx) for n in range(1 - k, k)}
        line = {n: board[c] for n, c in line.items() if 0 <= c[0] < height and 0 <= c[1] < width}
        contents = sum(int(content) * 3**i for i, content in enumerate(line.values()))
        entries.append(layout.codes.firsts[-min(line), max(line)] + contents)
    rows = layout.table(layout.parts(model.weights), np.array(entries))
    sums = rows.reshape(board.size, 4, 2, -1).sum(1)[:, [mover, 1 - mover]]
    return sums.reshape(board.size, -1).clip(0, CHANNEL_TOP / CHANNEL_UNIT)


@cache
def empty_channels(model, mover):
    return channels_of(model, 0 * model.game.start().board(), mover)


def recount(model, state):
    """The position's sum, and each empty cell's logit."""
    parts, board = LineLayout(model.game).parts(model.weights), state.position.board()
    channels = channels_of(model, board, state.to_move)
    inputs = TOTAL_UNIT * (channels - empty_channels(model, state.to_move)).sum(0)
    hidden = np.maximum(inputs @ parts.hidden[1:] + parts.hidden[0], 0)
    logits = np.where(board.ravel(), -np.inf, channels @ parts.policy)
    return hidden @ parts.output[1:] + parts.output[0], logits


@pytest.mark.parametrize("game", GAMES)
def test_training_and_play_both_equal_a_recount(game):
    model = random_model(game)
    layout, games = LineLayout(model.game), random_games(model.game, 3)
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


@pytest.mark.parametrize("search", ["ordered", "full"])
def test_a_search_keeps_the_network_in_step(search):
    model, compared = random_model("mnk:5x4,k=4"), 0
    searcher = model_player(model, f"depth=3,quiescence=off,search={search}").searcher
    for state, _ in states_of(model.game, random_games(model.game, 1)):
        if np.isfinite(score := minimax(searcher, state.position, 3)):
            assert searcher.choose(state.position, 0).score == score
            compared += 1
    assert compared >= 4


def test_the_search_begins_with_the_best_rated_move():
    model = random_model("mnk:6,k=5")
    parts = LineLayout(model.game).parts(model.weights)
    parts.output[:] = 0  # all moves tie, so the first is played
    player = model_player(model, "depth=1,quiescence=off")
    for state, _ in islice(states_of(model.game, random_games(model.game, 1)), 8):
        logits = recount(model, state)[1]
        assert logits[model.game.read_move(player.choose(state))] > logits.max() - 0.002


@pytest.mark.parametrize("size", [1, 1000])
def test_every_code_path_plays_the_same_games_even_with_huge_weights(size, monkeypatch):
    played = []
    for path in code_paths():
        monkeypatch.setenv("KINROW_SIMD", path)
        model = random_model("gomoku:9")
        model = LineModel(model.game, size * model.weights)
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


@pytest.mark.parametrize("sharpness", [1, 8])  # the second takes some logits past their limit
def test_the_gradient_is_the_slope(sharpness):
    model, random = random_model("gomoku:9"), np.random.default_rng(3)
    layout = LineLayout(model.game)
    history = CellHistory(layout, random_games(model.game, 3))
    errors, policy_weights = random.normal(size=(2, len(history.movers))).astype(np.float32)
    weights = model.weights + random.normal(0, 0.01, layout.size).astype(np.float32)
    layout.parts(weights).policy[:] *= sharpness
    gradient = LinePass(layout, weights, history).gradient(errors, policy_weights)

    def total(weights):
        forward = LinePass(layout, weights, history)
        return errors @ forward.sums.astype(float) - policy_weights @ forward.policy_losses

    for part, slopes in enumerate(layout.parts(gradient)):
        step, length = np.zeros_like(weights), np.linalg.norm(slopes)
        layout.parts(step)[part][:] = 0.0002 * slopes / length
        slope = (total(weights + step) - total(weights - step)) / 0.0004
        assert slope == pytest.approx(length, rel=0.02)


def test_a_balanced_opening_is_a_cluster_that_is_nearer_even_than_most():
    model, random = random_model("gomoku"), np.random.default_rng(0)
    game, player = model.game, model_player(model, "depth=1")

    def lead(moves):
        state = game.after(" ".join(map(game.write_move, moves)))
        return abs(player.searcher.evaluate(state.position))

    openings = [balanced_opening(player, 8, random) for _ in range(40)]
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
