"""Searches with several threads. They are made directly, so that they have their threads however
few the cores. Each is long enough for the threads to overlap even when they share one core."""

from dataclasses import replace

import pytest

import kinrow
from kinrow.native.search import Searcher, Strategy
from kinrow.players.names import model_player
from tests.strategies import opened, random_network, random_patterns

# Depths from 5 up, where the full search's threads begin to divide the work.
DEPTHS = {"gomoku:8": 6, "connect4": 13, "connect6:7": 5, "othello": 9, "go:5": 8, "ants": 11}


def search(player, state, threads, seed=0):
    settings, evaluator, _ = player.strategy
    strategy = Strategy(replace(settings, threads=threads), evaluator)
    return Searcher(state.game.rules, strategy).choose(state.position, seed)


@pytest.mark.parametrize("name", DEPTHS)
@pytest.mark.parametrize("method", ["ordered", "full"])
def test_threads_find_the_same_value(name, method):
    state, depth = opened(name, 4), min(DEPTHS[name] - 2, 7) if method == "ordered" else 6
    options = f"depth={max(depth, 4)},search={method},quiescence=off"
    player = kinrow.player(f"heuristic:{options}", state.game)
    alone = search(player, state, 1)
    assert [search(player, state, 4, seed).score for seed in range(3)] == [alone.score] * 3


@pytest.mark.parametrize("name", ["gomoku:8", "connect4", "othello", "ants"])
def test_the_full_searchs_threads_divide_the_work(name):
    state = opened(name, 4)
    player = kinrow.player(f"heuristic:depth={DEPTHS[name]},quiescence=off", state.game)
    alone, *together = (search(player, state, threads) for threads in (1, 4, 4, 4))
    assert (alone.helper_nodes, alone.deferred) == (0, 0)
    assert {found.score for found in together} == {alone.score}
    assert sum(found.deferred for found in together) > 0
    assert sum(found.helper_nodes for found in together) > alone.nodes / 4
    # Four threads that shared no results would each search nearly every node.
    assert min(found.nodes for found in together) < 1.7 * alone.nodes


def test_a_plain_searchs_threads_take_each_root_move_once():
    state = opened("connect4", 4)
    player = kinrow.player("heuristic:depth=7,search=minimax", state.game)
    alone, together = (search(player, state, threads) for threads in (1, 4))
    assert (together.score, together.nodes) == (alone.score, alone.nodes)
    assert together.helper_nodes > 0


@pytest.mark.parametrize("name", DEPTHS)
@pytest.mark.parametrize("options", ["depth=3", "time=5ms", "search=mcts,sims=200"])
def test_threads_share_a_model(name, options):
    state = opened(name, 4)
    for model in (random_patterns(state.game, 1), random_network(state.game, 1)):
        assert search(model_player(model, options), state, 3).move in state.position.moves()
