"""What the main job and its evolution are worth. KINROW_RELEASE names a release's Python."""

import shutil
from pathlib import Path
from statistics import fmean

from kinrow.players import pretrained
from kinrow.runs.plans import plan_runs
from tests.benchmarks.commands import match, played, score_figure
from tests.benchmarks.growth import cpu_seconds, released, trained, trained_for
from tests.benchmarks.results import Figure
from tests.support import metrics

SEEDS = (1, 2, 3)


def evolved(seed):
    return trained("gomoku10", "shipped" if seed == 1 else f"seed{seed}", f"seed={seed}")


def mean_figures(label, pairs, games, *options):
    results = [played("gomoku:10", *pair, games, *options) for pair in pairs]
    for seed, result in zip(SEEDS, results, strict=True):
        yield score_figure(f"{label}, seed {seed}", result)
    yield Figure(f"{label}, the mean", f"{fmean(result['score'] for result in results):.1%}")


def forest_release():
    """The main job on three seeds against the release's champion, at depth 2 and at 10 ms."""
    (theirs, seconds), runs = released("gomoku10"), [*map(evolved, SEEDS)]
    ratio = fmean(map(cpu_seconds, runs)) / seconds
    yield Figure("Its mean CPU time", f"{ratio:.2f} of the release's {seconds:.0f} s")
    label = "Against the release's champion at"
    fixed = [(f"{ours}:depth=2", f"{theirs}:depth=2") for ours in runs]
    yield from mean_figures(f"{label} `depth=2`", fixed, 4000)
    timed = [(ours, theirs) for ours in runs]
    yield from mean_figures(f"{label} 10 ms", timed, 400, "--move-time=10ms")


def forest_mutation():
    """The main job against itself with no mutation, at equal CPU time, on three seeds."""
    pairs = []
    for seed in SEEDS:
        ours, control = evolved(seed), (f"seed={seed}", "learner.child_mutation=0")
        lines = trained_for(cpu_seconds(ours), "gomoku10", f"lines{seed}", *control)
        pairs.append((f"{ours}:depth=2", f"{lines}/latest.npz:depth=2"))
    yield from mean_figures("Against itself with no mutation at `depth=2`", pairs, 4000)


def longer(times, shorter):
    """The shipped run, carried on from a shorter one to so many times its rounds."""
    if not Path(out := f"runs/growth/gomoku10-times{times}").exists():
        shutil.copytree(shorter, out)
    rounds = times * plan_runs("gomoku10")[0].job.budget.rounds
    return trained("gomoku10", f"times{times}", f"budget.rounds={rounds}")


def forest_longer():
    """Four and sixteen times the main job's rounds, against the shorter run and 0.1.0's player."""
    shipped, released_player = evolved(1), pretrained.FOLDER / "0.1.0/gomoku10.npz"
    four = longer(4, shipped)
    sixteen = longer(16, four)
    for label, a, b in [("Four times", four, shipped), ("Sixteen times", sixteen, four)]:
        what = f"{label} its rounds against a quarter of that, at `depth=2`"
        what += f", in {cpu_seconds(a) / cpu_seconds(b):.1f} times the CPU time"
        yield match("gomoku:10", f"{a}:depth=2", f"{b}:depth=2", 4000, what=what, elo=True)
    what = "Sixteen times against the `pretrained` of 0.1.0, at"
    players = f"{sixteen}:depth=2", f"{released_player}:depth=2"
    yield match("gomoku:10", *players, 4000, what=f"{what} `depth=2`")
    players = sixteen, released_player
    yield match("gomoku:10", *players, 1000, "--move-time=10ms", what=f"{what} 10 ms")


def forest_curve():
    """The gain from round 2 to the end that the run prints, beside that of a direct match."""
    for seed in SEEDS:
        lines = metrics(run := evolved(seed))
        players = (f"{run}/{name}:depth=2" for name in ("latest.npz", "checkpoints/000002.npz"))
        direct = played("gomoku:10", *players, 4000)["elo"]
        gains = (
            f"{lines[-1]['elo'] - lines[1]['elo']:+.0f} Elo printed, {direct:+.0f} in 4,000 games"
        )
        yield Figure(f"The gain from round 2, seed {seed}", gains)


ROWS = [forest_release, forest_mutation, forest_longer, forest_curve]
