"""The searches on the families other than k-in-a-row, and what they share with it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.arena.games import play_batch
from kinrow.native.library import code_paths
from kinrow.native.play import Batch
from kinrow.native.search import MAX_SCORE
from kinrow.players.names import model_player
from tests.reference import ants, go, othello
from tests.reference.search import WIN
from tests.strategies import (
    ants_positions,
    go_positions,
    opened,
    othello_positions,
    random_network,
    random_patterns,
    random_votes,
    seeds,
)

PLAIN = ["minimax", "alphabeta", "ordered"]
GAMES = ["gomoku:9", "connect4", "connect6:8", "othello", "go:5", "ants"]


def by_margin(margin):
    return (MAX_SCORE + abs(margin)) * int(np.sign(margin))


def ending(reference, ply):
    """The score for the side to move where a line ends, or None."""
    sign = 1 - 2 * reference.to_move
    if isinstance(reference, othello.Othello):
        return by_margin(othello.final_margin(reference)) if reference.over else None
    if isinstance(reference, go.Go):
        if reference.over:
            return (WIN - ply) * int(np.sign(sign * reference.score()))
        return WIN - ply - 1 if go.wins_by_passing(reference) else None
    if not reference.over:
        return None
    lead, meals = sign * reference.score(), reference.meals[::sign]
    least, most = lead - meals[1], lead + meals[0]
    if least > 0 or least == most:
        return by_margin(least)
    return by_margin(most) if most < 0 else ants.heuristic(reference)


def negamax(state, reference, depth, judge, ply=0):
    """The reference makes the tree. The evaluator judges each leaf afresh, with no search."""
    if ply and (score := ending(reference, ply)) is not None:
        return score
    if not depth:
        return judge(state, reference)
    scores = []
    for move in reference.legal_moves():
        state.play(move)
        scores.append(-negamax(state, reference.play(move), depth - 1, judge, ply + 1))
        state.undo()
    return max(scores)


def score(player, state):
    return player.searcher.choose(state.position, 0).score


@settings(max_examples=45)
@given(othello_positions | go_positions | ants_positions, st.integers(1, 3))
def test_plain_searches_equal_python_minimax(position, depth):
    state, reference = position
    depth = min(depth, 2) if len(state.legal_moves()) > 6 else depth
    static = kinrow.player("heuristic", state.game).searcher

    def judge(leaf, twin):
        return ants.heuristic(twin) if state.game.has_chance else static.evaluate(leaf.position)

    expected = negamax(state, reference, depth, judge)
    for method in PLAIN:
        player = kinrow.player(f"heuristic:depth={depth},search={method}", state.game)
        assert score(player, state) == expected


@settings(max_examples=40)
@given(othello_positions | go_positions, seeds)
def test_incremental_caches_equal_a_recount_at_every_leaf(position, seed):
    state, reference = position
    depth = 3 if len(state.legal_moves()) < 6 else 2
    for model in (random_patterns(state.game, seed), random_network(state.game, seed)):
        static = model_player(model, "").searcher
        expected = negamax(state, reference, depth, lambda s, _, f=static: f.evaluate(s.position))
        found = score(model_player(model, f"depth={depth},search=alphabeta"), state)
        assert found == pytest.approx(expected, abs=2 * (model.kind == "network"))


@settings(max_examples=60)
@given(othello_positions | ants_positions, st.integers(1, 6))
def test_the_full_search_changes_no_value_without_quiescence(position, depth):
    state, _ = position
    plain = f"heuristic:depth={depth},quiescence=off" + ",stops=off" * state.game.has_chance
    full, ordered = (kinrow.player(plain + more, state.game) for more in ("", ",search=ordered"))
    if max(abs(score(full, state)), abs(score(ordered, state))) <= MAX_SCORE:
        assert score(full, state) == score(ordered, state)


K_IN_A_ROW = ["gomoku:10", "gomoku:20,rule=exact", "connect4", "connect6:9"]


@pytest.mark.parametrize("name", ["othello", "go:7", "ants", *K_IN_A_ROW])
def test_every_code_path_plays_the_same_games(name, monkeypatch):
    if len(code_paths()) < 2:
        pytest.skip("this CPU has only the portable path")
    played = []
    for path in code_paths():
        monkeypatch.setenv("KINROW_SIMD", path)
        game = kinrow.game(name)
        models = [random_patterns(game, 1), random_network(game, 1)]
        models += [random_network(game, 2, policy_head=True, activation="arctan")]
        players = [model_player(model, "depth=1") for model in models]
        if name in K_IN_A_ROW:
            players += [model_player(m, "depth=2") for m in (models[0], random_votes(game, 1))]
        if "playouts" in game.search_options:
            players.append(model_player(models[1], "playouts=guided,sims=10"))
        players += [kinrow.player(n, game) for n in ("heuristic", "random", "mcts:sims=30")]
        games = [play_batch(p, p, Batch(1, 0, 2, 3, 3), keep_moves=True) for p in players]
        played.append([(records.moves.tolist(), records.scores.tolist()) for records in games])
    assert all(games == played[0] for games in played)


def test_mcts_proves_a_win_and_keeps_its_budget():
    game = kinrow.game("connect4")
    found = kinrow.player("mcts:sims=5000", game).analyze(game.after("4 4 3 3"))
    assert (found.move in "25", found.value) == (True, 1)
    assert kinrow.player("mcts:sims=77", game).analyze(game.start()).nodes == 77


def test_each_published_step_of_the_ants_search_works_alone():
    state, found = opened("ants", 30), set()
    for step in ("alphabeta", "alphabeta,quiescence=16", "ordered"):
        player = kinrow.player(f"heuristic:depth=6,search={step}", state.game)
        found.add(player.analyze(state).nodes)
    assert len(found) == 3
    board = np.zeros((12, 8))
    board[[2, 3, 8, 9], [1, 4, 1, 4]] = [1, 1, 2, 2]  # the ants have passed each other
    race = state.game.rules.arrange(board, 0)
    on, off = (
        kinrow.player(f"heuristic:depth=6,search=alphabeta,stops={switch}", state.game).searcher
        for switch in ("on", "off")
    )
    assert on.choose(race, 0).nodes == len(race.moves()) < off.choose(race, 0).nodes


@pytest.mark.parametrize(
    ("game", "name", "message"),
    [
        ("ants", "heuristic:depth=65", "64"),
        ("ants", "heuristic:threads=257", "256"),
        ("go:9", "perfect", "too large to solve"),
        ("gomoku", "perfect", "too large to solve"),
        ("go:9", "max-flips", "plays only othello"),
        ("othello", "heuristic:radius=2", "radius is for k-in-a-row"),
        ("othello", "heuristic:search=mcts,depth=2", "depth is for other searches"),
    ],
)
def test_a_player_that_does_not_suit_is_refused(shell, game, name, message):
    assert message in shell.refusal("match", game, name, "random")
