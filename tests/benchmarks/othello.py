"""Othello's speed and strength."""

import os
import re
import shlex
import subprocess
import tempfile
import time

import kinrow
from kinrow.native.solver import Solver
from tests.benchmarks.commands import command, job_figure, match, trained
from tests.benchmarks.results import Figure
from tests.benchmarks.speed import random_game_figure
from tests.support import reference_files

GAME = kinrow.game("othello")


def othello_games():
    """Random Othello games against OpenSpiel's C++ rollouts."""
    yield random_game_figure("othello", "othello", 1_500_000, 3000)


def _ffo_lines():
    paths = reference_files("othello/ffo_endgames/*")
    return [line for path in paths for line in path.read_text().splitlines() if line]


def _solved(lines, advisor="pretrained"):
    """Whether every score is the stated one, the nodes, and the seconds."""
    solver, started = Solver(GAME.rules, kinrow.player(advisor, GAME).strategy), time.perf_counter()
    found = [solver.solve(GAME.read_diagram(line).position) for line in lines]
    stated = [int(re.search(r":([+-]\d+)", line)[1]) for line in lines]
    exact = [each.score for each in found] == stated
    return exact, sum(each.nodes for each in found), time.perf_counter() - started


def _ffo_figure(first, last):
    """KINROW_OTHELLO_SOLVER may be Zebra's command, which is given a file of the same diagrams."""
    lines = _ffo_lines()[first - 1 : last]
    exact, nodes, seconds = _solved(lines)
    result = f"{'exact' if exact else 'NOT exact'}; {nodes / 1e6:,.0f}M nodes in {seconds:.1f} s"
    if words := shlex.split(os.environ.get("KINROW_OTHELLO_SOLVER", "")):
        with tempfile.NamedTemporaryFile("w") as file:
            print(*lines, sep="\n", file=file, flush=True)
            started = time.perf_counter()
            subprocess.run([*words, file.name], stdout=subprocess.DEVNULL, check=True)
            peer = time.perf_counter() - started
        result += f", {peer / seconds:.1f}x as fast as Zebra"
    return Figure(f"FFO {first} to {last}, one thread", result)


def ffo():
    """The FFO endgames 1 to 44, on one thread."""
    yield _ffo_figure(1, 39)
    yield _ffo_figure(40, 44)


def ffo_hard():
    """The FFO endgames 45 to 49, which take minutes."""
    yield _ffo_figure(45, 49)


def solver_threads():
    """Two threads against one, on the FFO endgames 25 to 44."""
    lines = _ffo_lines()[24:44]
    one, two = (_solved(lines, f"pretrained:threads={count}") for count in (1, 2))
    assert one[0] and two[0]
    yield Figure(
        "Two threads against one: the Othello solver on FFO 25 to 44", f"{one[2] / two[2]:.2f}x"
    )


def small_board():
    """Othello on 6x6, which Feinstein solved: the second player wins by 4."""
    found = command("solve", "othello:6", "--threads=2")
    yield f"score {found['score']:+d}, {found['nodes']:,} nodes, {found['seconds']:.0f} s"


def qnet_speed():
    """Training games a second with the published network, updated after every move."""
    settings = ["--set=budget.rounds=1", "--set=evaluate.against=[]", "--set=evaluate.report=[]"]
    with tempfile.TemporaryDirectory() as out:
        run = command("run", "published/othello-selfplay", "--out", out, *settings)
    yield Figure("`published/othello-selfplay`", f"{run['games'] / run['seconds']:,.0f} games/s")


def othello_qnet():
    """The tuned Q-learner."""
    yield job_figure("othello-qnet")
    yield match("othello", "runs/othello-qnet:depth=1", "max-stable", 10_000, "--opening-plies=10")


def othello_patterns():
    """The tuned patterns, and the Othello League's measure of them."""
    yield job_figure("othello-patterns")
    player = "runs/othello-patterns:depth=1"
    yield match("othello", player, "max-stable", 10_000, "--opening-plies=10")
    yield league_figure(player)


def league_figure(player):
    league = [f"{player},epsilon=0.1", "league:epsilon=0.1"]
    return match("othello", *league, 50_000, "--opening-plies=0")


def othello_strong():
    """The job that trains against `league`."""
    yield job_figure("othello-strong")
    yield league_figure("runs/othello-strong:depth=1")


def rhino():
    """The tuned patterns at 100 ms a move against gtp-rhino at its default level."""
    yield match("othello", f"{trained('othello-patterns')}:time=100ms", "gtp:gtp-rhino", 100)


ROWS = [
    othello_games,
    ffo,
    ffo_hard,
    solver_threads,
    small_board,
    qnet_speed,
    othello_qnet,
    othello_patterns,
    othello_strong,
    rhino,
]
