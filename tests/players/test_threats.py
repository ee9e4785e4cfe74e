"""What k-in-a-row's tactics claim is true: wins by continuous fours, and the replies to threes."""

import random

import pytest

import kinrow
from kinrow.native.solver import Solver
from tests.games.test_renju_and_caro import drawn


def clusters(game, count):
    """Unfinished positions whose stones lie close together, with either side to move."""
    chance, side = random.Random(0), min(game.width, game.height, 8)
    for number in range(count):
        state = game.start()
        while len(state.moves) < side * side // 3 + number % 2:
            cell = chance.randrange(side) * game.width + chance.randrange(side)
            if not state.position.refusal(cell):
                state.step(cell)
                if state.over:
                    state.undo()
        yield state


def wins_against_every_reply(player, state, plies):
    """Whether the player wins within so many plies, whatever is played against it."""
    attacker = state.to_move
    state.play(player.choose(state))
    won = state.winner == attacker
    if not state.over and plies > 1:
        won = True
        for reply in state.position.moves():
            state.step(reply)
            if state.over:
                won &= state.winner == attacker
            else:
                won &= wins_against_every_reply(player, state, plies - 2)
            state.undo()
    state.undo()
    return won


@pytest.mark.parametrize("name", ["gomoku:8", "gomoku:8,rule=exact", "renju:8"])
def test_one_ply_sees_long_wins_by_fours(name):
    game, lengths = kinrow.game(name), []
    player = kinrow.player("heuristic:depth=1,reductions=on", game)
    for state in clusters(game, 150):
        found = player.analyze(state)
        if found.value == 1 and found.ends_in > 3:
            lengths.append(found.ends_in)
            assert wins_against_every_reply(player, state, found.ends_in + 8)
    assert len(lengths) >= 10
    assert max(lengths) >= 9


@pytest.mark.parametrize("rule", ["freestyle", "exact", "caro", "caro-overline"])
def test_no_saving_reply_to_a_three_is_left_out(rule):
    game, losses = kinrow.game(f"mnk:6x5,k=4,rule={rule}"), 0
    player, solver = kinrow.player("heuristic:depth=4,reductions=on", game), Solver(game.rules)
    for state in clusters(game, 60):
        if (found := player.analyze(state)).ends_in:
            losses += found.value < 0
            assert solver.solve(state.position).score == found.value
    assert losses >= 3


def test_only_the_stone_that_stops_both_threes_is_tried():
    state, move = drawn("gomoku", "*XXX/X/X/X", "O")
    found = kinrow.player("heuristic:depth=1,reductions=on", state.game).analyze(state)
    assert (found.move, found.nodes <= 2) == (move, True)


@pytest.mark.parametrize(("name", "is_free"), [("gomoku", False), ("renju", True)])
def test_a_three_that_black_may_not_complete_needs_no_answer(name, is_free):
    """Its one straight four would be a double four."""
    state, _ = drawn(name, "X*XX/.X/.X/.X/.O", "O")
    found = kinrow.player("heuristic:depth=1,reductions=on", state.game).analyze(state)
    assert (found.nodes > 50) == is_free
