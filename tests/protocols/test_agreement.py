"""A game of Go with an outside engine ends in an agreed count."""

import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

from kinrow.formats.records import read_records
from kinrow.native.play import Records
from kinrow.store.journal import Journal, JournalEntry

PASSING = "gtp:" + shlex.join(
    [sys.executable, "-S", str(Path(__file__).with_name("passing_engine.py"))]
)
# Black walls off 28 points and White 21. White has two stray stones in Black's area, which make it
# neutral while they stand: with komi 0.5, that is W+15.5 and not B+6.5.
OPENING = " ".join(f"d{row} e{row}" for row in range(1, 8)) + " pass a1 c4 a7"


def played(shell, black, white, file="games.sgf"):
    Path("book.txt").write_text(OPENING + "\n")
    options = "--games=1", "--workers=1", "--openings=book.txt", f"--records={file}"
    result = shell.json("match", "go:7,komi=0.5", black, white, *options)
    (record,) = read_records(Path(file))
    assert (result["endings"], record.warnings, record.regular) == ([], [], True)
    assert result["wins"] == (record.winner == 0)
    return record


@pytest.mark.parametrize(
    ("black", "white", "result", "later_moves"),
    [
        ("A1 A7", "a7 a1", "B+6.5", ""),
        ("silent", "silent", "B+6.5", ""),
        ("", "", "W+15.5", ""),  # what both sides say stands, whatever the playouts find
        ("a1 a7", "", "B+6.5", ""),  # neither can clean up, so the playouts decide
        ("a1 a7 cleanup a2 b1 a6 b7", "cleanup", "B+6.5", "a2 b1 a6 b7"),
        ("a1 a7 cleanup", "cleanup", "W+15.5", ""),  # stones that it cannot capture are alive
    ],
)
def test_dead_stones_are_agreed_or_played_out(shell, black, white, result, later_moves):
    record = played(shell, f"{PASSING} {black}", f"{PASSING} {white}")
    later = [turn.move for turn in record.turns[len(OPENING.split()) :] if turn.move != "pass"]
    assert (record.result, later) == (result, later_moves.split())


def test_a_built_in_player_beats_an_engine_that_denies_its_dead_stones(shell):
    assert played(shell, "heuristic:depth=1", f"{PASSING} cleanup").winner == 0


@pytest.mark.parametrize(
    ("root", "score", "winner"),
    [
        ("", 6.5, 0),
        ("RE[B+6.5]", 6.5, 0),
        ("RU[Japanese]", 7.5, 0),  # 20 points and 2 prisoners, against 14
        ("RE[W+15.5]", -15.5, 1),  # it was counted with every stone alive
        ("RE[W+2.5]", 6.5, 1),  # no count gives this, and the score is not bent to fit it
    ],
)
def test_a_record_is_scored_with_the_dead_stones_off(shell, root, score, winner):
    points = [f"{m[0]}{'gfedcba'[int(m[1]) - 1]}" if m != "pass" else "" for m in OPENING.split()]
    moves = "".join(f";{'BW'[ply % 2]}[{point}]" for ply, point in enumerate([*points, "", ""]))
    Path("game.sgf").write_text(f"(;SZ[7]KM[0.5]{root}{moves})")
    (found,) = shell("records", "game.sgf", "--json").records()
    assert (found["score"], found["winner"], found["warning"]) == (score, winner, None)
    assert shell("records", "game.sgf", "--to=moves", "--out=game.txt").status == 0
    assert next(read_records(Path("game.txt"))).winner == winner


def test_a_list_of_moves_carries_the_agreed_winner(shell):
    assert played(shell, f"{PASSING} silent", f"{PASSING} a1 a7", "games.txt").winner == 0


def test_the_journal_keeps_the_agreed_margins():
    records = Records(np.zeros(2), np.zeros(2), np.zeros(2), margins=np.array([6.5, -0.5]))
    Journal(Path("journal")).append([JournalEntry(records, {})])
    (entry,) = Journal(Path("journal")).entries()
    assert (entry.records.margins.tolist(), entry.totals) == ([6.5, -0.5], {})


def test_a_board_with_no_territory_is_left_as_it_stands():
    Path("game.sgf").write_text("(;SZ[9]KM[0.5]RU[Japanese];B[cc];W[gg];B[cg];W[];B[])")
    (record,) = read_records(Path("game.sgf"))
    assert (record.final_score, record.winner) == (0.5, 0)


@pytest.mark.parametrize(("theirs", "disputes"), [("B+0.5", 0), ("B+9.5", 1)])
def test_a_count_by_territory_is_no_dispute(shell, monkeypatch, theirs, disputes):
    """With komi 7.5, White wins by area, but has played one stone more."""
    monkeypatch.setenv("FINAL_SCORE", theirs)
    Path("book.txt").write_text(OPENING + "\n")
    engines = f"{PASSING} silent", f"{PASSING} a1 a7"
    result = shell.json("match", "go:7,komi=7.5", *engines, "--games=1", "--openings=book.txt")
    assert (result["losses"], len(result["endings"])) == (1, disputes)


@pytest.mark.parametrize(
    ("opening", "move", "kind"),
    [
        ("c2 a2 b1 b2 a1 c1", "b1", "dispute"),  # two stones are sent and one returns
        ("a1 a2 c3 b2 pass c1", "b1", "dispute"),  # a suicide of two stones
        ("a2 b2 b1 c1 pass a1", "b1", "forfeit"),  # a ko is retaken at once
    ],
)
def test_a_move_that_other_rules_allow_counts_as_a_pass(shell, monkeypatch, opening, move, kind):
    monkeypatch.setenv("FIRST_MOVE", move)
    Path("book.txt").write_text(opening + "\n")
    options = "--games=1", "--workers=1", "--openings=book.txt", "--records=games.sgf"
    result = shell.json("match", "go:3", f"{PASSING} silent", "heuristic:depth=1", *options)
    (record,) = read_records(Path("games.sgf"))
    later = [turn.move for turn in record.turns[len(opening.split()) :]]
    assert [each["kind"] for each in result["endings"]] == [kind]
    assert (later[:1], record.error) == (["pass"] * (kind == "dispute"), None)
