"""The shipped Gomoku and renju players against an outside engine, and the line network's sizes."""

import os

from tests.benchmarks.commands import command, even_openings, match


def against_engine(game, games, own_time="100ms"):
    """The engine's command is in KINROW_ENGINE. KINROW_OPENINGS may name a book."""
    given, engine = os.environ.get("KINROW_OPENINGS"), f"gomocup:{os.environ['KINROW_ENGINE']}"
    book = f"--openings={given}" if given else even_openings(game, games // 2)
    return match(game, f"pretrained:time={own_time}", engine, games, "--move-time=100ms", book)


def gomoku_pretrained():
    """Against a Gomocup engine at 100 ms: at equal time, with less, and under the exact rule."""
    yield against_engine("gomoku", 400)
    for own_time in ("50ms", "25ms"):
        yield against_engine("gomoku", 200, own_time)
    yield against_engine("gomoku:rule=exact", 100)


def renju_pretrained():
    """Against a Gomocup engine at 100 ms."""
    yield against_engine("renju", 200)


def line_network_sizes():
    """Larger networks against the job's own at equal time, each trained for 40 rounds."""
    runs = []
    for channels, hidden in ((16, [32]), (16, [32, 32]), (32, [32, 32]), (64, [64, 32])):
        network = f"learner.network={{channels: {channels}, hidden: {hidden}}}"
        words = [f"--set={each}" for each in (network, "budget.rounds=40", "evaluate.against=[]")]
        run = command("run", "gomoku15", *words, f"--out=runs/lines-{channels}-{len(hidden)}")
        runs.append(run["dir"])
        yield f"{network}: {run['seconds']:.0f} s"
    for run in runs[1:]:
        yield match("gomoku", run, runs[0], 1000, "--move-time=10ms", even_openings("gomoku", 500))


ROWS = [gomoku_pretrained, renju_pretrained, line_network_sizes]
