"""The `pretrained` players against outside engines.

Each engine's player, such as 'gomocup:./pbrain-rapfi', is in an environment variable. The Othello
engines must keep to their limits by themselves. KINROW_OPENINGS may name a book.
"""

import os
import shlex
import subprocess
import time
from pathlib import Path

import kinrow
from kinrow.players import pretrained
from tests.benchmarks.commands import even_openings, match, timed_match
from tests.benchmarks.engines import GNU_GO_LEVEL_10
from tests.benchmarks.results import Figure
from tests.support import KINROW


def outside(name):
    if not (player := os.environ.get(f"KINROW_{name}")):
        raise SystemExit(f"set KINROW_{name} to that engine as a player, such as gtp:COMMAND")
    return player


def book(game, games):
    given = os.environ.get("KINROW_OPENINGS")
    return f"--openings={given}" if given else even_openings(game, games // 2)


def against_rapfi(what, game, games, own_time="100ms"):
    players = f"pretrained:time={own_time}", outside("RAPFI")
    return timed_match(what, game, *players, games, "--move-time=100ms", book(game, games))


def rapfi():
    """Freestyle Gomoku against Rapfi, at 100 ms a move each."""
    yield against_rapfi("Gomoku 15x15 against classical Rapfi", "gomoku", 400)


def rapfi_odds():
    """The same with less time for kinrow."""
    for own in (25, 10):
        yield against_rapfi(f"The same with {own} ms against its 100", "gomoku", 100, f"{own}ms")


def rapfi_exact():
    """Under the exact rule, at equal time."""
    yield against_rapfi("The exact rule, at equal time", "gomoku:rule=exact", 200)


def rapfi_renju():
    """Renju, at equal time."""
    yield against_rapfi("Renju against classical Rapfi", "renju", 200)


def othello_on_the_clock(name, games):
    players = "pretrained:time=100ms", outside(name.upper())
    return timed_match(
        f"Othello against {name}", "othello", *players, games, book("othello", games)
    )


def zebra():
    """Othello against Zebra, at 100 ms a move each."""
    yield othello_on_the_clock("Zebra", 300)


def ntest():
    """Othello against NTest, at 100 ms a move each."""
    yield othello_on_the_clock("NTest", 400)


def zebra_depth():
    """Othello against Zebra, both at depth 4. That engine is in KINROW_ZEBRA_DEPTH."""
    players = "pretrained:depth=4", outside("ZEBRA_DEPTH")
    yield match("othello", *players, 2000, what="Othello against Zebra, both at depth 4")


def gnugo():
    """9x9 Go at 100 ms a move against GNU Go's top level."""
    players = "pretrained:time=100ms", GNU_GO_LEVEL_10
    yield timed_match("Go 9x9 against GNU Go 3.8 at level 10", "go:9", *players, 60)


def pretrained_heuristic():
    """The players that meet no outside engine, against the heuristic at equal time."""
    for game, games in (("gomoku:10", 300), ("connect6", 200), ("ants", 200)):
        what = f"`{game}` against `heuristic`, at 5 ms a move"
        yield match(game, "pretrained", "heuristic", games, "--move-time=5ms", what=what)


def against_release(game, games, move_time):
    """0.1.0's model plays under today's search."""
    jobs = pretrained._jobs_for(kinrow.game(game))
    old = next(
        filter(
            Path.exists,
            (pretrained.FOLDER / "0.1.0" / pretrained.model_file(job).name for job in jobs),
        )
    )
    what = f"`{game}` against the `pretrained` of 0.1.0, at {move_time} a move"
    flags = f"--move-time={move_time}", book(game, games)
    return match(game, "pretrained", old, games, *flags, what=what)


def gomoku_release():
    """The players for Gomoku and renju against those that they replaced, at equal time."""
    for game in ("gomoku", "gomoku:10", "renju"):
        yield against_release(game, 600, "5ms")


def connect6_release():
    """Connect6 against the player that it replaced, at equal time."""
    yield against_release("connect6", 200, "50ms")


def cloudict():
    """Connect6 against Cloudict, which has no clock, at a depth that takes about 50 ms a stone."""
    players = "pretrained:time=50ms", outside("CLOUDICT")
    yield timed_match("Connect6 against Cloudict", "connect6", *players, 100, book("connect6", 200))


def first_move():
    """From starting a command with no player to the end of its first move, the worst of three.

    KINROW_COMMAND may name another installation's `kinrow`, such as one from a wheel.
    """
    program = shlex.split(os.environ.get("KINROW_COMMAND", "")) or KINROW
    for words, typed in (
        ("play othello --second", "quit\n"),
        ("engine gomoku", "START 15\nBEGIN\nEND\n"),
    ):
        seconds = []
        for _ in range(3):
            started = time.perf_counter()
            options = {"input": typed.encode(), "cwd": "/", "capture_output": True}
            subprocess.run([*program, *words.split()], check=True, **options)
            seconds.append(time.perf_counter() - started)
        yield Figure(f"The first move of `kinrow {words}`, from its start", f"{max(seconds):.1f} s")


ROWS = [
    rapfi,
    rapfi_odds,
    rapfi_exact,
    rapfi_renju,
    zebra,
    ntest,
    zebra_depth,
    gnugo,
    pretrained_heuristic,
    gomoku_release,
    connect6_release,
    cloudict,
    first_move,
]
