"""What particular board programs expect of an engine, and how they interrupt it."""

import re
import subprocess

import pytest

from kinrow.version import VERSION
from tests.protocols.test_servers import talk
from tests.support import KINROW

ENDLESS = "heuristic:time=1h"


def test_the_version_passes_lizzies_check():
    (answer,) = talk("go:5", "version")
    assert int(answer.split()[1].split(".")[1]) >= 15
    assert VERSION in answer


def test_yixin_board_sets_a_position_up_and_plays_on():
    script = "yxshowinfo|START 9 9|INFO rule 2|start 9 9|yxboard|4,4,1|done|yxhashclear|turn 5,5"
    *started, move = talk("gomoku", script)
    assert started == ["OK", "OK"]
    assert re.fullmatch(r"\d,\d", move) and move not in ("4,4", "5,5")


@pytest.mark.parametrize(("rule", "points"), [(2, "0706"), (0, "")])
def test_yixin_board_is_shown_blacks_forbidden_points(rule, points):
    stones = "5,6,1|0,0,2|6,6,1|0,2,2|7,4,1|0,4,2|7,5,1|0,6,2"
    script = f"START 15 15|INFO rule {rule}|yxboard|{stones}|done|yxshowforbid"
    assert talk("gomoku", script)[-1] == f"FORBID {points}."


@pytest.mark.parametrize(
    ("game", "script", "answer"),
    [
        ("gomoku", "START 15 15|turn 7,7|yxstop", r"\d+,\d+"),
        ("othello", "nboard 2|go|ping 7", "pong 7"),
    ],
)
def test_a_search_is_interrupted(game, script, answer):
    done = subprocess.run(
        [*KINROW, "engine", game, ENDLESS],
        input=script.replace("|", "\n") + "\n",
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert re.fullmatch(answer, done.stdout.splitlines()[-1])


def test_an_engine_stops_thinking_when_its_pipes_are_closed():
    pipe = subprocess.PIPE
    command = [*KINROW, "engine", "go:9", ENDLESS]
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0) as engine:
        try:
            engine.stdin.write(b"genmove b\n")
            assert engine.stderr.readline().startswith(b"depth")
            engine.stdin.close()
            engine.stdout.close()
            engine.wait(timeout=60)
            assert b"Traceback" not in engine.stderr.read()
        finally:
            engine.kill()
