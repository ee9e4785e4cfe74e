"""Go's tree search with guided playouts."""

from dataclasses import replace

import pytest

import kinrow
from kinrow.models.network import NetworkModel
from kinrow.native.search import Searcher, Strategy
from kinrow.players.names import model_player
from tests.strategies import random_network

GUIDED = "playouts=guided,sims="


def test_playouts_alone_find_good_moves():
    game = kinrow.game("go:5,komi=0.5")
    network = random_network(game, 1)
    blank = NetworkModel(network.layout, 0 * network.weights)
    players = [model_player(blank, options) for options in (f"{GUIDED}200", "sims=200")]
    assert kinrow.match(game, *players, games=20, workers=1).wins >= 18


def test_a_move_owes_nothing_to_earlier_searches():
    game = kinrow.game("go:7")
    searcher = kinrow.player(f"heuristic:{GUIDED}300", game).searcher
    first, other = (game.after(moves).position for moves in ("d4 c3", "a1 pass b2"))
    found = searcher.choose(first, 5)
    searcher.choose(other, 6)
    assert searcher.choose(first, 5) == found
    assert found.nodes == 300


@pytest.mark.parametrize("name", ["go:2", "go:3", "go:6"])
@pytest.mark.parametrize("budget", ["sims=20", "search=mcts,time=1ms"])
def test_whole_games_end_by_the_rules(name, budget):
    result = kinrow.match(name, f"heuristic:playouts=guided,{budget}", "random", games=4, workers=1)
    assert (result.games, result.endings) == (4, [])


@pytest.mark.parametrize("name", ["go:5", "go"])
def test_threads_each_have_their_own_playouts(name):
    state = kinrow.game(name).after("c3 d4")
    settings = kinrow.player(f"heuristic:{GUIDED}30", state.game).strategy.settings
    team = Searcher(state.game.rules, Strategy(replace(settings, threads=3), None))
    found = team.choose(state.position, 0)
    assert found.move in state.position.moves()
    assert found.nodes == 30


@pytest.mark.parametrize(
    ("game", "options"), [("othello", f"{GUIDED}10"), ("go:9", "playouts=guided,depth=2")]
)
def test_other_games_and_searches_refuse_them(shell, game, options):
    refusal = shell.refusal("match", game, f"heuristic:{options}", "random")
    assert "playouts is for Go with search=mcts" in refusal
