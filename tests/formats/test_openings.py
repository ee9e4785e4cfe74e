from pathlib import Path

import pytest

import kinrow
from kinrow.formats.openings import read_openings
from tests.support import reference_files


@pytest.mark.parametrize("line", ["h8i9g8", "H8 I9, G8", "0,0, 1,1, -1,0"])
def test_each_pair_of_games_takes_the_next_opening(shell, line):
    Path("book.txt").write_text(f"{line}\r\n\r\na1b2\r\nz9\r\n")
    match = ["match", "gomoku", "random", "random", "--games=6", "--records=games.txt"]
    done = shell(*match, "--openings=book.txt")
    assert (done.status, "book.txt, line 4" in done.err) == (0, True)
    games = Path("games.txt").read_text().splitlines()[1::2]
    starts = ["h8 i9 g8"] * 2 + ["a1 b2"] * 2 + ["h8 i9 g8"] * 2
    assert [game[: len(start)] for game, start in zip(games, starts, strict=True)] == starts


def test_published_lists_fit_the_20x20_board():
    books = [
        read_openings(p, kinrow.game("gomoku:20")) for p in reference_files("gomoku/openings/*")
    ]
    assert sorted((len(book.moves), faults) for book, faults in books) == [
        (n, []) for n in (4, 4, 6, 41)
    ]
