"""Go's handicap, dead stones and agreed score."""

from pathlib import Path

import numpy as np
import pytest

import kinrow
from kinrow.formats.records import read_records
from kinrow.games.rulesets import read_rules
from kinrow.games.scoring import Count, Verdict

ONE_DEAD_STONE = """
. . . X O . .
. . . X O . .
. . . X O . .
. O . X O . .
. . . X O . .
. . . X O . .
. . . X O . .
"""
SEKI = """
. X X X . O X
O O O O O O X
X X X X X O X
X . X . X X X
X X X X X X X
O O O O O O O
. O . O . O .
"""
BULKY_FIVE = """
X X . O X . .
X X O O X . .
O O O X X . .
X X X X . . .
. . . . . . .
. . . X . X .
. . . . . . .
"""


def board_of(picture):
    rows = picture.strip().splitlines()[::-1]
    return np.array([[".XO".index(mark) for mark in row.split()] for row in rows], np.int8)


def stones(picture):
    board = board_of(picture)
    game = kinrow.game(f"go:{len(board)}")
    return [(" bw"[board.flat[cell]], game.write_move(cell)) for cell in np.flatnonzero(board)]


@pytest.mark.parametrize(
    ("picture", "dead", "seki"), [(ONE_DEAD_STONE, 1, 0), (SEKI, 0, 11), (BULKY_FIVE, 6, 0)]
)
def test_playouts_tell_life_from_death(picture, dead, seki):
    verdict = Verdict.of(board_of(picture))
    assert (verdict.dead.sum(), verdict.in_seki.sum()) == (dead, seki)
    assert set(verdict.board.ravel()[verdict.dead]) <= {2}


@pytest.mark.parametrize(
    ("rules", "lead"), [("", 6.5), ("Chinese", 3.5), ("AGA", 4.5), ("Japanese", 9.5)]
)
def test_each_set_of_rules_counts_its_own_way(rules, lead):
    """Black has 21 points of territory and White 14, and each has 7 stones alive."""
    verdict = Verdict.of(board_of(ONE_DEAD_STONE))
    assert verdict.lead(read_rules(rules), komi=0.5, handicap=3, prisoners_lead=2) == lead


def test_with_no_stone_dead_the_count_is_the_rules():
    game = kinrow.game("go:7,komi=0")
    state, player = game.start(), kinrow.player("random", game)
    while not state.over:
        state.play(player.choose(state))
        assert Count(state.board(), np.zeros(49, bool)).area_lead == state.score()


def test_white_begins_a_handicap_game():
    game = kinrow.game("go:9,handicap=3")
    state = game.after("e5")
    state.undo()
    assert [game.write_move(cell) for cell in np.flatnonzero(state.board() == 1)] == [
        "c3",
        "c7",
        "g7",
    ]
    assert (state.to_move, state.moves, game.name) == (1, [], "go:9,handicap=3")
    assert kinrow.game("go:9,handicap=0") == kinrow.game("go:9")


@pytest.mark.parametrize(
    "name", ["go:9,handicap=1", "go:9,handicap=10", "go:8,handicap=5", "go:5,handicap=2"]
)
def test_a_handicap_with_no_fixed_places_is_refused(name):
    with pytest.raises(kinrow.InputError, match="no fixed places"):
        kinrow.game(name)


def test_a_handicap_match_is_recorded_with_its_stones(shell):
    game = "go:7,komi=0.5,handicap=2"
    shell.json(
        "match",
        game,
        "random",
        "heuristic:depth=1",
        "--games=2",
        "--workers=1",
        "--records=games.sgf",
    )
    assert "HA[2]" in Path("games.sgf").read_text()
    for record in read_records(Path("games.sgf")):
        played = kinrow.game(game).after(" ".join(turn.move for turn in record.turns))
        assert (record.error, record.turns[0].player, record.score) == (None, 1, played.score())
        assert record.stated.winner == played.winner
