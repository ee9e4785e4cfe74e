"""What a command writes is read back as the same games, or is refused if it holds none."""

from pathlib import Path

import pytest

import kinrow
from kinrow.formats.openings import read_openings
from kinrow.formats.positions import read_positions
from kinrow.formats.records import FORMATS, read_records

GAMES = ["connect4", "connect4:12x6", "othello", "gomoku:9", "connect6:8", "go:5"]


def games_in(name, game):
    """Returns each game's moves, once it is checked that records and positions agree."""
    records = list(read_records(Path(name), game))
    assert [(record.error, record.warnings) for record in records] == [(None, [])] * len(records)
    moves = [[turn.move for turn in record.turns] for record in records]
    assert [each.state().moves for each in read_positions(Path(name), game, pytest.fail)] == moves
    return moves


@pytest.mark.parametrize("name", GAMES)
@pytest.mark.parametrize("plies", [1, 4])
def test_openings_read_back(shell, name, plies):
    game = kinrow.game(name)
    command = ["openings", name, "heuristic:depth=1", f"--plies={plies}", "--margin=1"]
    command += ["--count=1" if plies == 1 else "--count=3", "--workers=1"]
    done = shell(*command, "--json", "--out=book.txt")
    made = [each["moves"] for each in done.records()]
    Path("book.jsonl").write_text(done.out)
    Path("printed.txt").write_text(shell(*command).out)
    for file in ("book.txt", "book.jsonl", "printed.txt"):
        book, faults = read_openings(Path(file), game)
        assert [list(map(game.write_move, row)) for row in book.moves.tolist()] == made
        assert (games_in(file, game), faults) == (made, [])


@pytest.mark.parametrize("name", ["connect4", "connect4:12x6"])
@pytest.mark.parametrize("plies", [2, 16, 17])
def test_a_books_last_move_is_never_taken_for_a_score(shell, name, plies):
    command = "openings", name, "heuristic:depth=1", f"--plies={plies}", "--count=2", "--margin=1"
    book = [line["moves"] for line in shell(*command, "--workers=1", "--json", "--out=a").records()]
    assert shell(*command, "--workers=1").out == Path("a").read_text()
    assert games_in("a", kinrow.game(name)) == book


@pytest.mark.parametrize("name", [*GAMES, "ants"])
def test_records_and_their_conversions_read_back(name):
    game = kinrow.game(name)
    kinrow.match(game, "random", "random", games=4, workers=1, records="played.txt")
    played, winners = games_in("played.txt", game), [r.winner for r in kinrow.records("played.txt")]
    for suffix in (FORMATS[form].suffix for form in game.record_formats):
        kinrow.match(game, "random", "random", games=4, workers=1, records=f"match{suffix}")
        kinrow.records(f"match{suffix}", out=f"copy{suffix}")
        for file in (f"match{suffix}", f"copy{suffix}"):
            assert games_in(file, game) == played
            assert [each.winner for each in kinrow.records(file)] == winners


@pytest.mark.parametrize(
    "command",
    [
        "records game.txt --csv=-",
        "records game.txt --json",
        "review game.txt heuristic:depth=1 --no-solver --csv=-",
        "review game.txt heuristic:depth=1 --no-solver --json",
        "analyze game.txt heuristic:depth=1 --top=2 --json",
        "solve connect4:4x4 --positions=game.txt --workers=1 --json",
    ],
)
def test_a_report_is_never_taken_for_games(shell, command):
    Path("game.txt").write_text("game: connect4:4x4\n1234\n")
    Path("report").write_text(shell(*command.split()).out)
    errors = [each.error for each in kinrow.records("report", game="connect4:4x4")]
    assert errors
    assert all("a report from kinrow" in error for error in errors)
