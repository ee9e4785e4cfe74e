"""The `pretrained` players against outside engines.

Each engine's player, such as 'gomocup:./pbrain-rapfi', is in an environment variable. The Othello
engines must keep to their limits by themselves. KINROW_OPENINGS may name a book.
"""

import os

from tests.benchmarks.commands import even_openings, match_figure


def outside(name):
    if not (player := os.environ.get(f"KINROW_{name}")):
        raise SystemExit(f"set KINROW_{name} to that engine as a player, such as gtp:COMMAND")
    return player


def book(game, games):
    given = os.environ.get("KINROW_OPENINGS")
    return f"--openings={given}" if given else even_openings(game, games // 2)


def against_rapfi(what, game, games, own_time="100ms"):
    players = f"pretrained:time={own_time}", outside("RAPFI")
    return match_figure(what, game, *players, games, "--move-time=100ms", book(game, games))


def rapfi():
    """Freestyle Gomoku against Rapfi, at 100 ms a move each."""
    yield against_rapfi("Gomoku 15x15 against classical Rapfi", "gomoku", 400)


def rapfi_odds():
    """The same with less time for kinrow."""
    for own in (25, 10):
        yield against_rapfi(f"The same with {own} ms against its 100", "gomoku", 100, f"{own}ms")


def rapfi_exact():
    """Under the exact rule, at equal time."""
    yield against_rapfi("The exact rule, at equal time", "gomoku:rule=exact", 100)


def rapfi_renju():
    """Renju, at equal time."""
    yield against_rapfi("Renju against classical Rapfi", "renju", 200)


def othello_on_the_clock(name):
    players = "pretrained:time=100ms", outside(name.upper())
    return match_figure(f"Othello against {name}", "othello", *players, 300, book("othello", 300))


def zebra():
    """Othello against Zebra, at 100 ms a move each."""
    yield othello_on_the_clock("Zebra")


def ntest():
    """Othello against NTest, at 100 ms a move each."""
    yield othello_on_the_clock("NTest")


def zebra_depth():
    """Othello against Zebra, both at depth 4. That engine is in KINROW_ZEBRA_DEPTH."""
    players = "pretrained:depth=4", outside("ZEBRA_DEPTH")
    yield match_figure("Othello against Zebra, both at depth 4", "othello", *players, 2000)


ROWS = [rapfi, rapfi_odds, rapfi_exact, rapfi_renju, zebra, ntest, zebra_depth]
