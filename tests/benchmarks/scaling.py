"""What the tuned jobs gain from two workers, and would gain from 64."""

import pickle
import tempfile
from collections import defaultdict
from functools import cache
from pathlib import Path
from unittest.mock import patch

from kinrow.common.watcher import Watcher
from kinrow.config.shipped import shipped_jobs
from kinrow.runs import projection
from kinrow.runs.plans import plan_runs
from kinrow.runs.stopping import Stopper
from kinrow.workers.tasks import Task
from tests.benchmarks.commands import command
from tests.benchmarks.growth import UNSCORED
from tests.benchmarks.results import Figure
from tests.support import arrays, metrics

WIDE_JOBS = ["gomoku10", "gomoku15", "othello-patterns", "go9-strong", "connect4-strong"]
ALIKE = {"play", "brood", "fit_network", "_fit", "_fit_shard", "_train_shard"}
STRIDE = 8
# These take under a minute, or have the recipe of another job.
LEFT_OUT = {"tictactoe", "connect4-table", "gomoku10-node", "renju"}
LEAST_SECONDS = 20


@cache
def _stored(path):
    return pickle.loads(path.read_bytes())


def _stand_in(_task, path):
    return _stored(path)


class SamplingPool(projection.MeasuringPool):
    """Of tasks that are alike, it runs one in eight. Each of the others is still sent to a worker,
    which returns the result of one that ran. It counts as taking that one's time."""

    def run(self, tasks):
        groups = defaultdict(list)
        for place, task in enumerate(tasks):
            groups[task.func.__name__].append(place)
        twins = {}
        for name in groups.keys() & ALIKE:
            alike = groups[name]
            twins |= {place: alike[n - n % STRIDE] for n, place in enumerate(alike)}
        others = [place for place in twins if twins[place] != place]
        if not others:
            return super().run(tasks)
        real = sorted(set(range(len(tasks))) - set(others))
        results = dict(zip(real, super().run([tasks[place] for place in real]), strict=True))
        timings = dict(zip(real, self.timings.pop(), strict=True))
        with tempfile.TemporaryDirectory() as folder:
            for place in set(twins.values()):
                Path(folder, str(place)).write_bytes(pickle.dumps(results[place]))
            stand_ins = [Task(_stand_in, tasks[n], Path(folder, str(twins[n]))) for n in others]
            results |= zip(others, super().run(stand_ins), strict=True)
        for place, timing in zip(others, self.timings.pop(), strict=True):
            timings[place] = timing._replace(work=timings[twins[place]].work)
        self.timings.append([timings[place] for place in range(len(tasks))])
        return [results[place] for place in range(len(tasks))]


def projected(job, *settings):
    (plan,) = plan_runs(job, ["cores=64", *settings])
    with patch.object(projection, "MeasuringPool", SamplingPool):
        found = projection.project_job(plan, 64, None, Stopper(), Watcher())
    losses = (f"{name} {share:.0%}" for name, share in found.shares.items() if name != "cores")
    return (
        f"{found.speed_up:.0f}x; lost to {', '.join(each for each in losses if ' 0%' not in each)}"
    )


def projections():
    """The speed-up of each wide job on 64 cores, projected from its tasks."""
    for job in WIDE_JOBS:
        # A whole round of that job is 25 merges, which are all alike.
        settings = ["learner.games=16000"] * (job == "connect4-strong")
        yield Figure(f"`{job}` with `cores: 64`, on 64", projected(job, *settings))


def _first_rounds(job, out, workers, budget):
    flags = (f"--set={each}" for each in (*UNSCORED, f"budget={budget}"))
    command("run", job, *flags, "--out", out, "--workers", workers)
    return metrics(out)[-1], arrays(f"{out}/latest.npz")


def two_workers_figure(job):
    with tempfile.TemporaryDirectory() as folder:
        one, model = _first_rounds(job, f"{folder}/1", 1, f"{{time: {LEAST_SECONDS}s}}")
        two, other = _first_rounds(job, f"{folder}/2", 2, f"{{rounds: {one['round']}}}")
    same = "the same" if model == other else "ANOTHER"
    what = f"`{job}`, to round {one['round']}"
    return Figure(what, f"{one['seconds'] / two['seconds']:.2f}x, and {same} model")


def tuned_two_workers():
    """Two workers against one, on the first rounds of each tuned job."""
    for job in shipped_jobs():
        if "/" not in job and job not in LEFT_OUT:
            yield two_workers_figure(job)


ROWS = [projections, tuned_two_workers]
