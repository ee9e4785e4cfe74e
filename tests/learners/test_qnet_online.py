import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.learners.qnet_online import QDecision, learn_game, learn_online
from kinrow.models.network.model import ACTIVATIONS, NetworkLayout, NetworkSpec
from kinrow.native.network import OUTPUT_MASK
from kinrow.native.play import Batch, Transcripts
from kinrow.native.qnet import QRule
from kinrow.players.names import model_player
from kinrow.training.optimisers import TrainState
from tests.learners.support import job_text, new_learner, train
from tests.strategies import seeds
from tests.support import write_job

ONLINE = (
    "kind: qnet, online: on, trace_decay: 0, symmetries: off, opening_plies: 0, "
    "optimiser: {method: sgd, learning_rate: 0.1}"
)

specs = st.builds(
    NetworkSpec,
    st.sampled_from(["signed", "halves", "sides", "colours"]),
    st.just(False),
    st.tuples(st.integers(1, 20)),
    st.sampled_from(list(ACTIVATIONS)),
    st.sampled_from(["bipolar", "arctan"]),
    st.just(True),
    st.booleans(),
)
rules = st.builds(
    QRule,
    rate=st.floats(0.01, 0.2),
    momentum=st.sampled_from([0, 0.01, 0.5, 0.9]),
    step_size=st.floats(0.05, 0.5),
    adds_reward=st.booleans(),
    softmax=st.floats(0, 5),
    softmax_rise=st.just(0),
    colour_games=st.integers(1, 2),
)


def played(layout, start, rule, opponent, batch):
    """The state that the C ends in, and each game's moves."""
    moves = np.full((batch.count, layout.game.rules.max_plies), -1, np.int32)
    learnt, _ = learn_online(layout, start, rule, opponent, batch, moves)
    return learnt, [row[row >= 0] for row in moves]


def decisions_of(layout, moves, colours):
    """Those of the colours that the network has, and the game's rewards."""
    game, decisions = layout.game, []
    transcript = Transcripts(np.array([len(moves)], np.int32), np.zeros(1, np.uint64), moves)
    positions = layout.replay(transcript, np.ones(len(moves), bool), before=True)
    position = game.start().position
    for move, colour, inputs in zip(
        moves.tolist(), positions.to_move.tolist(), layout.inputs(positions), strict=True
    ):
        if colour in colours and move & OUTPUT_MASK < game.rules.outputs:
            legal = np.array(position.moves()) & OUTPUT_MASK
            decisions.append(QDecision(colour, inputs[None], legal, move & OUTPUT_MASK))
        position.play(move)
    reward = np.sign(positions.margins[0])
    return decisions, (reward, -reward)


@settings(max_examples=25)
@given(st.sampled_from(["othello", "connect4", "connect6:7"]), specs, rules, st.booleans(), seeds)
def test_the_c_learns_as_numpy_states_it(name, spec, rule, has_opponent, seed):
    layout, random = NetworkLayout(kinrow.game(name), spec), np.random.default_rng(seed)
    weights, velocities = random.normal(0, 0.2, (2, layout.sets, layout.size)).astype(np.float32)
    expected = TrainState.starting(weights)._replace(velocities=velocities / 100)
    opponent = kinrow.player("random", name) if has_opponent else None
    learnt, games = played(layout, expected, rule, opponent, Batch(seed, 0, 3, paired=False))
    for number, moves in enumerate(games):
        colours = [number // rule.colour_games % 2] if has_opponent else [0, 1]
        learn_game(layout, expected, *decisions_of(layout, moves, colours), rule)
    moved = np.abs(expected.weights - weights).max()
    assert np.abs(learnt.weights - expected.weights).max() < 0.003 * moved + 1e-6
    if rule.momentum:
        assert learnt.velocities == pytest.approx(expected.velocities, abs=1e-4)


def test_moves_are_drawn_by_a_softmax_that_sharpens_with_the_games():
    spec = NetworkSpec("signed", False, (1,), "arctan", "arctan", True, False)
    layout = NetworkLayout(kinrow.game("mnk:2x1,k=2"), spec)
    start = TrainState.starting(np.zeros((1, layout.size), np.float32))
    layout.layers(start.weights[0])[1][0] = 0, np.tan(1)  # the two moves have a Q of 0 and 1
    rule = QRule(0, 0, 0, False, 0.5, 1e-9, 1)
    _, games = played(layout, start, rule, None, Batch(1, 10**9, 4000, paired=False))
    assert np.mean([moves[0] for moves in games]) == pytest.approx(1 / (1 + np.exp(-1.5)), abs=0.02)


def test_it_learns_to_beat_a_random_player():
    learner = new_learner("tictactoe", f"{ONLINE}, games: 10000, opponent: random")
    train(learner, [1])
    player = model_player(learner.model(), "depth=1")
    assert kinrow.match("tictactoe", player, "random", 400, opening_plies=0, workers=1).score > 0.85


@pytest.mark.parametrize(
    "setting", ["network: {hidden: [4, 4]}", "network: {features: on}", "opponent: [self, random]"]
)
def test_what_the_published_method_lacks_is_refused(setting):
    with pytest.raises(kinrow.InputError, match="with online: on, it must be"):
        new_learner("othello", f"{ONLINE}, {setting}")


def test_the_first_weights_keep_to_their_range():
    still = ONLINE.replace("0.1", "0")
    learner = new_learner("othello", f"{still}, games: 1, initial_range: 0.25")
    train(learner, [1])
    assert 0.24 < np.abs(learner.model().weights).max() <= 0.25


def test_a_wider_job_has_more_replicas_and_a_resumed_one_the_same_model():
    job = write_job(job_text("tictactoe", f"{ONLINE}, games: 10, replicas: 2", "rounds: 2"))
    wide = {"cores": 6, "evaluate.games": 2, "evaluate.elo.games": 0}
    assert kinrow.run(job, "whole", settings=wide, workers=1).games == 2 * 6 * 10
    kinrow.run(job, "cut", settings=wide | {"budget.rounds": 1}, workers=1)
    kinrow.run(job, "cut", settings=wide, workers=1)
    whole, cut = (np.load(f"{run}/latest.npz")["weights"] for run in ("whole", "cut"))
    assert np.array_equal(whole, cut)
