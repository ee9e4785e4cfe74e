"""Swap2: who gets which colour, and whether built-in players choose well."""

from pathlib import Path

import pytest

import kinrow
from kinrow.formats.records import read_records
from kinrow.players.swap2 import swap2_turn
from tests.arena.test_clocks import scripted
from tests.protocols.test_clients import commands

THREE = "0,6 6,6 3,6"


def play(shell, opener, other):
    words = ["gomoku:7", opener, other, "--swap2", "--games=1", "--workers=1"]
    return shell.json("match", *words, "--records=game.sgf"), next(read_records(Path("game.sgf")))


@pytest.mark.parametrize(
    ("opener", "other", "opener_colour", "moves"),
    [
        ([THREE], ["SWAP"], 1, "a7 g7 d7 a1"),
        ([THREE], ["5,6"], 0, "a7 g7 d7 f7 a1"),
        ([THREE, "swap"], ["5,6 4, 6"], 0, "a7 g7 d7 f7 e7 a1"),
        ([THREE, "1,6"], ["5,6 4,6"], 1, "a7 g7 d7 f7 e7 b7 a1"),
    ],
)
def test_each_answer_gives_its_colours(shell, opener, other, opener_colour, moves):
    result, record = play(shell, scripted(*opener), scripted(*other))
    assert " ".join(turn.move for turn in record.turns).startswith(moves)
    assert (record.names[opener_colour], result["endings"]) == (result["a"], [])
    assert record.winner is not None
    assert result["wins"] == (record.winner == opener_colour)
    assert "SWAP2BOARD 0,6 6,6 3,6 DONE" in " ".join(commands())


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        ("1,1 2,2 4,4", "placed 3 stones after 3"),
        ("3,6", "is illegal"),
        ("7,0", "no point of the board"),
        ("UNKNOWN command SWAP2BOARD", "refused"),
    ],
)
def test_a_wrong_answer_forfeits(shell, answer, reason):
    result, record = play(shell, scripted(THREE), scripted(answer, answer))
    assert (result["wins"], record.result) == (1, "B+Forfeit")
    assert reason in result["endings"][0]["reason"]


def test_an_engine_that_saw_an_empty_board_is_sent_the_owners_too(shell):
    result, _ = play(shell, scripted(THREE), scripted("1,1 2,2 4,4", "SWAP"))
    assert result["endings"] == []
    assert "SWAP2BOARD 0,6,2 6,6,1 3,6,2 DONE" in " ".join(commands())


def test_a_forfeit_after_a_swap_is_recorded_by_colour(shell):
    result, record = play(shell, scripted(THREE, "sleep=-1"), scripted("SWAP"))  # it crashes
    assert (result["losses"], record.result, record.names[0]) == (1, "B+Forfeit", result["b"])


@pytest.mark.parametrize(
    ("moves", "stones"),
    [("h8 a1 i8", 0), ("a1 h8 o15", 1), ("h8 a1 i8 o1 j8", 0), ("a1 h8 o15 i8 a15", 1)],
)
def test_a_built_in_player_takes_the_better_colour(moves, stones):
    player = kinrow.player("heuristic:depth=3", "gomoku")
    assert len(swap2_turn(player, player.game.after(moves))) == stones


def test_built_in_players_vary_their_openings_and_repeat_a_seed(shell):
    words = ["match", "gomoku:9", "heuristic:depth=1", "heuristic:depth=2", "--swap2", "--games=8"]
    assert shell.json(*words, "--records=one", "--workers=1")["distinct_games"] == 8
    shell.json(*words, "--records=two", "--workers=2")
    assert Path("one").read_bytes() == Path("two").read_bytes()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("connect4 heuristic heuristic", "not connect4"),
        ("gomoku heuristic heuristic --opening-plies=2", "the players make the opening"),
        ("gomoku heuristic random", "random gives no values"),
    ],
)
def test_what_swap2_cannot_do_is_refused(shell, words, message):
    assert message in shell.refusal("match", *words.split(), "--swap2")
