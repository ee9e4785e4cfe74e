"""Random games, positions and models for property tests."""

import random
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

import kinrow
from kinrow.models.network import NetworkLayout, NetworkModel, NetworkSpec
from kinrow.models.patterns import PatternModel, VoteModel
from kinrow.models.patterns.shapes import Geometry
from tests.reference.ants import Ants
from tests.reference.go import Go
from tests.reference.mnk import Mnk
from tests.reference.othello import Othello

seeds = st.integers(0, 2**32)


@st.composite
def mnk_games(draw, sides=(1, 9), turns=3):
    width, height = draw(st.integers(*sides)), draw(st.integers(max(2, sides[0]), sides[1]))
    if draw(st.booleans()):
        width, height = height, width
    longest = max(width, height)
    k = draw(st.integers(min(3, longest), min(6, longest)) | st.integers(2, longest))
    stones = st.just(1) | st.integers(1, turns)
    return Mnk(
        width, height, k, draw(stones), draw(stones), draw(st.booleans()), draw(st.booleans())
    )


def walk(reference, seed, plies):
    """The C state and the reference after some random moves that leave the game unfinished."""
    chance, state = random.Random(seed), kinrow.game(reference.name).start()
    for _ in range(plies):
        moves = reference.legal_moves()
        chance.shuffle(moves)
        move = next((move for move in moves if not reference.play(move).over), None)
        if move is None:
            break
        state.play(move)
        reference = follow(reference, move, state)
    return state, reference


def follow(reference, move, state):
    """The reference after a move that the state has made. Only the state knows how chance fell."""
    after = reference.play(move)
    return after.settled(state.score()) if isinstance(after, Ants) else after


def assert_same(state, reference):
    assert sorted(state.legal_moves()) == sorted(reference.legal_moves())
    assert state.board().tolist() == reference.board()
    assert (state.over, state.winner) == (reference.over, reference.winner)
    assert (state.to_move, state.score()) == (reference.to_move, reference.score())


def play_and_take_back(reference, seed):
    chance, state, earlier = random.Random(seed), kinrow.game(reference.name).start(seed), []
    while not reference.over:
        move = chance.choice(reference.legal_moves())
        earlier.append(reference)
        state.play(move)
        reference = follow(reference, move, state)
        assert_same(state, reference)
    for reference in reversed(earlier):
        state.undo()
        assert_same(state, reference)


def go_games(most=5):
    return st.builds(Go, st.integers(2, most), st.sampled_from([0, 0.5, 6.5, -2]))


ants_games = st.text("01", min_size=8, max_size=8).map(Ants.starting)
go_positions = st.builds(walk, go_games(), seeds, st.integers(0, 50))
othello_positions = st.builds(walk, st.just(Othello()), seeds, st.integers(0, 60))
ants_positions = st.builds(walk, ants_games, seeds, st.integers(0, 70))


@st.composite
def mnk_positions(draw, **limits):
    game = draw(mnk_games(**limits))
    return walk(game, draw(seeds), draw(st.integers(0, min(game.width * game.height, 90))))


def opened(name, plies=8):
    game = kinrow.game(name)
    state, opener = game.start(), kinrow.player("heuristic:depth=1,epsilon=0.5", game, seed=1)
    for _ in range(plies):
        state.play(opener.choose(state))
    return state


def random_shapes(game, chance, count=3, most=5):
    cells = [(x, y) for x in range(min(game.width, 4)) for y in range(min(game.height, 4))]
    sizes = chance.integers(1, min(most, len(cells)) + 1, count)
    return tuple(tuple(cells[i] for i in chance.permutation(len(cells))[:n]) for n in sizes)


def random_patterns(game, seed, fixed=False, features=True):
    """Its weights are whole steps of the C core's scale, so sums can be compared exactly.

    With gravity, an odd seed marks the playable cells.
    """
    chance = np.random.default_rng(seed)
    playable = game.stacks_stones and seed % 2 == 1
    geometry = Geometry(game, random_shapes(game, chance), fixed, features, playable)
    steps = chance.integers(-200, 201, (game.rules.phases, geometry.weight_count))
    return PatternModel(
        geometry, (steps[:, geometry.canonical_entries()] / PatternModel.scale).astype("f4")
    )


def random_votes(game, seed):
    chance = np.random.default_rng(seed)
    geometry = Geometry(game, random_shapes(game, chance), False)
    predictions = chance.integers(3, size=geometry.entry_count).astype(np.uint8)
    return VoteModel(geometry, predictions, np.array([2, 1.5, -0.5]))


def random_network(game, seed, **changes):
    spec = NetworkSpec(
        "sides", True, (12, 5), "leaky", "sigmoid", policy_head=False, by_colour=True
    )
    layout = NetworkLayout(game, replace(spec, **changes))
    weights = np.random.default_rng(seed).normal(0, 0.15, (layout.sets, layout.size))
    return NetworkModel(layout, weights.astype(np.float32))
