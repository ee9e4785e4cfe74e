import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.players.names import model_player
from tests.reference import mnk_lines, patterns
from tests.reference.search import minimax
from tests.strategies import mnk_positions, random_patterns, random_votes, seeds

PLAIN = ["search=minimax", "search=alphabeta", "search=ordered"]


def score(player, state):
    return player.searcher.choose(state.position, 0).score


@settings(max_examples=60)
@given(mnk_positions(sides=(2, 4)), st.integers(1, 3))
def test_plain_searches_equal_python_minimax(position, depth):
    state, reference = position
    depth = min(depth, 2) if len(state.legal_moves()) > 9 else depth
    expected = minimax(reference, depth, mnk_lines.heuristic)
    for method in PLAIN:
        assert (
            score(kinrow.player(f"heuristic:depth={depth},{method}", state.game), state) == expected
        )


@settings(max_examples=25)
@given(mnk_positions(sides=(3, 4)), seeds)
def test_incremental_caches_equal_a_recount_at_every_leaf(position, seed):
    state, reference = position
    depth = 3 if len(state.legal_moves()) < 7 else 2
    fitted, votes = random_patterns(state.game, seed), random_votes(state.game, seed)

    def weights(leaf):
        table = np.rint(fitted.weights[mnk_lines.phase(leaf)] * fitted.scale)
        shapes, playable = fitted.geometry.shapes, fitted.geometry.playable
        return patterns.weight_sum(leaf, shapes, False, table, mnk_lines.features(leaf), playable)

    def shares(leaf):
        player, trees = reference.to_move, list(votes.predictions)
        share = patterns.vote_score(leaf, votes.geometry.shapes, trees, votes.worth, player)
        return share * votes.unit * (1 if leaf.to_move == player else -1)

    for model, evaluate in ((fitted, weights), (votes, shares)):
        found = score(model_player(model, f"depth={depth},search=alphabeta"), state)
        assert found == pytest.approx(minimax(reference, depth, evaluate), abs=1)


@settings(max_examples=200)
@given(
    mnk_positions(sides=(3, 6), turns=1), seeds, st.integers(1, 4), st.sampled_from(["1", "off"])
)
def test_the_full_search_changes_no_value_without_quiescence(position, seed, depth, radius):
    state, _ = position
    model, options = random_patterns(state.game, seed), f"depth={depth},radius={radius}"
    full = score(model_player(model, f"{options},quiescence=off"), state)
    assert full == score(model_player(model, f"{options},search=alphabeta"), state)


@settings(max_examples=300)
@given(mnk_positions(sides=(3, 5)), st.integers(1, 3))
def test_a_forced_result_is_real(position, depth):
    """Whatever tactics and quiescence claim, plain alpha-beta confirms."""
    state, _ = position
    found = kinrow.player(f"heuristic:depth={depth}", state.game).analyze(state)
    if found.ends_in is not None and found.ends_in <= 6:
        judge = kinrow.player(f"heuristic:depth={found.ends_in},search=ordered", state.game)
        assert judge.analyze(state).value == found.value
    for move in found.line:
        state.play(move)
    assert found.line[0] == found.move


@settings(max_examples=100)
@given(mnk_positions(sides=(3, 4)))
def test_a_search_to_the_end_finds_the_true_result(position):
    state, _ = position
    if (state.board() == 0).sum() <= 10:
        players = ("heuristic:depth=16", "heuristic:depth=16,search=alphabeta")
        assert len({kinrow.player(name, state.game).analyze(state).value for name in players}) == 1


def test_minimax_visits_every_node_and_each_step_visits_fewer():
    game = kinrow.game("connect4")
    nodes = [
        kinrow.player(f"heuristic:depth=6,{m}", game).analyze(game.start()).nodes for m in PLAIN
    ]
    assert nodes[0] == sum(game.start().position.perft(depth) for depth in range(1, 7))
    assert nodes == sorted(nodes, reverse=True)


def test_quiescence_follows_fours_to_a_win():
    game = kinrow.game("gomoku")
    state = game.after("b2 a2 c2 o15 d2 m15 e3 k15 e4 i15")  # e2 makes a four and a three
    found = kinrow.player("heuristic:depth=1", game).analyze(state)
    assert (found.move, found.value, found.ends_in) == ("e2", 1, 5)
    for options in ("quiescence=off", "quiescence=2"):
        assert kinrow.player(f"heuristic:depth=1,{options}", game).analyze(state).value < 1


def test_the_radius_bounds_the_moves():
    game = kinrow.game("gomoku")
    for radius, moves in (("1", 3), ("2", 8), ("off", 224)):
        player = kinrow.player(f"heuristic:depth=1,search=minimax,radius={radius}", game)
        assert player.analyze(game.after("a1")).nodes == moves


@pytest.mark.parametrize("nodes", [1, 10, 5000])
def test_a_node_budget_is_kept(nodes):
    game = kinrow.game("gomoku")
    state = game.after("h8 i9")
    found = kinrow.player(f"heuristic:nodes={nodes}", game).analyze(state)
    assert found.nodes == nodes
    assert found.move in state.legal_moves()


def test_a_time_budget_ends_a_search_that_could_not_finish():
    game = kinrow.game("gomoku")
    assert 1 <= kinrow.player("heuristic:time=200ms", game).analyze(game.after("h8 i9")).depth < 20


def test_a_move_does_not_depend_on_earlier_searches():
    game = kinrow.game("gomoku:10")
    used, fresh = (kinrow.player("heuristic:depth=4", game).searcher for _ in range(2))
    used.choose(game.after("e5 f6").position, 1)
    position = game.after("e5 f6 e6 e7").position
    assert used.choose(position, 2) == fresh.choose(position, 2)


def test_equal_moves_are_chosen_at_random():
    game = kinrow.game("tictactoe")
    player = kinrow.player("heuristic:depth=9,search=alphabeta", game)
    assert len({player.choose(game.start()) for _ in range(80)}) == 9


@pytest.mark.parametrize(
    ("name", "seconds", "is_brief"),
    [
        ("heuristic", 0, True),
        ("heuristic:depth=20", 0, False),
        ("heuristic:depth=20", 0.05, True),
        ("mcts:sims=100000", 0, False),
        ("perfect", 0.05, False),
    ],
)
def test_only_a_search_that_must_end_soon_is_deaf_to_ctrl_c(name, seconds, is_brief):
    player = kinrow.player(name, "connect4")
    assert (player.within(seconds) if seconds else player).settings.is_brief == is_brief
