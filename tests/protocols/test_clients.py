"""Outside engines: real ones, our own, and ones that fail."""

import shlex
import shutil
import signal
import sys
import time
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest

import kinrow
from kinrow.arena.doubts import match_warnings
from kinrow.arena.spec import Conditions
from kinrow.protocols import client
from kinrow.protocols.gomocup.client import PAUSE
from kinrow.protocols.names import engine_client
from kinrow.protocols.process import EngineProcess
from tests.support import KINROW, SMALL_JOB, is_alive, wait_for, write_job

FAULTY, UNTIDY = (
    shlex.join([sys.executable, "-S", str(Path(__file__).with_name(f"{name}_engine.py"))])
    for name in ("faulty", "untidy")
)
GNU_GO = "gtp:gnugo --mode gtp --chinese-rules --positional-superko --level 1"


def own_engine(protocol, game, player="heuristic:depth=1"):
    return f"{protocol}:{shlex.join([*KINROW, 'engine', game, player])}"


def hurried_once(name):
    """A clock that jumps past any move's limit when the engine has made this file."""
    monotonic, jumped = time.monotonic, []

    def clock():
        if not jumped and len(list(Path().glob("*.pid"))) > 1 and Path(name).exists():
            jumped.append(10)
        return monotonic() + sum(jumped)

    return clock


def commands():
    return Path("commands").read_text().splitlines()


def assert_no_engine_is_left():
    pids = [int(path.stem) for path in Path().glob("*.pid")]
    assert len(pids) >= 2
    wait_for(lambda: not any(map(is_alive, pids)), patience=10)


@pytest.mark.parametrize(("game", "protocol"), [("go:5", "gtp"), ("gomoku:7", "gomocup")])
@pytest.mark.parametrize(
    ("fault", "reason"),
    [("crash", "status 3"), ("hang", "within 3 s"), ("flood", "flooded"), ("illegal", "its move")],
)
def test_a_fault_is_one_forfeit_and_the_match_goes_on(
    shell, monkeypatch, game, protocol, fault, reason
):
    monkeypatch.setattr(
        time, "monotonic", hurried_once("failed") if fault == "hang" else time.monotonic
    )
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
        ("othello:6", "gtp", "othello"),
        ("othello", "gtp", "othello:6"),
        ("gomoku:9x8,rule=exact", "gomocup", "gomoku"),
    ],
)
def test_our_own_engine_takes_the_size_and_rules_that_it_is_sent(game, protocol, served):
    result = kinrow.match(game, own_engine(protocol, served), "random", games=2, workers=1)
    assert (result.endings, result.wins) == ([], 2)


def test_an_engine_scores_a_job_and_plays_a_tournament():
    engine = own_engine("gomocup", "gomoku")
    settings = {"game": "gomoku:7", "budget.rounds": 1, "evaluate.games": 2}
    settings |= {"evaluate.against": [engine], "learner.self_play.games": 10}
    run = kinrow.run(write_job(SMALL_JOB), settings=settings, workers=2)
    assert run.scores[engine]["games"] == 2
    job = f'{{game: "gomoku:7", tournament: {{games: 2, players: [random, "{engine}"]}}}}'
    winner, _ = kinrow.run(write_job(job, "tournament.yaml"), workers=1).standings
    assert (winner["player"], winner["forfeits"]) == (engine, 0)


@pytest.mark.parametrize(
    ("game", "engine", "message"),
    [
        ("go:9", "gtp:no-such-engine", "no program 'no-such-engine'"),
        ("go:9", "gtp:", "give the engine's command"),
        ("go:9", "gtp:cat 'open", "cannot be split"),
        ("connect4", "gomocup:cat", "is for Gomoku"),
        ("go:9", own_engine("gtp", "othello"), "unacceptable size"),
        ("go:9", "gtp:false", "cannot play go:9: it exited with status 1"),
        ("gomoku", "gomocup:sh -c 'seq 9000 >&2; kill -9 $$'", "ends: '8996 | 8997 | 8998 | 8"),
        ("gomoku", "gomocup:sh -c 'read l; echo ERROR too large'", "ERROR too large"),
    ],
)
def test_an_engine_that_cannot_play_is_refused(shell, game, engine, message):
    assert message in shell.refusal("match", game, "random", engine)


def test_an_engine_that_never_answers_is_refused(shell, monkeypatch):
    monkeypatch.setenv("KINROW_START_TIME", "50ms")
    assert "within 0.05 s" in shell.refusal("match", "go:5", "random", "gtp:sleep 600")


@pytest.mark.parametrize(
    ("game", "protocol", "habits"),
    [
        ("go:3", "gtp", "banner chatter"),
        ("go:3", "gtp", "cr time_settings time_left final_score"),
        ("gomoku:5", "gomocup", "banner chatter INFO"),
        ("gomoku:5", "gomocup", "cr RESTART"),
    ],
)
def test_untidy_output_forfeits_nothing(game, protocol, habits):
    engine = f"{protocol}:{UNTIDY} {habits}"
    result = kinrow.match(game, "random", engine, 2, opening_plies=0, workers=1, move_time=5)
    assert (result.games, result.endings) == (2, [])


def test_loading_is_not_on_the_clock(monkeypatch):
    monkeypatch.setattr(client, "COMMAND_TIMEOUT", 0.0)
    engine = Conditions(move_time=0.01).entrant(
        f"gtp:{UNTIDY} slow", kinrow.game("go:3"), keep_running=True
    )
    engine.close()
    assert commands()[:3] == ["started", "boardsize 3", "clear_board"]


@pytest.mark.parametrize(
    ("habits", "settings", "reminded"), [("", "3 3 1", True), ("time_left", "0 3 1", False)]
)
def test_a_gtp_engine_is_told_its_time(habits, settings, reminded):
    kinrow.match("go:3", "random", f"gtp:{UNTIDY} {habits}", 1, workers=1, move_time=2.5)
    sent = commands()
    assert [line for line in sent if "time_settings" in line][-1] == f"time_settings {settings}"
    before_moves = {before for before, line in pairwise(sent) if line == "genmove w"}
    assert (before_moves == {"time_left w 3 1"}) == reminded


def test_a_match_on_a_clock_gives_each_sides_mean_time(shell):
    options = "--games=2", "--workers=1"
    done = shell("match", "go:3", "random", f"gtp:{UNTIDY}", *options, "--move-time=1h")
    assert "mean time a move: " in done.out
    assert "far less than its 3600.00 s" in done.err
    timed = shell.json("match", "tictactoe", "mcts:sims=9", "random", *options, "--move-time=1s")
    assert min(timed["move_seconds"]) > 0
    assert (
        shell.json("match", "tictactoe", "mcts:sims=9", "random", *options)["move_seconds"] is None
    )


@pytest.mark.parametrize(
    ("name", "seconds", "warned"),
    [
        ("gomocup:cat", 0.1, "far less"),
        ("gomocup:cat", 0.9, None),
        ("gomocup:cat", 1.9, "far more"),
        ("perfect", 1.9, "far more"),
        ("heuristic:depth=1", 0.1, None),
    ],
)
def test_a_player_that_is_far_from_its_clock_is_warned_of(name, seconds, warned):
    game = kinrow.game("gomoku:5")
    player = engine_client("gomocup", name, game) if "cat" in name else kinrow.player(name, game)
    result = replace(kinrow.match(game, "random", "random", 2, workers=1), move_seconds=(seconds,))
    assert [warned in line for line in match_warnings([player], result, 1.0)] == [True] * bool(
        warned
    )


def test_an_engine_is_loaded_once_for_a_match_and_told_to_quit():
    kinrow.match("go:3", "random", f"gtp:{UNTIDY}", 6, workers=1)
    assert (commands().count("started"), commands()[-1]) == (1, "quit")
    kinrow.match("go:3", "random", f"gtp:{UNTIDY}", 6, workers=2)
    assert commands().count("started") == commands().count("quit") == 1 + 3


def test_an_engine_that_no_longer_starts_ends_the_match_with_the_score_so_far(shell):
    done = shell("match", "go:3", "random", f"gtp:{UNTIDY} once", "--workers=1", "--json")
    (result,) = done.records()
    assert (done.status, result["games"], result["partial"]) == (1, 1, True)
    assert "no longer starts" in done.err and "the licence is in use" in done.err
    assert "out of memory" in done.err and "\x1b" not in done.err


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
    kinrow.match("gomoku:5", "random", f"gomocup:{UNTIDY}", 1, opening_plies=0, workers=1)
    gaps = [b - a for (was, a), (now, b) in pairwise(times) if (was, now) == ("line", "send")]
    assert sum(gap >= PAUSE for gap in gaps) >= max(len(gaps) - 2, 3)  # END does not wait
