"""A clock for the whole game: what players are told, and what becomes of one that is late."""

import shlex
import sys
from itertools import count
from pathlib import Path

import pytest

import kinrow
from kinrow.arena import seats
from kinrow.arena.referee import referee_batch
from kinrow.arena.spec import Conditions
from kinrow.common.time_control import TimeControl, time_control
from kinrow.formats.records import read_records
from tests.protocols.test_clients import UNTIDY, commands


def scripted(*words):
    path = Path(__file__).parents[1] / "protocols/scripted_engine.py"
    return f"gomocup:{shlex.join([sys.executable, '-S', str(path), *words])}"


@pytest.mark.parametrize(
    ("given", "seconds"),
    [
        ("40+0.4", (40, 0.4)),
        (" 5m + 3s ", (300, 3)),
        ("60", (60, 0)),
        ("2+0", (2, 0)),
        ("2+0.0s", (2, 0)),
        ((1, 0), (1, 0)),
    ],
)
def test_a_time_control_is_read(given, seconds):
    assert time_control(given) == seconds == time_control(str(TimeControl(*seconds)))


@pytest.mark.parametrize("given", ["", "+1", "0+1", "1+", "1+-1", "1+2+3", "40/60+1", "1:30+1"])
def test_what_is_no_time_control_is_refused(shell, given):
    assert "--tc" in shell.refusal("match", "connect4", "random", "random", f"--tc={given}")


def test_a_game_clock_and_a_move_time_are_refused_together(shell):
    words = "match connect4 random random --tc 1 --move-time 1"
    assert "not both" in shell.refusal(*words.split())


def test_a_clock_lifts_only_a_limit_that_was_not_asked_for(shell):
    words = ["connect4", "heuristic", "heuristic:depth=2", "--games=2", "--workers=1"]
    own, fixed = shell.json("match", *words, "--tc=0.2+0.002")["move_seconds"]
    assert own > fixed > 0


def test_a_built_in_player_loses_on_time_in_c(shell):
    words = ["gomoku", "heuristic", "random", "--games=2", "--workers=1", "--tc=1e-9"]
    done = shell("match", *words, "--opening-plies=3", "--records=games.sgf")
    assert "2 games lost on time" in done.out
    assert "heuristic: loss on time in 1 of the games" in done.err
    records = list(read_records(Path("games.sgf")))
    assert [(len(each.turns), each.result) for each in records] == [(3, "B+Time")] * 2
    result = shell.json("match", *words, "--opening-plies=3")
    assert [ending["player"] for ending in result["endings"]] == ["random", "heuristic"]
    assert (result["as_first"]["wins"], result["forfeits"], result["time_losses"]) == (1, 2, 2)


def test_each_move_is_charged_and_then_earns_its_increment(monkeypatch):
    class Watcher:
        def __init__(self):
            self.seen = []

        def choose(self, state, clock):
            self.seen.append(clock.remaining)
            return state.legal_moves()[0]

    class Blind:
        def choose(self, state):
            return state.legal_moves()[-1]

    monkeypatch.setattr(seats, "perf_counter", count().__next__)  # a second a move
    game, watcher = kinrow.game("gomoku"), Watcher()
    batch = Conditions(opening_plies=0, tc="2+0.5").batch(game, 1, 0)
    played = referee_batch(
        game, kinrow.player(watcher, game), kinrow.player(Blind(), game), batch, False
    )
    assert watcher.seen == [2, 1.5, 1, 0.5]
    assert (played.winners[0], played.endings[0][:2]) == (1, ("time", "Watcher"))


def test_a_gomocup_engine_is_told_its_clock_and_loses_when_it_runs_out(shell):
    words = ["gomoku:7", scripted("sleep=0.2"), "random", "--games=1", "--workers=1"]
    result = shell.json("match", *words, "--tc=0.3+0.01", "--opening-plies=0")
    assert (result["losses"], result["endings"][0]["kind"]) == (1, "time")
    settings = ["timeout_turn 300", "timeout_match 300", "time_increment 10", "time_left 300"]
    assert commands()[2:7] == [*(f"INFO {each}" for each in settings), "BEGIN"]
    assert all(int(line.split()[2]) <= 110 for line in commands()[7:] if "time_left" in line)


@pytest.mark.parametrize(
    ("habits", "settings", "left"),
    [
        ("", "kata-time_settings fischer 90.500 0.250", "90.500"),
        ("kata-time_settings", "time_settings 90 0 0", "90"),
    ],
)
def test_a_gtp_engine_is_told_its_clock(shell, habits, settings, left):
    shell.json("match", "go:3", "random", f"gtp:{UNTIDY} {habits}", "--games=1", "--tc=90.5+0.25")
    assert [line for line in commands() if "time_settings" in line][-1] == settings
    assert commands()[commands().index("genmove w") - 1] == f"time_left w {left} 0"
