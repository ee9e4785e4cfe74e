"""`openings` makes a book that a match reads."""

from pathlib import Path

import numpy as np
import pytest

import kinrow
from kinrow.formats.openings import read_openings
from kinrow.games import even_openings


@pytest.mark.parametrize(
    "name", ["gomoku", "renju", "connect4", "connect6", "othello", "go:9", "ants"]
)
@pytest.mark.parametrize("plies", [2, 5])
def test_the_book_is_read_back_as_it_was_made(shell, name, plies):
    words = ["heuristic:depth=1", "--count=3", f"--plies={plies}", "--margin=1", "--workers=1"]
    made = shell("openings", name, *words, "--out=book", "--json").records()
    game, warnings = kinrow.game(name), []
    book, faults = read_openings(Path("book"), game, warnings.append)
    assert (faults, warnings, book.moves.shape) == ([], [], (3, plies))
    assert [list(map(game.write_move, row)) for row in book.moves] == [r["moves"] for r in made]


def test_the_openings_are_even_and_the_same_with_any_workers(shell):
    words = ["openings", "tictactoe", "perfect", "--plies=4", "--count=3", "--margin=0"]
    assert shell(*words, "--out=book", "--workers=1").status == 0
    lines = Path("book").read_text()
    assert shell(*words, "--workers=2").out == lines
    assert kinrow.match("tictactoe", "perfect", "perfect", 6, openings="book", workers=1).draws == 6


def test_a_mirrored_opening_is_not_another(shell, monkeypatch):
    monkeypatch.setattr(even_openings, "PATIENCE", 200)
    done = shell("openings", "tictactoe", "heuristic", "--plies=2", "--margin=1", "--workers=1")
    assert (done.status, len(done.out.splitlines())) == (1, 12)
    assert "found only 12 of the 100" in done.err


def test_stones_on_a_large_board_lie_together(shell):
    words = ["gomoku:19", "heuristic:depth=1", "--count=20", "--margin=1", "--workers=1"]
    for line in shell("openings", *words).out.splitlines():
        assert np.ptp(np.argwhere(kinrow.game("gomoku:19").after(line).board()), axis=0).max() < 9


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("gomoku random", "gives no values"),
        ("tictactoe heuristic --plies=9", "leaves nothing to play"),
        ("gomoku heuristic --out=no/book", "a folder that exists"),
    ],
)
def test_bad_input_is_refused(shell, words, message):
    assert message in shell.refusal("openings", *words.split())
