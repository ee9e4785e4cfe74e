import pytest

import kinrow
from kinrow.native.search import Clock

GOMOKU = kinrow.game("gomoku:7")


@pytest.mark.parametrize(
    "search", ["alphabeta", "full,quiescence=off", "full,quiescence=off,threads=2"]
)
def test_each_of_the_best_moves_has_the_value_of_its_own_search(search):
    game = kinrow.game("othello")
    state = game.after("f5 d6 c3 d3 c4")
    found = kinrow.player(f"heuristic:depth=4,search={search}", game).think(state, top=99)
    reply = kinrow.player("heuristic:depth=3,search=alphabeta", game)
    values = {
        move: -reply.analyze(game.after(" ".join([*state.moves, move]))).value
        for move in state.legal_moves()
    }
    assert {each.analysis.move: each.analysis.value for each in found} == values
    assert [each.analysis.value for each in found] == sorted(values.values(), reverse=True)
    assert all(each.analysis.line[0] == each.analysis.move for each in found)


def test_a_forced_reply_does_not_hide_the_other_moves():
    state = GOMOKU.after("a1 g7 b1 g5 c1 a7 d1")
    first, *rest = kinrow.player("heuristic:depth=2", GOMOKU).think(state, top=3)
    assert (first.analysis.move, [each.analysis.value for each in rest]) == ("e1", [-1, -1])


def test_a_tree_search_ranks_its_moves_by_visits():
    state, name = GOMOKU.after("d4 c3"), "mcts:sims=600"
    found = kinrow.player(name, GOMOKU).think(state, top=4)
    assert found[0].analysis.move == kinrow.player(name, GOMOKU).choose(state)
    visits = [each.visits for each in found]
    assert visits == sorted(visits, reverse=True) and visits[-1] > 0
    assert len({each.analysis.move for each in found}) == 4


def test_the_perfect_player_solves_every_move():
    game = kinrow.game("tictactoe")
    found = kinrow.player("perfect", game).think(game.after("b2"), top=9)
    assert [each.analysis.value for each in found] == [0] * 4 + [-1] * 4
    assert {each.analysis.move for each in found[:4]} == {"a1", "a3", "c1", "c3"}


@pytest.mark.parametrize("name", ["heuristic", "mcts"])
def test_a_watcher_sees_an_endless_search_and_ends_it(name):
    game, seen = kinrow.game("gomoku"), []
    player = kinrow.player(name, game).externally_timed()
    found = player.think(
        game.after("h8 h9"), top=2, watch=lambda so_far: seen.append(so_far) or len(so_far) == 2
    )
    assert len(seen[-1]) == len(found) == 2
    assert found[0].analysis.nodes >= seen[-1][0].analysis.nodes > 0


@pytest.mark.parametrize("name", ["heuristic", "mcts"])
@pytest.mark.parametrize(
    "limit", [{"clock": Clock(0.1, 0.001)}, {"clock": Clock(-1.0)}, {"seconds": 0.005}]
)
def test_a_clock_ends_an_endless_search(name, limit):
    state = kinrow.game("gomoku").after("h8 h9")
    (found,) = kinrow.player(name, state.game).externally_timed().think(state, **limit)
    assert found.analysis.move in state.legal_moves()


def test_an_only_move_takes_one_pass_of_a_game_clock():
    player = kinrow.player("heuristic", GOMOKU).externally_timed()
    (found,) = player.think(GOMOKU.after("a1 g7 b1 g5 c1 a7 d1"), clock=Clock(1000.0))
    assert (found.analysis.move, found.analysis.depth) == ("e1", 1)
