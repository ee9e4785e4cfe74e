"""What time and cores buy the tuned jobs. KINROW_RELEASE names a release's Python.

Runs are kept in runs/growth, so that the rows share them.
"""

import os
import shutil
import tempfile
import time
from pathlib import Path
from statistics import median

from kinrow.runs.plans import plan_runs
from tests.benchmarks.commands import command, even_openings, match
from tests.benchmarks.release import pythons, run
from tests.benchmarks.results import Figure
from tests.support import arrays, metrics, saved_rounds

# For each job that is revised since the release: a search of a fixed size, and a match's games.
REVISED = {
    "gomoku10": ("depth=2", 4000),
    "gomoku15": ("nodes=1000,reductions=on", 1000),
    "othello-patterns": ("depth=4", 1000),
    "go9-strong": ("depth=1,search=full", 4000),
    "connect4-strong": ("depth=1", 2000),
    "connect4-table": ("", 20_000),
    "ants": ("depth=3", 2000),
    "go9": ("depth=1", 4000),
    "othello-strong": ("depth=1", 10_000),
}
UNREVISED = ["connect4", "connect4-supervised", "connect4-neuroevolution"]
UNREVISED += ["go5", "go13", "go19", "othello-qnet", "tictactoe"]
UNSCORED = ("evaluate.against=[]", "evaluate.report=[]", "evaluate.best_by=elo")


def trained(job, name, *settings):
    out = f"runs/growth/{job}-{name}"
    command("run", job, *(f"--set={each}" for each in settings), "--out", out)
    return out


def cpu_seconds(out):
    return metrics(out)[-1]["cpu_seconds"]


def released(job, name="release", *settings):
    """The release's run of its own job, and the CPU seconds of that command."""
    out = f"runs/growth/{job}-{name}"
    if not (note := Path(f"{out}.cpu-seconds")).exists():
        before = sum(os.times()[2:4])
        run(pythons()[0], job, out, "--restart", *(f"--set={each}" for each in settings))
        note.write_text(str(sum(os.times()[2:4]) - before))
    return out, float(note.read_text())


def checkpoint_within(seconds, out):
    """The newest that the run has kept of those within so much CPU time, and its metrics."""
    kept = saved_rounds(out)
    line = [r for r in metrics(out) if r["round"] in kept and r["cpu_seconds"] <= seconds][-1]
    return f"{out}/checkpoints/{line['round']:06}.npz", line


def trained_for(seconds, job, name, *settings):
    """A run of one worker with that much CPU time, and no scoring."""
    out, budget = f"runs/growth/{job}-{name}", f"budget={{cpu: {seconds:.0f}, rounds: null}}"
    flags = (f"--set={each}" for each in (*settings, *UNSCORED, budget))
    command("run", job, *flags, "--out", out, "--workers=1")
    return out


def duel(what, job, first, second):
    options, games = REVISED[job]
    players = (f"{model}:{options}".rstrip(":") for model in (first, second))
    what += f", at `{options}`" * bool(options)
    return match(plan_runs(job)[0].job.game, *players, games, what=what)


def longer_figure(job, games, *flags):
    plan, short = plan_runs(job)[0].job, trained(job, "shipped")
    if not Path(copy := f"runs/growth/{job}-long").exists():
        shutil.copytree(short, copy)
    long = trained(job, "long", f"budget.rounds={4 * plan.budget.rounds}")
    what = f"`{job}`, {4 * plan.budget.rounds} rounds against {plan.budget.rounds}"
    return match(plan.game, long, short, games, "--move-time=10ms", *flags, what=what, elo=True)


def longer_gomoku():
    """Four times the rounds of gomoku15 against the shipped ones, at equal time."""
    yield longer_figure("gomoku15", 400, even_openings("gomoku", 200))


def longer_othello():
    """Four times the rounds of othello-patterns against the shipped ones, at equal time."""
    yield longer_figure("othello-patterns", 800)


def longer_go():
    """Four times the rounds of go9-strong against the shipped ones, at equal time."""
    yield longer_figure("go9-strong", 500)


def release_figure(job):
    theirs, seconds = released(job)
    ours, line = checkpoint_within(seconds, trained(job, "shipped"))
    return duel(
        f"`{job}` after {line['cpu_seconds'] / seconds:.2f} of that time", job, ours, theirs
    )


def tuned_release():
    """The four main jobs against the release's, within the CPU time that the release took."""
    return map(release_figure, list(REVISED)[:4])


def others_release():
    """The same for the other revised jobs."""
    return map(release_figure, list(REVISED)[4:])


def unrevised_release():
    """The first rounds of each other tuned job, beside the release's."""
    settings = ("budget.rounds=3", "evaluate.against=[random]", "evaluate.games=2")
    for job in UNREVISED:
        theirs, seconds = released(job, "release-start", *settings)
        before = sum(os.times()[2:4])
        ours = trained(job, "start", *settings, "evaluate.elo.games=0")
        ratio = (sum(os.times()[2:4]) - before) / seconds
        same = arrays(f"{ours}/latest.npz") == arrays(f"{theirs}/latest.npz")
        result = f"{'the same' if same else 'another'} model, in {ratio:.2f} of the CPU time"
        yield Figure(f"The first three rounds of `{job}`", result)
        shutil.rmtree(ours)


def wide_figure(job, rounds):
    narrow = trained(job, "shipped")
    seconds = cpu_seconds(narrow)
    run = trained(job, "wide", "cores=64", *UNSCORED, f"budget.rounds={rounds}")
    wide, line = checkpoint_within(2 * seconds, run)
    cores = plan_runs(job)[0].job.new_learner().settings.parallel.width(64, line["round"]).cores
    ratio = line["cpu_seconds"] / seconds
    what = f"`{job}` after {ratio:.1f} times the CPU time, in rounds for {cores:.0f} cores by then"
    return duel(what, job, wide, narrow)


def wide_forest():
    """gomoku10 with `cores: 64`, within twice the CPU time of the shipped job, against that."""
    yield wide_figure("gomoku10", 26)


def wide_gomoku():
    """The same for gomoku15."""
    yield wide_figure("gomoku15", 42)


def wide_othello():
    """The same for othello-patterns."""
    yield wide_figure("othello-patterns", 23)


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
    longer_gomoku,
    longer_othello,
    longer_go,
    tuned_release,
    others_release,
    unrevised_release,
    wide_forest,
    wide_gomoku,
    wide_othello,
    release_table,
]
