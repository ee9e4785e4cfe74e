"""What a search with reductions or a clock claims to have proved, the exact solver confirms."""

import math
from dataclasses import replace

import pytest

import kinrow
from kinrow.native.solver import Solver


def random_positions(game, plies, count):
    for seed in range(count):
        state, mover = game.start(), kinrow.player("heuristic:depth=2,epsilon=0.6", game, seed=seed)
        for _ in range(plies + seed % 3):
            if not state.over:
                state.play(mover.choose(state))
        if not state.over:
            yield state


@pytest.mark.parametrize(
    ("name", "plies"),
    [("mnk:5x5,k=4", 7), ("mnk:6x4,k=4,rule=exact", 8), ("mnk:4x4,k=3", 1), ("connect4", 18)],
)
def test_a_forced_result_is_true(name, plies):
    game = kinrow.game(name)
    player, solver = kinrow.player("heuristic:depth=7,reductions=on", game), Solver(game.rules)
    claims = 0
    for state in random_positions(game, plies, 60):
        found = player.analyze(state)
        if found.ends_in:
            claims += 1
            assert solver.solve(state.position, -1, 1).score * found.value > 0
    assert claims >= 5


@pytest.mark.parametrize("name", ["connect4", "connect4:6x5"])
def test_a_timed_search_solves_connect_four_endgames(name):
    game = kinrow.game(name)
    player, solver = kinrow.player("heuristic:time=1h", game), Solver(game.rules)
    area = game.width * game.height
    states = list(random_positions(game, area - 25, 120))
    assert len(states) >= 20
    for state in states:
        exact, found = solver.solve(state.position).score, player.analyze(state)
        assert (found.value > 0) - (found.value < 0) == (exact > 0) - (exact < 0)
        if found.ends_in:  # the solver counts the winner's stones in hand, and finds the soonest
            left = int((state.board() == 0).sum()) - found.ends_in
            assert 0 < left // 2 + 1 <= abs(exact)


def test_a_timed_search_of_a_tiny_game_is_perfect():
    assert (
        kinrow.match(kinrow.game("tictactoe"), "heuristic:time=1h", "perfect", games=40).losses == 0
    )


@pytest.mark.parametrize(("name", "plies"), [("othello", 48), ("othello:6", 20)])
def test_leaves_near_the_end_of_othello_are_solved_and_claim_nothing(name, plies):
    game = kinrow.game(name)
    player, solver = kinrow.player("heuristic:depth=9,reductions=on", game), Solver(game.rules)
    checked = 0
    for state in random_positions(game, plies, 30):
        empties = game.width * game.height - 4 - sum(move != "pass" for move in state.moves)
        if empties in (10, 11) and "pass" not in state.legal_moves():
            found, exact = player.analyze(state), solver.solve(state.position).score
            assert found.value == pytest.approx(math.tanh(exact / 8), abs=0.002)
            assert found.ends_in is None
            checked += 1
    assert checked >= 10


@pytest.mark.parametrize("name", ["heuristic", "max-stable"])
def test_cached_values_of_an_earlier_search_change_nothing(name):
    """The values of max-stable depend on which side is searching."""
    game = kinrow.game("othello")
    model, state = kinrow.player(name, game), next(random_positions(game, 20, 1))
    settings = replace(model.settings, method="full", depth=6, reductions=True)
    used = model.with_settings(settings).searcher
    for _ in range(4):
        found = used.choose(state.position, 1)
        assert found == model.with_settings(settings).searcher.choose(state.position, 1)
        state.play(game.write_move(found.move))


def test_the_solver_is_exact_however_wrong_its_first_guess():
    game = kinrow.game("othello")
    advisors = [kinrow.player(name, game) for name in ("max-flips", "heuristic:threads=2")]
    for state in random_positions(game, 42, 1):
        plain = Solver(game.rules)
        for advisor in advisors:
            score = Solver(game.rules, advisor.strategy).solve(state.position).score
            assert plain.solve(state.position, score - 1, score + 1).score == score


def test_only_a_policy_prunes_the_root():
    state = next(random_positions(kinrow.game("gomoku"), 4, 1))

    def nodes(name, reductions):
        options = f"depth=1,quiescence=off,reductions={reductions}"
        return kinrow.player(f"{name}:{options}", state.game).analyze(state).nodes

    assert nodes("pretrained", "on") == 6
    assert nodes("pretrained", "off") == nodes("heuristic", "on") > 20
