"""Each function returns what its command prints."""

import json
from pathlib import Path

import pytest

import kinrow
from tests.support import manual_blocks

LATE = "7422341735647741166133573473242566"  # its score is 1
GAME = "game: tictactoe\nb2 a2 a1 c3 b1 b3 c1\n"


def untimed(lines):
    """Without the fields that depend on the clock, or on what a solver's table already holds."""
    return [{k: v for k, v in line.items() if k not in ("seconds", "nodes")} for line in lines]


def as_json(results):
    return untimed(json.loads(json.dumps([each.json_fields() for each in results])))


def test_analyze_ranks_the_moves_of_a_state_a_game_or_a_file(shell):
    Path("a.txt").write_text("game: othello\nf5 d6 c3\n")
    player = "heuristic:depth=3"
    printed = shell("analyze", "othello", player, "--moves=f5 d6", "--top=2", "--json").records()
    state = kinrow.game("othello").after("f5")
    found = [
        kinrow.analyze("othello", player, moves=["f5", "d6"], top=2),
        kinrow.analyze(state, kinrow.player(player, "othello"), moves="d6", top=2),
        kinrow.analyze(Path("a.txt"), player, before=3, top=2),
    ]
    assert as_json(found) == untimed(printed) * 3
    assert (state.moves, len(found[0].moves)) == (["f5"], 2)
    assert kinrow.table(found[0])[0][f"moves.{found[0].move}.value"] == found[0].value
    assert "moves" not in kinrow.table(kinrow.analyze(state, player))[0]


def test_perft_counts_from_a_state():
    assert kinrow.perft(kinrow.game("tictactoe").after("b2"), 2).nodes == 8 * 7


def test_review_gives_each_move_and_writes_its_outputs(shell):
    Path("a.txt").write_text(GAME)
    moves = kinrow.review("a.txt", out="a.html", csv="a.csv")
    assert as_json(moves) == shell("review", "a.txt", "--json").records()
    assert [row["ply"] for row in kinrow.table(moves) if row["mark"] == "blunder"] == [2]
    assert "Blunder: a2 loses" in Path("a.html").read_text()
    assert Path("a.csv").read_text() == shell("review", "a.txt", "--csv").out


def test_solve_takes_a_state_or_moves(shell):
    printed = shell("solve", "connect4", "--moves", LATE, "--json").records()
    state = kinrow.game("connect4").after(LATE)
    found = [kinrow.solve(state), kinrow.solve("connect4", moves=LATE)]
    assert as_json(found) == untimed(printed) * 2
    assert (found[0].score, kinrow.solve(state, wld=True).score) == (1, None)


def test_solve_skips_a_bad_line_with_a_warning(shell, caplog):
    Path("a.txt").write_text(f"{LATE} 1\n88\n{LATE} -1\n")
    found = kinrow.solve("connect4", positions="a.txt", workers=1)
    done = shell("solve", "connect4", "--positions=a.txt", "--workers=1", "--json")
    assert (as_json(found), done.status) == (untimed(done.records()), 2)
    assert [(each.line, each.score) for each in found] == [(1, 1), (3, 1)]
    assert "line 2: move 1" in caplog.text
    assert "line 3: it gives -1" in caplog.text


def test_records_gives_every_game_and_converts_the_good_ones(shell):
    Path("a.txt").write_text("f5 d6\nf5 f5\n")
    found = kinrow.records(["a.txt", "none.txt"], game="othello", out="a.sgf")
    printed = shell("records", "a.txt", "none.txt", "--game=othello", "--json").records()
    assert kinrow.table(found) == printed
    assert [bool(each.error) for each in found] == [False, True, True]
    assert [(each.game, each.moves) for each in kinrow.records(Path("a.sgf"))] == [("othello", 2)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kinrow.analyze("tictactoe", top=0), "top: '0' is not a whole number"),
        (lambda: kinrow.analyze("tictactoe", before=2), "before: it is for a file"),
        (lambda: kinrow.analyze(None), "not a state, a game or a file"),
        (lambda: kinrow.review("a.txt", move_time="soon"), "move_time: 'soon' is not a duration"),
        (lambda: kinrow.review("a.txt", no_solver=True, solve_time=1), "no_solver: "),
        (lambda: kinrow.review("a.txt", out="a.txt"), "out: a.txt is one of the files to read"),
        (lambda: kinrow.solve("connect4", moves="4", positions="a.txt"), "not both"),
        (lambda: kinrow.solve("connect4", wdl=True), "did you mean 'wld'"),
        (lambda: kinrow.solve(kinrow.game("gomoku").start()), "too large to solve"),
        (lambda: kinrow.records("a.txt", to="rif", out="b"), "to: unknown value 'rif'"),
        (lambda: kinrow.records("a.txt", to="moves"), "out: name a file"),
        (lambda: kinrow.records([]), "files: "),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    Path("a.txt").write_text(GAME)
    with pytest.raises(kinrow.InputError, match=message):
        call()


def test_the_manuals_examples():
    names = {}
    exec(manual_blocks("analysis.md", "python")[0], names)
    exec(manual_blocks("records.md", "python")[0], names)
    assert (len(names["best"].moves) > 1, names["moves"][0].exact) == (True, True)
    assert [each.winner for each in kinrow.records("games.sgf")] == [
        each.winner for each in names["games"]
    ]
