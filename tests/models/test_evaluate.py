"""`kinrow.load`, a model's `evaluate`, and its export to ONNX."""

from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import pytest

import kinrow
from kinrow.models import files
from kinrow.models.base import ILLEGAL_LOGIT
from kinrow.models.network.model import ACTIVATIONS, OUTPUT_ACTIVATIONS, PLANES
from kinrow.models.table import TableModel
from kinrow.players.names import model_player
from tests.learners.test_resnet import GAMES, random_model
from tests.strategies import random_network, random_patterns, random_votes


def random_states(game, count, finished=False):
    random, state, states = np.random.default_rng(3), game.start(), []
    while len(states) < count:
        states += [state] * (finished or not state.over)
        if state.over:
            state = game.start(len(states))
        else:
            state = state.copy()
            state.step(random.choice(np.flatnonzero(state.legal_mask())))
    return states


@pytest.mark.parametrize("name", ["gomoku", "connect6:9", "connect4", "othello", "ants"])
def test_values_are_those_of_the_search_and_a_finished_game_has_its_result(name):
    model = kinrow.load("pretrained", game=name)
    states, player = random_states(model.game, 1100, finished=True), model_player(model, "")
    logits, values = model.evaluate(iter(states))
    assert (values.dtype, any(state.over for state in states)) == (np.float32, True)
    for state, value in zip(states, values, strict=True):
        if state.over:
            assert value == {None: 0, state.to_move: 1, 1 - state.to_move: -1}[state.winner]
        else:
            score = player.searcher.evaluate(state.position)
            assert value == pytest.approx(np.tanh(score / model.scale), abs=1e-6)
    if logits is not None:
        assert np.array_equal(logits > ILLEGAL_LOGIT, [state.legal_mask() for state in states])


def test_a_policy_takes_a_win_and_a_model_with_none_gives_none():
    model = kinrow.load("pretrained", "gomoku")
    state = model.game.after("h8 a1 i8 a3 j8 a5 k8 g8")
    logits, values = model.evaluate([state])
    assert (state.move(logits.argmax()), values[0] > 0.5) == ("l8", True)
    assert random_patterns(model.game, 1).evaluate([state])[0] is None
    assert [array.shape for array in model.evaluate([])] == [(0, 225), (0,)]


def test_a_table_s_logits_are_its_weights():
    game = kinrow.game("tictactoe")
    model = TableModel(game, np.zeros(1, np.uint64), np.arange(9, dtype=np.int16)[None])
    logits, values = model.evaluate([game.start()])
    assert (logits.tolist(), values[0]) == ([[*range(9)]], pytest.approx(np.tanh(0.8)))


@pytest.mark.parametrize("name", ["go:5", "hex:4", "breakthrough:3x5"])
def test_a_residual_network_gives_what_a_search_sees_in_one_image_of_the_position(name):
    model = random_model(name)
    searcher, game = model_player(model, "").searcher, model.game
    for state in random_states(game, 12):
        actions = [state.action(move) for move in state.moves]
        images = [game.start() for _ in game.rules.symmetries]
        for image, mapping in zip(images, game.rules.images()[1], strict=True):
            for action in actions:
                image.step(mapping[action])
        seen = np.tanh(searcher.evaluate(state.position) / model.scale) / 0.999
        assert abs(model.evaluate(images)[1] - seen).min() < 2e-4


def test_what_is_not_a_list_of_the_model_s_states_is_named():
    model = kinrow.load("pretrained", "othello")
    state = model.game.start()
    for wrong, named in [
        (state, "give a list of states"),
        (state.observation()[None], "give a list of states"),
        ([state, None], "None' is not a state"),
        ([kinrow.game("connect4").start()], "the model is for othello, not connect4"),
    ]:
        with pytest.raises(kinrow.InputError, match=named):
            model.evaluate(wrong)
    with pytest.raises(kinrow.InputError, match="name the game too"):
        kinrow.load("pretrained")


def test_a_loaded_model_plays_as_its_file_does():
    files.save(Path("a.npz"), random_patterns(kinrow.game("connect4"), 1), {})
    model = kinrow.load(Path("a.npz"))
    results = [kinrow.match("connect4", a, "heuristic", 20, workers=1) for a in (model, "a.npz")]
    assert results[0].plies == results[1].plies
    assert kinrow.evaluate(model, "random", games=2)[0].games == 2
    with pytest.raises(kinrow.InputError, match="is for connect4, not othello"):
        kinrow.player(model, "othello")


def assert_export_agrees(model, states):
    kinrow.export(model, "model.onnx")
    onnx.checker.check_model("model.onnx", full_check=True)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session, inputs = onnxruntime.InferenceSession("model.onnx", options), model.inputs(states)
    assert np.array_equal(inputs["observations"], [state.observation() for state in states])
    names = [each.name for each in session.get_outputs()]
    own = {
        n: a
        for n, a in zip(("logits", "values"), model.evaluate(states), strict=True)
        if a is not None
    }
    assert names == [*own]
    for found, expected in zip(session.run(names, inputs), own.values(), strict=True):
        assert found.shape == expected.shape
        assert abs(found - expected).max() < 1e-4


@pytest.mark.parametrize("features", [True, False])
@pytest.mark.parametrize("name", [*GAMES, "hex:4,swap=on", "connect6:7"])
def test_an_exported_residual_network_gives_the_same_outputs(name, features):
    model = random_model(name, features=features)
    assert_export_agrees(model, random_states(model.game, 40))


@pytest.mark.parametrize("policy_head", [False, True])
@pytest.mark.parametrize("number", range(10))
def test_an_exported_plain_network_gives_the_same_outputs(number, policy_head):
    game = kinrow.game(
        ["othello:6", "ants", "connect4", "go:3", "breakthrough:3x5", "othello"][number % 6]
    )
    inputs = [*PLANES][number % 5] if game.rules.features else "sides"
    model = random_network(
        game,
        number,
        inputs=inputs,
        features=inputs == "none" or (number % 2 == 0 and game.rules.features > 0),
        activation=[*ACTIVATIONS][number // 2],
        output_activation=OUTPUT_ACTIVATIONS[number % 3],
        by_colour=number < 7,
        policy_head=policy_head,
    )
    states = random_states(game, 600 if number < 2 else 60)
    assert number > 1 or any(state.legal_moves() == ["pass"] for state in states)
    assert_export_agrees(model, states)


def test_the_command_exports_a_pretrained_network_for_another_board(shell):
    assert shell.json("export", "pretrained", "go.onnx", "--game=go:7") == {"onnx": "go.onnx"}
    model = onnx.load("go.onnx")
    assert [(each.key, each.value) for each in model.metadata_props] == [("game", "go:7")]
    assert model.graph.output[0].type.tensor_type.shape.dim[1].dim_value == 50


def test_a_model_that_cannot_be_exported_is_refused_with_the_kinds_that_can(shell):
    game = kinrow.game("connect4")
    for model, out, named in [
        (random_patterns(game, 1), "a.onnx", "patterns model, which cannot be exported"),
        (random_votes(game, 1), "a.onnx", "ends in .xml"),
        (random_network(game, 1), "a.xml", "ends in .onnx"),
    ]:
        files.save(Path("a.npz"), model, {})
        message = shell.refusal("export", "a.npz", out)
        assert (named in message, "from alphazero" in message) == (True, True)
        assert not Path(out).exists()
