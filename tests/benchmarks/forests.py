"""What the main job and its evolution are worth. KINROW_RELEASE names a release's Python."""

from statistics import fmean

from tests.benchmarks.commands import played, score_figure
from tests.benchmarks.growth import cpu_seconds, released, trained, trained_for
from tests.benchmarks.results import Figure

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


ROWS = [forest_release, forest_mutation]
