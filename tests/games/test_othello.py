import numpy as np
import pytest
from hypothesis import given, settings

import kinrow
from kinrow.analysis.solving import own_solver
from kinrow.native.play import Transcripts, replay
from kinrow.native.search import MAX_SCORE, SearchSettings, Strategy
from kinrow.native.solver import Solver
from tests.reference.othello import Othello, SmallOthello, merit, solve
from tests.strategies import othello_positions, play_and_take_back, seeds, walk
from tests.support import choices

GAME = kinrow.game("othello")
OPPONENTS = ["max-flips", "max-stable", "positional", "mobility", "league"]


@settings(max_examples=12)
@given(seeds)
def test_rules_match_the_reference(seed):
    play_and_take_back(Othello(), seed)


@settings(max_examples=12)
@given(seeds)
def test_the_small_board_matches_the_reference(seed):
    play_and_take_back(SmallOthello(), seed)
    state, reference = walk(SmallOthello(), seed, 26)
    assert own_solver(state.game).solve(state.position).score == solve(reference)


@pytest.mark.parametrize(("start", "plies"), [(Othello(), 47), (SmallOthello(), 18)])
@pytest.mark.parametrize("threads", [1, 3])
def test_the_solver_agrees_with_a_plain_search_from_where_it_takes_advice(start, plies, threads):
    for seed in range(2):
        state = walk(start, seed, plies)[0]
        judge = kinrow.player("heuristic:depth=30,search=ordered", state.game)
        margin = judge.searcher.choose(state.position, 0).score
        margin -= np.sign(margin) * MAX_SCORE
        advisor = Strategy(SearchSettings("full", threads=threads, scale=2500, hash=1 << 22), None)
        solver = Solver(state.game.rules, advisor)
        found = solver.solve(state.position)
        assert found.score == margin
        assert solver.solve(state.position, -1, 1).score == np.sign(margin)
        state.position.play(found.move)
        assert solver.solve(state.position).score == -margin


def test_a_feature_counts_the_discs_that_would_survive():
    first_slot, moves = 172, GAME.split_moves("e6f4e3f6g5d6e7f5c5")  # the last takes every disc
    numbers = np.array([GAME.read_move(move) for move in moves], np.int32)
    game = Transcripts(np.array([len(moves)], np.int32), np.zeros(1, np.uint64), numbers)
    seen = replay(GAME.rules, game, before=True, features=True)
    for ply, features in enumerate(np.split(seen.features, np.cumsum(seen.feature_counts)[:-1])):
        state = GAME.after(" ".join(moves[:ply]))
        boards = [GAME.after(" ".join([*moves[:ply], m])).board() for m in state.legal_moves()]
        fewest = min((board == 2 - state.to_move).sum() for board in boards)
        few = (state.board() == 2 - state.to_move).sum() <= 7
        assert [f - first_slot for f in features if first_slot <= f < 192] == [fewest] * int(few)
    assert fewest == 0


def test_perft_has_its_published_counts():
    counts = [4, 12, 56, 244, 1396, 8200, 55092, 390216, 3005288, 24571284, 212258800]
    assert [GAME.start().position.perft(depth) for depth in range(1, 12)] == counts


@settings(max_examples=30)
@given(othello_positions)
def test_a_published_opponent_plays_each_of_its_best_moves_and_no_other(position):
    state, reference = position
    for name in OPPONENTS:
        merits = {move: merit(name, reference, move) for move in reference.legal_moves()}
        best = {move for move in merits if merits[move] == max(merits.values())}
        assert choices(kinrow.player(name, GAME), state, 12 * len(best)) == best, name


def test_a_game_may_end_before_the_board_is_full():
    state = GAME.after("e6f4e3f6g5d6e7f5c5")
    assert (state.over, state.winner, state.score()) == (True, 0, 13)


@pytest.mark.parametrize("moves", ["d3c3b3b2f5a3a1c1e3", "D3 C3 b3,b2 f5 a3 a1 c1 pass e3"])
def test_a_list_may_leave_passes_out(moves):
    assert GAME.after(moves).moves[-3:] == ["c1", "pass", "e3"]


@pytest.mark.parametrize(
    ("moves", "message"),
    [
        ("f5 f5", "move 2: 'f5' is illegal: that cell is occupied"),
        ("f5d6a1", "move 3: 'a1' is illegal: it turns no disc"),
        ("pass", "move 1: 'pass' is illegal: a player may pass only"),
        ("f5 j9", "move 2: 'j9' is not a move of othello"),
    ],
)
def test_a_bad_move_is_named(moves, message):
    with pytest.raises(ValueError, match=message):
        GAME.after(moves)
