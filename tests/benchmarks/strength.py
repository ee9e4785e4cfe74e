"""Strength, on a seed that no job trains or picks its best model with."""

import os

from tests.benchmarks.commands import command, even_openings, job_line, match, trained


def against_heuristic(run):
    for options, games in (("depth=2,quiescence=off", 1000), ("depth=4", 200)):
        yield match("gomoku:10", f"{run}:{options}", f"heuristic:{options}", games)


def gomoku():
    """The main job's champion against the heuristic and the published recipe's."""
    champion, published = trained("gomoku10"), trained("published/gomoku10")
    yield from against_heuristic(champion)
    yield match("gomoku:10", f"{champion}:depth=2", f"{published}:depth=2", 1000)
    yield match("gomoku:10", f"{published}:depth=2", "heuristic:depth=2", 1000)


def gomoku_timed():
    """The main job's champion, and a line network, against the heuristic at equal time."""
    settings = ["game=gomoku:10", "budget.rounds=40", "learner.optimiser.halved_after=10"]
    words = [f"--set={each}" for each in [*settings, "evaluate.against=[]"]]
    lines = command("run", "gomoku15", *words, "--out=runs/gomoku10-lines")
    yield f"the line network: {lines['seconds']:.0f} s"
    book = even_openings("gomoku:10", 200)
    for run in (trained("gomoku10"), lines["dir"]):
        yield match("gomoku:10", run, "heuristic", 400, "--move-time=10ms", book)


def evolution():
    """The main job with random selection, and without the game's features."""
    champion = trained("gomoku10")
    for name, setting in (("random", "selection=random"), ("woods", "features=off")):
        run = command(
            "run", "gomoku10", "--set", f"learner.{setting}", "--out", f"runs/gomoku10-{name}"
        )
        options = "depth=2,quiescence=off"
        yield match("gomoku:10", f"{run['dir']}:{options}", f"heuristic:{options}", 1000)
        yield match("gomoku:10", f"{champion}:depth=2", f"{run['dir']}:depth=2", 1000)


def tictactoe():
    """The published tic-tac-toe forest against random play."""
    for options in ("depth=5", "depth=5,search=ordered"):
        player = f"{trained('published/tictactoe')}:{options}"
        yield match("tictactoe", player, "random", 1000, "--opening-plies", 0)


def on_the_clock(opponent):
    given = os.environ.get("KINROW_OPENINGS")
    options = ["--move-time=100ms", f"--openings={given}" if given else even_openings("gomoku")]
    return match("gomoku", trained("gomoku15"), opponent, 200, *options)


def gomoku15():
    """The tournament board's job against the heuristic. KINROW_OPENINGS may name another book."""
    yield job_line("gomoku15")
    yield on_the_clock("heuristic")


ROWS = [gomoku, gomoku_timed, evolution, tictactoe, gomoku15]
