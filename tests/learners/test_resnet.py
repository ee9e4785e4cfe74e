"""The residual network: its inference and gradients against plain NumPy, and its model."""

import numpy as np
import pytest

import kinrow
from kinrow.learners.alphazero.fit import ResnetTrainer
from kinrow.learners.alphazero.settings import AlphaZeroSettings
from kinrow.models import files
from kinrow.models.resnet.gradient import LossWeights, ResnetBatch, ResnetPass
from kinrow.models.resnet.model import ResnetLayout, ResnetModel, ResnetSpec, lead_input
from kinrow.native.library import code_paths
from kinrow.native.resnet import SIDE_INPUT, encode
from kinrow.players.names import model_player
from kinrow.training.optimisers import orthogonalised
from tests.games.python_games import Stacks, Subtraction
from tests.reference import resnet as reference

GAMES = ["tictactoe", "connect4", "mnk:7x4,k=3", "go:5", "othello", "ants", "breakthrough:3x5"]
# With no board; with actions that have no cells; and with so many that the cells serve too.
GAMES += [Subtraction(), Stacks(), Stacks(22_000)]


def random_model(name, channels=16, blocks=1, features=True):
    game, spec = kinrow.game(name), ResnetSpec(channels, blocks, features, 0.25)
    layout, random = ResnetLayout(game, spec), np.random.default_rng(1)
    weights = np.empty(layout.size, np.float32)
    for part in layout.parts(weights).values():
        part[:] = random.normal(0, (part.size / part.shape[-1] + 9) ** -0.5, part.shape)
    return ResnetModel(game, spec, weights)


def states_of(game, count=5):
    random, states = np.random.default_rng(2), [game.start()]
    while len(states) <= count:
        state = states[-1].copy()
        state.play(
            random.choice([move for move in state.legal_moves() if move != "pass"] or ["pass"])
        )
        states.append(game.start() if state.over else state)
    return states[1:]


def inputs_of(model, states):
    """As the C core takes them, and as floats."""
    inputs = np.stack([encode(state.position, model.spec.features) for state in states])
    floats = inputs.astype(np.float32)
    floats[:, :, SIDE_INPUT] *= lead_input(model.game)
    floats *= model.layout.input_scales
    return inputs, floats


def random_batch(model, count):
    random, states = np.random.default_rng(4), states_of(model.game, count)
    legal = np.stack([state.legal_mask() for state in states])
    policies = random.random(legal.shape) * legal
    policies /= policies.sum(1, keepdims=True)
    policies[0] = 0  # a lost position has none
    targets = policies, *(random.uniform(-1, 1, (count, n)) for n in (2, model.layout.area))
    return ResnetBatch(inputs_of(model, states)[1], legal, *(t.astype(np.float32) for t in targets))


def forward_pass(model, inputs):
    network = ResnetPass(model.layout, len(inputs))
    network.forward(model.weights, inputs)
    return network


@pytest.mark.parametrize("name", GAMES)
def test_inference_and_training_agree_with_numpy(name):
    model = random_model(name, blocks=2, channels=32 if name == "go:5" else 16)
    inputs, floats = inputs_of(model, states_of(model.game, 11))
    parts = model.layout.parts(model.weights)
    logits, values, owners = reference.forward(model.game, 2, parts, floats)
    found, trained = model.evaluator.predict(inputs), forward_pass(model, floats)
    for own in (found, trained):
        assert own.logits == pytest.approx(logits, abs=1e-4)
        assert own.values == pytest.approx(np.tanh(values), abs=1e-4)
    assert found.owners == pytest.approx(owners, abs=1e-4)
    assert trained.owners == pytest.approx(np.tanh(owners), abs=1e-4)
    for whole, alone in zip(found, model.evaluator.predict(inputs[3:4]), strict=True):
        assert whole[3].tobytes() == alone.tobytes()


# Between them they have each width of a panel, and inputs that fill half a vector of AVX-512.
@pytest.mark.parametrize(("channels", "features"), [(16, True), (48, False), (96, True)])
def test_every_code_path_gives_the_same_bits(channels, features, monkeypatch):
    results = set()
    for path in code_paths():
        monkeypatch.setenv("KINROW_SIMD", path)
        model = random_model("go:4", channels, features=features)
        batch = random_batch(model, 5)
        found = model.evaluator.predict(inputs_of(model, states_of(model.game))[0])
        gradient, _ = forward_pass(model, batch.inputs).gradient(batch, LossWeights(1, 1, 0.5))
        analysis = model_player(model, "sims=12").analyze(model.game.after("b2"))
        results.add((*(a.tobytes() for a in (*found, gradient)), analysis.move, analysis.value))
    assert len(results) == 1


@pytest.mark.parametrize("name", ["connect4", "go:5", "ants", *GAMES[-3:]])
def test_gradients_agree_with_finite_differences(name):
    model, random = random_model(name, blocks=2), np.random.default_rng(3)
    game, layout, batch = model.game, model.layout, random_batch(model, 7)
    weights = LossWeights(value=0.7, ownership=1.5, margin=0.3)
    gradient = forward_pass(model, batch.inputs).gradient(batch, weights)[0]
    for part_name, part in layout.parts(gradient).items():
        direction, losses = random.normal(size=part.shape), []
        for step in (-1e-7, 1e-7):
            parts = layout.parts(model.weights.astype(float))
            parts[part_name] += step * direction
            losses.append(reference.loss(game, 2, parts, batch, weights))
        expected = (losses[0] - losses[1]) / 2e-7
        assert np.vdot(part, direction) == pytest.approx(expected, rel=2e-3, abs=1e-5), part_name


def test_a_search_sees_the_network_under_some_symmetry_and_the_same_for_each_image():
    model = random_model("go:5")
    game, searcher = model.game, model_player(model, "").searcher
    images = ["b2 c4 a3", "d2 c4 e3", "b2 d3 c1", "d4 c2 e3"]
    scores = {searcher.evaluate(game.after(moves).position) for moves in images}
    inputs = encode(game.after(images[0]).position, True)[game.cell_images]
    values = 0.999 * model.evaluator.predict(inputs).values @ [0.75, 0.25]
    assert len(scores) == 1
    assert np.abs(np.arctanh(values) * model.scale - scores.pop()).min() <= 1


def test_ownership_follows_the_board_and_is_the_first_players():
    model = random_model("go:5")
    owners, mirrored = (model.ownership(model.game.after(m)) for m in ("b2 c4 a3", "d2 c4 e3"))
    assert owners == pytest.approx(mirrored[:, ::-1], abs=1e-6)
    weights = np.zeros_like(model.weights)
    model.layout.parts(weights)["head_bias"][0] = 9  # everything belongs to the side to move
    greedy = ResnetModel(model.game, model.spec, weights)
    assert greedy.ownership(model.game.after("b2")) == pytest.approx(-1)


def test_a_model_loads_for_any_size_and_komi_but_not_for_another_game(tmp_path):
    model, path = random_model("go:5"), tmp_path / "model.npz"
    files.save(path, model, {})
    values = []
    for name in ("go:5", "go:5,komi=0.5", "go:7"):
        player = kinrow.player(f"{path}:sims=3", game := kinrow.game(name))
        assert player.choose(game.start()) in game.start().legal_moves()
        values.append(player.searcher.evaluate(game.start().position))
    assert len(set(values)) == 3
    with pytest.raises(kinrow.InputError, match="is a model for go:5, not othello"):
        kinrow.player(path, kinrow.game("othello"))


@pytest.mark.parametrize(
    "change", [{"channels": 24}, {"blocks": 10**9}, {"features": "on"}, {"margin_weight": 2}]
)
def test_a_wrong_header_is_refused(change):
    model = random_model("tictactoe")
    header = {"network": model.spec._asdict() | change}
    with pytest.raises(kinrow.InputError, match="does not describe a residual network"):
        ResnetModel.restore(model.game, header, model.arrays())


def test_a_larger_network_starts_with_a_smaller_ones_outputs():
    small = random_model("connect4")

    def new_trainer(channels, blocks):
        network, targets = (
            {"channels": channels, "blocks": blocks},
            {"margin_share": small.spec.margin_weight},
        )
        return ResnetTrainer(small.game, AlphaZeroSettings(network=network, targets=targets))

    trainer = new_trainer(32, 2)
    trainer.start_from(small)
    inputs = inputs_of(small, states_of(small.game))[0]
    large = trainer.model()
    for own, old in zip(
        large.evaluator.predict(inputs), small.evaluator.predict(inputs), strict=True
    ):
        assert own == pytest.approx(old, abs=1e-5)
    with pytest.raises(kinrow.InputError, match="do not fit in 1 of 16"):
        new_trainer(16, 1).start_from(large)


def test_muon_evens_out_singular_values():
    matrices = np.random.default_rng(0).normal(size=(2, 144, 16)) * np.geomspace(1, 30, 16)
    values = np.linalg.svd(orthogonalised(matrices.astype(np.float32)), compute_uv=False)
    assert values.min() > 0.6 and values.max() < 1.25
