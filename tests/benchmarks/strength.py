"""Strength, on a seed that no job trains or picks its best model with."""

import os

from tests.benchmarks.commands import command, even_openings, job_figure, match, trained


def against_heuristic(run):
    for options, games in (("depth=2,quiescence=off", 1000), ("depth=4", 200)):
        yield match("gomoku:10", f"{run}:{options}", f"heuristic:{options}", games)


def gomoku():
    """The main job, and its champion against the heuristic."""
    yield job_figure("gomoku10")
    yield from against_heuristic("runs/gomoku10")


def gomoku_published():
    """The published recipe, and its champion against the main job's and the heuristic."""
    yield job_figure("published/gomoku10")
    champion, published = trained("gomoku10"), trained("published/gomoku10")
    yield match("gomoku:10", f"{champion}:depth=2", f"{published}:depth=2", 1000)
    yield match("gomoku:10", f"{published}:depth=2", "heuristic:depth=2", 1000)


def gomoku_timed():
    """The main job's champion against the heuristic at equal time."""
    players = (f"{name}:time=10ms" for name in (trained("gomoku10"), "heuristic"))
    yield match("gomoku:10", *players, 400, even_openings("gomoku:10", 200))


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
    yield job_figure("gomoku15")
    yield on_the_clock("heuristic")


ROWS = [gomoku, gomoku_published, gomoku_timed, evolution, tictactoe, gomoku15]
