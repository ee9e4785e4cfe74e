"""Long, wide and rough runs."""

import os
import signal
import tempfile
import time
from contextlib import chdir
from pathlib import Path
from statistics import median
from unittest.mock import patch

import kinrow
from kinrow.common.watcher import Watcher
from kinrow.runs.plans import plan_runs
from kinrow.runs.rating import Rater
from kinrow.runs.runner import Runner
from kinrow.runs.stopping import Stopper
from kinrow.store.checkpoints import Checkpoints
from tests.benchmarks.commands import _resident_megabytes, command
from tests.benchmarks.results import Figure
from tests.benchmarks.scaling import WIDE_JOBS
from tests.runs.kills import run_under_fire
from tests.support import Shell, children, metrics, outcome, saved_rounds

SMALL_ROUNDS = {
    "learner.self_play.warm_up.rounds": 0,
    "learner.boosting.samples": 500,
    "learner.boosting.child_games": 500,
    "evaluate.games": 10,
}


def kills(rounds=200):
    """100 KILLs of the main job's parent or a worker, against an undisturbed run."""
    settings = SMALL_ROUNDS | {"learner.self_play.games": 20, "budget.rounds": rounds}
    job = ["gomoku10", *(f"--set={key}={value}" for key, value in settings.items())]
    with tempfile.TemporaryDirectory() as out, Shell() as shell:
        made = run_under_fire(shell, job, f"{out}/shot", kills=100, seed=1, longest_wait=0.5)
        command("run", *job, "--out", f"{out}/calm")
        same = outcome(f"{out}/shot") == outcome(f"{out}/calm")
    yield f"kills: {made}"
    what = f"`gomoku10` with {rounds} small rounds, killed 100 times, against an undisturbed run"
    yield Figure(what, f"{'the same' if same else 'OTHER'} models, ratings and metrics")


def _tenths(values, summary):
    size = len(values) // 10
    return ", ".join(f"{summary(values[n * size : (n + 1) * size]):.0f}" for n in range(10))


def long_run(settings=None):
    """Memory and the time to checkpoint over ten times the main job's rounds.

    Both rise until the replay buffer is full, so smaller rounds need a smaller buffer too.
    """
    settings = {"budget.rounds": 10 * plan_runs("gomoku10")[0].job.budget.rounds} | (settings or {})
    save, memory, times = Checkpoints.save, [], []

    def timed_save(*arguments):
        started = time.process_time()
        save(*arguments)
        times.append(1000 * (time.process_time() - started))
        memory.append(sum(map(_resident_megabytes, [os.getpid(), *children(os.getpid())])))

    with tempfile.TemporaryDirectory() as out, patch.object(Checkpoints, "save", timed_save):
        kinrow.run("gomoku10", out, settings=settings, workers=2)
        disk = sum(path.stat().st_size for path in Path(out).rglob("*")) / 1e6
        kept = saved_rounds(out)
    what = f"`gomoku10` for {settings['budget.rounds']} rounds: peak MB in each tenth of them"
    yield Figure(what, _tenths(memory, max))
    yield Figure("The same: a checkpoint's median ms of CPU time", _tenths(times, median))
    yield f"{disk:.0f} MB on disk; checkpoints kept: {kept}"


def rating_cost(jobs=WIDE_JOBS[:4]):
    """The share of a job's CPU time that its Elo curve takes, and the curve."""
    match = Rater._play

    def timed_match(rater, *arguments):
        spent.append(-time.process_time() - rater._pool.worker_seconds)
        result = match(rater, *arguments)
        spent[-1] += time.process_time() + rater._pool.worker_seconds
        return result

    for job in jobs:
        spent = []
        with tempfile.TemporaryDirectory() as out, patch.object(Rater, "_play", timed_match):
            total = kinrow.run(job, out).cpu_seconds
            curve = {line["round"]: round(line["elo"]) for line in metrics(out) if "elo" in line}
        yield f"{job}: {len(curve)} ratings take {sum(spent) / total:.1%} of {total:.0f} s: {curve}"


def dask_figure(job, cores, *settings):
    """Three rounds of full width, on three workers, one of which is killed in the second."""
    from tests.workers.dask_cluster import CountingPool, start_scheduler, start_worker

    settings = [f"cores={cores}", "learner.parallel.widening_rounds=0", *settings]
    settings += ["budget.rounds=3", "evaluate.against=[]", "evaluate.report=[]"]
    with tempfile.TemporaryDirectory() as folder, chdir(folder), Shell() as shell:
        scheduler = start_scheduler(shell)
        workers = [start_worker(shell, scheduler, name) for name in ("one", "two", "three")]

        class Pool(CountingPool):
            def _gather(self, futures):
                if len(self.rounds) == 1 and workers[0].poll() is None:
                    futures[0].result()
                    workers[0].send_signal(signal.SIGKILL)
                return super()._gather(futures)

        (plan,) = plan_runs(job, settings, "remote")
        pool = Pool(scheduler.address, Watcher())
        Runner(plan, Stopper(), Watcher()).run(lambda _: pool)
        command("run", job, *(f"--set={each}" for each in settings), "--out", "local")
        same, killed = outcome("remote") == outcome("local"), workers[0].poll() is not None
        games = metrics("remote")[-1]["games"] // 3
    moved = ", ".join(f"{name} {size / 1e6:.2f} MB" for name, size in pool.rounds[-1].items())
    assert killed
    what = f"`{job}` with `cores: {cores}` on Dask, with one of three workers killed"
    model = f"{'the same model as' if same else 'ANOTHER model than'} a local run"
    return Figure(what, f"{model}; a round of {games:,} games moved: {moved}")


def dask():
    """A wide job on a Dask scheduler on loopback that loses a worker, and the bytes of a round."""
    yield dask_figure("othello-patterns", 64)


ROWS = [kills, long_run, rating_cost, dask]
