"""`kinrow.match` takes what the command does."""

import json
from pathlib import Path

import pytest

import kinrow


class ClockWatcher:
    def __init__(self, game=None):
        self.increments = set()

    def choose(self, state, clock=None):
        self.increments.add(clock and clock.increment)
        return state.legal_moves()[0]


def test_a_user_s_player_is_told_its_clock_however_it_is_given():
    bare, named = ClockWatcher(), kinrow.player(f"python:{__name__}.ClockWatcher", "connect4")
    kinrow.match("connect4", bare, named, 2, tc="60+0.5", workers=1)
    assert bare.increments == named.own.increments == {0.5}
    with pytest.raises(kinrow.InputError, match="not both"):
        kinrow.match("connect4", bare, named, tc=(60, 0.5), move_time=1)


def test_a_match_by_swap2_is_carried_on():
    match = "gomoku:7", "heuristic:depth=1", "heuristic"
    kinrow.match(*match, 2, swap2=True, out="out", workers=1)
    resumed = kinrow.match(*match, 4, swap2=True, out="out", workers=1)
    assert resumed.plies == kinrow.match(*match, 4, swap2=True, workers=1).plies
    assert json.loads(Path("out/result.json").read_text())["games"] == 4
