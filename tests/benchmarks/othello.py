"""Othello's speed and strength."""

import os
import re
import tempfile

from tests.benchmarks.commands import command, even_openings, job_line, json_lines, match, trained
from tests.benchmarks.speed import random_game_line
from tests.support import metrics, reference_files


def othello_games():
    """Random Othello games against OpenSpiel's C++ rollouts."""
    yield random_game_line("othello", "othello", 1_500_000, 3000)


def ffo():
    """The FFO endgames 1 to 44, on one worker."""
    paths = reference_files("othello/ffo_endgames/*")
    lines = [line for path in paths for line in path.read_text().splitlines() if line]
    for first, last in [(1, 39), *((n, n) for n in range(40, 45))]:
        with tempfile.NamedTemporaryFile("w") as file:
            print(*lines[first - 1 : last], sep="\n", file=file, flush=True)
            found = json_lines("solve", "othello", "--positions", file.name, "--workers", 1)
        stated = [int(re.search(r":([+-]\d+)", line)[1]) for line in lines[first - 1 : last]]
        nodes, seconds = (sum(each[key] for each in found) for key in ("nodes", "seconds"))
        exact = [each["score"] for each in found] == stated
        yield f"FFO {first} to {last}: exact {exact}, {seconds:.1f} s, {nodes / seconds:,.0f} n/s"


def qnet_speed():
    """Training games a second with the published network, on one core and on two."""
    for replicas, batch in ((1, 8), (2, 8), (2, 32)):
        settings = [f"learner.replicas={replicas}", f"learner.batch={batch}", "budget.rounds=1"]
        settings += ["learner.games=20000", "evaluate.against=[]"]
        with tempfile.TemporaryDirectory() as out:
            words = [f"--set={each}" for each in settings]
            run = command("run", "published/othello-selfplay", "--out", out, *words)
        yield f"{replicas} replicas, batch {batch}: {run['games'] / run['seconds']:,.0f} games/s"


def othello_qnet():
    """The tuned Q-learner."""
    yield job_line("othello-qnet")
    yield match("othello", "runs/othello-qnet:depth=1", "max-stable", 10_000, "--opening-plies=10")


def othello_patterns():
    """The tuned patterns, and the Othello League's measure of them."""
    yield job_line("othello-patterns")
    player = "runs/othello-patterns:depth=1"
    yield match("othello", player, "max-stable", 10_000, "--opening-plies=10")
    yield league_line(player)


def league_line(player):
    league = [f"{player},epsilon=0.1", "league:epsilon=0.1"]
    return match("othello", *league, 50_000, "--opening-plies=0")


def othello_strong():
    """The job that trains against `league`."""
    yield job_line("othello-strong")
    yield league_line("runs/othello-strong:depth=1")


def rhino():
    """The tuned patterns at 100 ms a move against gtp-rhino at its default level."""
    yield match("othello", f"{trained('othello-patterns')}:time=100ms", "gtp:gtp-rhino", 100)


def othello_engine():
    """The same against the player in KINROW_OTHELLO_ENGINE, such as 'nboard:depth=6 ./ntest'."""
    if not (engine := os.environ.get("KINROW_OTHELLO_ENGINE")):
        yield "KINROW_OTHELLO_ENGINE names no engine"
        return
    player = os.environ.get("KINROW_OTHELLO_PLAYER") or f"{trained('othello-patterns')}:time=100ms"
    yield match("othello", player, engine, 100, even_openings("othello", 50))


def othello_curve():
    """The published self-play job's games won against `max-stable`, by the million."""
    run = trained("published/othello-selfplay")
    won = [line["scores"]["max-stable"]["wins"] / 10_000 for line in metrics(run)]
    for start in range(0, len(won), 10):
        part = won[start : start + 10]
        yield f"to {start // 10 + 1}M: mean {sum(part) / len(part):.1%}, best {max(part):.1%}"
    yield match("othello", f"{run}:depth=1", "max-stable", 10_000, "--opening-plies=10")


ROWS = [
    othello_games,
    ffo,
    qnet_speed,
    othello_qnet,
    othello_patterns,
    othello_strong,
    rhino,
    othello_engine,
    othello_curve,
]
