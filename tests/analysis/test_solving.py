"""The exact solvers, and grading by them."""

import re
import signal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.analysis.grading import keeping_moves
from kinrow.analysis.solving import own_solver
from kinrow.games.mnk import CONNECT4_BOOK
from kinrow.native.library import ffi
from kinrow.native.solver import Solver
from tests.reference import othello
from tests.reference.mnk import Mnk
from tests.reference.search import WIN, minimax
from tests.strategies import mnk_games, seeds, walk
from tests.support import cpu_seconds, finish, reference_files, wait_for


def endgame(reference, seed, empty):
    return walk(reference, seed, max(reference.width * reference.height - empty, 0))


def sign(number):
    return (number > 0) - (number < 0)


@settings(max_examples=60)
@given(mnk_games(sides=(2, 5)), seeds)
def test_k_in_a_row_results_equal_the_searchs(reference, seed):
    state, reference = endgame(reference, seed, 9)
    if (state.board() == 0).sum() <= 12:
        judge = kinrow.player("heuristic:depth=12,search=ordered", state.game)
        solver, value = own_solver(state.game), judge.analyze(state).value
        found = solver.solve(state.position)
        assert sign(found.score) == value
        assert found.move in keeping_moves(solver, state.position)


@settings(max_examples=30)
@given(st.sampled_from([(7, 6), (4, 4), (5, 4), (6, 7), (8, 7)]), seeds)
def test_connect_four_scores_count_the_winners_stones(size, seed):
    state, reference = endgame(Mnk(*size, 4, gravity=True), seed, 6)
    if (empty := int((state.board() == 0).sum())) <= 7:
        value = minimax(reference, empty, None)
        placed = (len(reference.stones) + WIN - abs(value) + 1) // 2
        winner_began = (len(reference.stones) + WIN - abs(value)) % 2
        most = (size[0] * size[1] + winner_began) // 2
        assert own_solver(state.game).solve(state.position).score == sign(value) * (
            most + 1 - placed
        )


@settings(max_examples=15)
@given(seeds, st.integers(1, 6))
def test_othello_scores_equal_python_minimax(seed, empty):
    state, reference = walk(othello.Othello(), seed, 60)
    while len(state.moves) and (state.board() == 0).sum() < empty:
        state.undo()
    reference = othello.Othello()
    for move in state.moves:
        reference = reference.play(move)
    if len(reference.discs) >= 58:
        found = own_solver(state.game).solve(state.position)
        assert found.score == othello.solve(reference)
        assert found.score == -othello.solve(reference.play(state.game.write_move(found.move)))


@pytest.mark.parametrize(
    ("game", "result"),
    [(f"mnk:{size}", "draw") for size in ("3x3,k=3", "4x4,k=4", "5x4,k=4", "6x4,k=4", "5x5,k=4")]
    + [(f"mnk:{size}", "win") for size in ("4x3,k=3", "6x5,k=4", "6x6,k=4")],
)
def test_small_boards_have_their_published_results(shell, game, result):
    assert shell.json("solve", game)["result"] == result


@pytest.mark.parametrize(
    ("name", "count"), [("L3_R1", 1000), ("L2_R1", 1000), ("L2_R2", 100), ("L1_R1", 200)]
)
def test_ponss_positions(shell, name, count):
    lines = reference_files(f"connect4/Test_{name}*")[0].read_text().splitlines()[:count]
    Path("some.txt").write_text("\n".join(line.split()[0] for line in lines))
    found = shell("solve", "connect4", "--positions", "some.txt", "--json").records()
    assert [each["score"] for each in found] == [int(line.split()[1]) for line in lines]


def test_ffo_positions(shell):
    """The full search has the solver inside it, so it must agree."""
    (path,) = reference_files("othello/ffo_endgames/*1-19*")
    found = shell("solve", "othello", "--positions", path, "--json").records()
    game = kinrow.game("othello")
    player = kinrow.player("heuristic:depth=20", game)
    for line, each in zip(filter(None, path.read_text().splitlines()), found, strict=True):
        scores = {move.lower(): int(n) for move, n in re.findall(r"(\w\d):([+-]\d+)", line)}
        assert each["score"] == scores[each["move"]] == max(scores.values())
        assert scores[player.choose(game.read_diagram(line))] == each["score"]


POSITIONS = ["2252576253462244111563365343671351441 -1", "7422341735647741166133573473242566 1"]


@pytest.mark.parametrize(
    "text",
    [
        "moves,score\r\n" + "\r\n\r\n".join(POSITIONS).replace(" ", ","),
        "\ufeff# two\n" + "\n".join(line.split()[0] for line in POSITIONS) + "\n\n",
        "\r".join(POSITIONS).replace(" ", "\t"),
    ],
)
def test_an_untidy_file_reads_as_a_clean_one(shell, text):
    Path("p.txt").write_bytes(text.encode())
    done = shell("solve", "connect4", "--positions", "p.txt", "--json", "--workers", 1)
    assert (done.status, [each["score"] for each in done.records()]) == (0, [-1, 1])


@pytest.mark.parametrize(
    ("game", "good", "bad", "message"),
    [
        (
            "connect4",
            POSITIONS[0],
            "1111111",
            "line 2: move 7: '1' is illegal: that column is full",
        ),
        ("othello", "e6f4e3f6g5d6e7f5c5", "f5d6a1", "line 2: move 3: 'a1' is illegal"),
        (
            "othello",
            "X" * 62 + "O- X",
            "X" * 20 + "?" + "-" * 43 + " X",
            "line 2: square e3 is '?'",
        ),
    ],
)
def test_a_bad_line_is_named_and_the_rest_are_solved(shell, game, good, bad, message):
    Path("p.txt").write_text(f"{good}\n{bad}\n{good}\n")
    done = shell("solve", game, "--positions", "p.txt", "--json", "--workers", 1)
    assert (done.status, [each["line"] for each in done.records()]) == (2, [1, 3])
    assert message in done.err


@pytest.mark.parametrize("game", ["othello", "connect4:8x7", "mnk:8x8,k=6"])
def test_a_hopeless_solve_obeys_a_time_limit(shell, game):
    assert shell.json("solve", game, "--time", "50ms")["result"] is None


def test_a_hopeless_solve_obeys_ctrl_c(shell):
    solving = shell.start("solve", "othello")
    wait_for(lambda: cpu_seconds(solving.pid) > 2)
    solving.send_signal(signal.SIGINT)
    assert finish(solving, 20).status == 130


def test_perfect_refuses_a_position_that_is_too_large(shell):
    assert "too large" in shell.refusal("analyze", "othello", "perfect")


def test_perfect_play_draws_tictactoe_and_varies():
    result = kinrow.match("tictactoe", "perfect", "perfect", games=100, workers=1)
    assert (result.draws, result.distinct_games > 50) == (100, True)


def test_grading(shell):
    """After a corner only the centre draws; after the centre, the four corners do."""
    Path("p.txt").write_text("a1\nb2\n")
    grade = ["eval", "--game", "tictactoe", "--positions", "p.txt", "--workers", 1]
    for _ in range(2):  # the second time, from the cache
        found = shell.json(*grade[:1], "perfect", *grade[1:])
        assert (found["score"], found["random_score"]) == (1, (1 / 8 + 4 / 8) / 2)
    Path("p.txt").write_text("a1\n" * 400)
    assert shell.json(*grade[:1], "random", *grade[1:])["score"] == pytest.approx(1 / 8, abs=0.05)


def test_only_a_hard_position_is_given_a_thread(monkeypatch):
    game, threaded = kinrow.game("connect4"), []
    monkeypatch.setattr(
        "kinrow.native.solver.interruptible", lambda call: threaded.append(call(ffi.NULL))
    )
    monkeypatch.setattr("kinrow.native.solver.receives_signals", lambda: True)
    solver = Solver(game.rules)
    assert (solver.solve(game.after("121212").position).score, threaded) == (18, [])
    assert (solver.solve(game.start().position, seconds=0.01).score, threaded) == (None, [0])


def test_the_book_gives_the_published_scores_of_the_first_moves_with_hardly_a_search():
    own_solver.cache_clear()
    found = [kinrow.solve("connect4", moves=column) for column in "1234567"]
    assert [each.score for each in found] == [2, 1, 0, -1, 0, 1, 2]
    assert kinrow.solve("connect4").move == "4"
    found += [kinrow.solve("connect4", moves=moves) for moves in ("4453", "1177", "2643", "733")]
    assert max(each.nodes for each in found) < 1_000_000
    assert CONNECT4_BOOK.stat().st_size < 1e6


def test_a_book_spares_a_solver_its_work_and_changes_no_answer():
    game = kinrow.game("connect4:5x4")
    first, states = Solver(game.rules), [game.after(moves) for moves in ("", "3", "12", "554")]
    plain = [first.solve(state.position) for state in states]
    advisor = kinrow.player("heuristic", game).strategy._replace(book=first.book(6, 10_000))
    for state, before in zip(states, plain, strict=True):
        found = Solver(game.rules, advisor).solve(state.position)
        assert found[:2] == before[:2]
        assert found.nodes < 100 < plain[0].nodes
