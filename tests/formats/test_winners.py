"""Columns of winners, in which programs number the players in many ways."""

from pathlib import Path

import pytest

import kinrow
from kinrow.formats.records import read_records

WON, LOST = "a1 b1 a2 b2 a3", "a1 b1 a2 b2 c3 b3"
UNFINISHED = "b2 a1"


def read(rows, column="winner"):
    Path("a.csv").write_text(f"moves;{column}\n" + "".join(f"{m};{w}\n" for m, w in rows))
    return list(read_records(Path("a.csv"), kinrow.game("tictactoe")))


@pytest.mark.parametrize("column", ["winner", "result"])
@pytest.mark.parametrize(
    "numbers",
    [
        "1 -1 0",
        "-1 1 0",
        "1 (1) 0",
        "1 2 0",
        "1 2 3",
        "0 1 draw",
        "0 1 -1",
        "0 1 2",
        "1 0 0,5",
        "+1.0 -1.0 0.0",
    ],
)
def test_the_finished_games_show_the_numbering(numbers, column):
    drawn = "b2 a1 a2 c2 b1 b3 a3 c1 c3"
    games = [UNFINISHED] * 3 + [WON, LOST, drawn]
    records = read(zip(games, numbers.split() * 2, strict=True), column)
    found = [(r.winner, r.outcome.drawn, r.warnings) for r in records]
    assert found == [(0, False, []), (1, False, []), (None, True, [])] * 2


def test_one_wrong_row_does_not_change_the_numbering():
    records = read([(WON, 1), (LOST, -1), (WON, 1), (WON, -1)])
    assert [(r.winner, len(r.warnings)) for r in records] == [(0, 0), (1, 0), (0, 0), (1, 1)]


@pytest.mark.parametrize(
    ("rows", "winners"),
    [
        ([(UNFINISHED, 1), (UNFINISHED, -1)], [None, None]),
        ([(UNFINISHED, 0), (UNFINISHED, 1), (UNFINISHED, 2)], [None] * 3),
        ([(WON, 1), (UNFINISHED, 0)], [0, None]),
        ([(WON, 0), (WON, 1), (LOST, 0), (LOST, 1)], [None] * 4),
    ],
)
def test_an_ambiguous_number_gives_no_winner(rows, winners):
    records = read(rows)
    assert [record.winner for record in records] == winners
    assert "write black, white or draw" in records[0].warnings[0]


@pytest.mark.parametrize("first", [0, 1])
def test_a_numbering_that_no_board_confirms_is_named(first):
    records = read([(UNFINISHED, first), (UNFINISHED, first + 1)])
    assert [record.winner for record in records] == [0, 1]
    assert f"{first} for the first player" in records[0].warnings[0]
