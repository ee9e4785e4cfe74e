"""Outside engines: real ones, our own, and ones that fail."""

import shlex
import shutil
import signal
import sys
import time
from itertools import pairwise
from pathlib import Path

import pytest

import kinrow
from kinrow.players.outside import GOMOCUP_PAUSE
from kinrow.players.pipes import EngineProcess
from tests.support import KINROW, SMALL_JOB, is_alive, wait_for, write_job

FAULTY = shlex.join([sys.executable, str(Path(__file__).with_name("faulty_engine.py"))])
GNU_GO = "gtp:gnugo --mode gtp --chinese-rules --positional-superko --capture-all-dead --level 1"


def own_engine(protocol, game, player="heuristic:depth=1"):
    return f"{protocol}:{shlex.join([*KINROW, 'engine', game, player])}"


def assert_no_engine_is_left():
    pids = [int(path.stem) for path in Path().glob("*.pid")]
    assert len(pids) >= 2
    wait_for(lambda: not any(map(is_alive, pids)), patience=10)


@pytest.mark.parametrize(("game", "protocol"), [("go:5", "gtp"), ("gomoku:7", "gomocup")])
@pytest.mark.parametrize(
    ("fault", "reason"),
    [("crash", "status 3"), ("hang", "within 3 s"), ("flood", "flooded"), ("illegal", "its move")],
)
def test_a_fault_is_one_forfeit_and_the_match_goes_on(shell, game, protocol, fault, reason):
    engine = f"{protocol}:{FAULTY} {fault}"
    options = ["--games=4", "--opening-plies=0", "--move-time=1s", "--workers=1", "--json"]
    done = shell("match", game, "heuristic:depth=1", engine, *options)
    (result,) = done.records()
    (ending,) = result["endings"]
    assert (done.status, result["games"], result["forfeits"], result["wins"]) == (0, 4, 1, 4)
    assert (ending["game"], ending["kind"], ending["player"]) == (1, "forfeit", engine)
    assert reason in ending["reason"]
    assert reason in done.err
    assert_no_engine_is_left()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_engine_does_not_outlive_its_match(shell, number):
    match = shell.start("match", "go:5", "random", f"gtp:{FAULTY} hang", "--workers=2")
    wait_for(lambda: Path("failed").exists() and len(list(Path().glob("*.pid"))) >= 3)
    match.send_signal(number)
    assert_no_engine_is_left()


@pytest.mark.parametrize(("game", "engine"), [("go:7", GNU_GO), ("othello", "gtp:gtp-rhino")])
def test_a_real_engine_agrees_with_every_result(game, engine):
    program = engine[4:].split()[0]
    if not (shutil.which(program) or shutil.which(program, path="/usr/games")):
        pytest.skip(f"{program} is not installed")
    result = kinrow.match(game, "heuristic:depth=2", engine, games=4, workers=1)
    assert [each for each in result.endings if each["kind"] != "resignation"] == []
    assert result.plies > 4 * 15


@pytest.mark.parametrize(
    ("game", "protocol", "served"),
    [
        ("go:5,komi=0.5", "gtp", "go"),
        ("othello", "gtp", "othello"),
        ("gomoku:9x8,rule=exact", "gomocup", "gomoku"),
    ],
)
def test_our_own_engine_takes_the_size_and_rules_that_it_is_sent(game, protocol, served):
    result = kinrow.match(game, own_engine(protocol, served), "random", games=2, workers=1)
    assert (result.endings, result.wins) == ([], 2)


def test_an_engine_scores_a_job_and_plays_a_tournament():
    engine = own_engine("gomocup", "gomoku")
    settings = {"game": "gomoku:7", "budget.rounds": 1, "evaluate.games": 2}
    run = kinrow.run(write_job(SMALL_JOB), settings=settings | {"evaluate.against": [engine]})
    assert run.scores[engine]["games"] == 2
    job = f'{{game: "gomoku:7", tournament: {{games: 2, players: [random, "{engine}"]}}}}'
    winner, _ = kinrow.run(write_job(job, "contest.yaml"), workers=1).standings
    assert (winner["player"], winner["forfeits"]) == (engine, 0)


@pytest.mark.parametrize(
    ("game", "engine", "message"),
    [
        ("go:9", "gtp:no-such-engine", "no program 'no-such-engine'"),
        ("go:9", "gtp:", "give the engine's command"),
        ("go:9", "gtp:cat 'open", "cannot be split"),
        ("connect4", "gomocup:cat", "is for Gomoku"),
        ("go:9", own_engine("gtp", "othello"), "unacceptable size"),
    ],
)
def test_an_engine_that_cannot_play_is_refused(shell, game, engine, message):
    assert message in shell.refusal("match", game, "random", engine)


def test_no_shell_reads_an_engines_command(shell):
    Path("failed").touch()
    engine = f"gtp:{FAULTY} $(touch run) ; touch run"
    assert shell.json("match", "go:3", "random", engine, "--games=2")["forfeits"] == 0
    assert not Path("run").exists()


def test_a_gomocup_engine_gets_a_moment_after_each_answer(monkeypatch):
    times = []

    def noting(method):
        def noted(*arguments):
            result = method(*arguments)
            times.append((method.__name__, time.monotonic()))
            return result

        return noted

    for name in ("send", "line"):
        monkeypatch.setattr(EngineProcess, name, noting(getattr(EngineProcess, name)))
    kinrow.match("gomoku:7", "random", own_engine("gomocup", "gomoku"), games=1, workers=1)
    gaps = [b - a for (was, a), (now, b) in pairwise(times) if (was, now) == ("line", "send")]
    assert sum(gap >= GOMOCUP_PAUSE for gap in gaps) >= max(len(gaps) - 2, 3)  # END does not wait
