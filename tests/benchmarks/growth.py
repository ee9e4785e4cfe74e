"""What time and cores buy the tuned jobs. KINROW_RELEASE names a release's Python."""

import os
import tempfile
import time
from pathlib import Path
from statistics import median

from kinrow.models.files import load_model
from kinrow.runs.inputs import model_digest
from kinrow.runs.plans import plan_runs
from tests.benchmarks.commands import command, match
from tests.benchmarks.release import pythons, run
from tests.benchmarks.results import Figure
from tests.support import metrics

# For each job: a search on a clock, one of a fixed size, and the games of a match.
PLAY = {
    "othello-patterns": ("time=10ms", "depth=4", 2000),
    "gomoku15": ("time=10ms", "nodes=1000,reductions=on", 2000),
    "go9-strong": ("search=mcts,playouts=guided,time=10ms", "depth=1", 1000),
    "connect4-strong": ("time=1ms", "depth=1", 10_000),
}
GROWING = list(PLAY)[:3]


def trained(job, name, *settings):
    out = f"runs/growth/{job}-{name}"
    command("run", job, *(f"--set={each}" for each in settings), "--out", out)
    return out


def cpu_seconds(out):
    return metrics(out)[-1]["cpu_seconds"]


def trained_for(seconds, job, name, *settings):
    """Gives the model of its last round within so much CPU time."""
    keep, rounds = "checkpoints.keep=1000", 1
    while (
        cpu_seconds(out := trained(job, name, *settings, keep, f"budget.rounds={rounds}")) < seconds
    ):
        rounds = metrics(out)[-1]["round"] + 1 + rounds // 8
    last = max(line["round"] for line in metrics(out) if line["cpu_seconds"] <= seconds)
    return f"{out}/checkpoints/{last:06}.npz"


def duel(job, first, second, timed=False):
    clock, fixed, games = PLAY[job]
    players = (f"{model}:{clock if timed else fixed}" for model in (first, second))
    return match(plan_runs(job)[0].job.game, *players, games)


def longer_runs():
    """Four times the shipped rounds against the shipped ones, at equal time a move."""
    for job in GROWING:
        rounds = 4 * plan_runs(job)[0].job.budget.rounds
        long, short = trained(job, "long", f"budget.rounds={rounds}"), trained(job, "shipped")
        yield f"{job}: {cpu_seconds(long) / cpu_seconds(short):.1f} times the CPU time"
        yield duel(job, long, short, timed=True)


def tuned_release():
    """Each job against the release's, at the CPU time that the release took."""
    for job in PLAY:
        theirs, before = f"runs/growth/{job}-release", sum(os.times()[2:4])
        run(pythons()[0], job, theirs, "--restart")
        yield duel(job, trained_for(sum(os.times()[2:4]) - before, job, "equal"), theirs)


def wide_strength():
    """Each job cut for 64 cores, at twice the CPU time of the shipped one, against that."""
    for job in PLAY:
        narrow = trained(job, "shipped")
        yield duel(job, trained_for(2 * cpu_seconds(narrow), job, "wide", "cores=64"), narrow)


def sharded_tuples():
    """connect4-strong in two shards against the same games in one."""
    job = "connect4-strong"
    yield duel(job, trained(job, "sharded", "learner.parallel.sharded=on"), trained(job, "shipped"))


def tuned_two_workers():
    """Two workers against one, on each of these jobs."""
    for job in PLAY:
        outs = [f"runs/growth/{job}-workers{count}" for count in (1, 2)]
        one, two = (
            command("run", job, "--restart", "--out", out, "--workers", count)["wall"]
            for count, out in enumerate(outs, 1)
        )
        same = len({model_digest(load_model(Path(out))) for out in outs}) == 1
        yield Figure(
            f"Two workers against one: `{job}`",
            f"{one / two:.2f}x, and {'the same' if same else 'ANOTHER'} model",
        )


def release_table():
    """The whole command of published/connect4-table: our time over the release's, in five turns."""

    def seconds(python):
        with tempfile.TemporaryDirectory() as out:
            started = time.perf_counter()
            run(python, "published/connect4-table", out)
            return time.perf_counter() - started

    turns = [[seconds(python) for python in pythons()] for _ in range(5)]
    ratio = median(ours / theirs for theirs, ours in turns)
    yield Figure(
        "The whole command of `published/connect4-table`",
        f"{ratio:.2f} of its {median(theirs for theirs, _ in turns):.1f} s",
    )


ROWS = [
    longer_runs,
    tuned_release,
    wide_strength,
    sharded_tuples,
    tuned_two_workers,
    release_table,
]
