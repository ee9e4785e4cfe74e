"""Records of renju and caro."""

import pytest

import kinrow
from kinrow.formats.records import read_records
from tests.formats.test_conversions import OVERLINE, converted, one, psq, race
from tests.support import reference_files


def test_gomocups_renju_games_replay_to_their_results():
    files = reference_files("gomoku/renju_15x15/*.psq")
    for path in files:
        (record,) = read_records(path)
        assert (record.game, record.error, record.foul) == (kinrow.game("renju"), None, None)
        assert record.winner == record.board_winner == int(path.stem[-1]) - 1
    assert len(files) == 23


@pytest.mark.parametrize("forms", [(), ("pgn",), ("psq",), ("moves",)])
def test_a_forbidden_move_loses_and_is_kept(forms):
    record = converted(one(f"(;GM[4]RU[renju]{OVERLINE})"), *forms)
    assert (record.error, record.finished, record.winner) == (None, True, 1)
    assert (len(record.turns), record.foul.move) == (10, "d2")
    assert record.warnings == ["move 11: 'd2' is forbidden to Black, as an overline, and loses"]


def test_play_after_a_forbidden_move_is_left_out():
    record = one(f"(;GM[4]RU[renju]RE[B+R]{OVERLINE};W[hh];B[ii])")
    assert (record.winner, record.board_winner, len(record.written_turns)) == (0, 1, 11)
    assert "left out" in record.warnings[0]
    assert "disagree" in record.warnings[1]


@pytest.mark.parametrize(("named", "rule"), [("Caro", "caro"), ("8", "caro-overline")])
def test_caro_goes_on_past_a_blocked_five(named, rule):
    points = [(6, 8), (5, 8), (7, 8), (11, 8), (8, 8), (1, 1), (9, 8), (1, 2), (10, 8), (1, 3)]
    record = one(psq(points, f"2,{named}"))
    for each in (record, converted(record, "sgf", "pgn", "psq")):
        assert (each.game.rule, each.error, each.finished, each.warnings) == (rule, None, False, [])
    assert "the game is over" in one(psq([*race([1, 2, 3, 4, 5]), (15, 15)], f"2,{named}")).error
