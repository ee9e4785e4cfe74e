"""What evolution, time and cores buy the main job. KINROW_RELEASE names a release's Python."""

from statistics import fmean

from kinrow.runs.plans import plan_runs
from tests.benchmarks.commands import command, match, played, score_figure
from tests.benchmarks.release import pythons, run
from tests.benchmarks.results import Figure
from tests.support import metrics

SEEDS = (1, 2, 3)
GAME = "gomoku:10"


def evolved(name, *settings):
    out = f"runs/forests/{name}"
    command("run", "gomoku10", *(f"--set={each}" for each in settings), "--out", out)
    return out


def cpu_seconds(folder):
    return metrics(folder)[-1]["cpu_seconds"]


def stopped_at(seconds, name, *settings):
    """A run that is carried on, a round at a time, until it has had so much CPU time."""
    folder = evolved(name, *settings, "evaluate.against=[]", "budget.rounds=1")
    while cpu_seconds(folder) < seconds:
        rounds = metrics(folder)[-1]["round"] + 1
        evolved(name, *settings, "evaluate.against=[]", f"budget.rounds={rounds}")
    return folder


def mean_figures(label, pairs, games, *options):
    results = [played(GAME, *pair, games, *options) for pair in pairs]
    for seed, result in zip(SEEDS, results, strict=True):
        yield score_figure(f"{label}, seed {seed}", result)
    yield Figure(f"{label}, mean", f"{fmean(result['score'] for result in results):.1%}")


def forest_release():
    """The main job on three seeds against the release's champion, at depth 2 and at 10 ms."""
    theirs = "runs/forests/release"
    run(pythons()[0], "gomoku10", theirs)
    runs = [evolved(f"seed{seed}", f"seed={seed}") for seed in SEEDS]
    seconds = [metrics(folder)[-1]["seconds"] for folder in (theirs, *runs)]
    yield f"time: {fmean(seconds[1:]) / seconds[0]:.2f} of the release's {seconds[0]:.0f} s"
    yield from mean_figures("depth=2", [(f"{r}:depth=2", f"{theirs}:depth=2") for r in runs], 4000)
    yield from mean_figures(
        "10 ms", [(folder, theirs) for folder in runs], 1000, "--move-time=10ms"
    )


def forest_mutation():
    """The main job against itself with no mutation, at equal CPU time, on three seeds."""
    pairs = []
    for seed in SEEDS:
        folder = evolved(f"seed{seed}", f"seed={seed}")
        lines = stopped_at(
            cpu_seconds(folder), f"lines{seed}", f"seed={seed}", "learner.child_mutation=0"
        )
        pairs.append((f"{folder}:depth=2", f"{lines}/latest.npz:depth=2"))
    yield from mean_figures("depth=2", pairs, 4000)


def forest_budget():
    """Four times the main job's rounds against the main job."""
    rounds = 4 * plan_runs("gomoku10")[0].job.budget.rounds
    long, short = evolved("long", f"budget.rounds={rounds}"), evolved("seed1", "seed=1")
    yield match(GAME, f"{long}:depth=2", f"{short}:depth=2", 4000)
    yield match(GAME, long, short, 1000, "--move-time=10ms")


def forest_cores():
    """The main job cut for 64 cores: its projected speed, and its strength at twice the CPU."""
    projection = command("run", "gomoku10", "--set=cores=64", "--project-cores", 64)
    yield f"projected on 64 cores: {projection['speed_up']:.1f}x"
    narrow = evolved("seed1", "seed=1")
    wide = stopped_at(1.7 * cpu_seconds(narrow), "wide", "cores=64")
    yield f"{cpu_seconds(wide) / cpu_seconds(narrow):.2f} times the CPU time"
    yield match(GAME, f"{wide}/latest.npz:depth=2", f"{narrow}:depth=2", 4000)


ROWS = [forest_release, forest_mutation, forest_budget, forest_cores]
