"""Long and rough runs."""

import heapq
import tempfile
import time
from functools import partial
from pathlib import Path

from kinrow.runs.observer import Observer
from kinrow.runs.plans import plan_runs
from kinrow.runs.runner import Runner
from kinrow.runs.stopping import Stopper
from kinrow.workers.pool import ProcessPool
from tests.benchmarks.commands import command, trained, watched_run
from tests.runs.kills import run_under_fire
from tests.support import Shell, outcome, saved_rounds


def kills():
    """100 KILLs of the parent or a worker, against an undisturbed run."""
    job = ["gomoku10", "--set=learner.self_play.games=20", "--set=budget.rounds=200"]
    job += ["--set=learner.self_play.warm_up.games=50", "--set=evaluate.games=10"]
    with tempfile.TemporaryDirectory() as out, Shell() as shell:
        made = run_under_fire(shell, job, f"{out}/shot", kills=100, seed=1, longest_wait=0.5)
        command("run", *job, "--out", f"{out}/calm")
        same = outcome(f"{out}/shot") == outcome(f"{out}/calm")
    yield f"kills: {made}; same models, and same metrics with each round once: {same}"


class TimedPool(ProcessPool):
    def __init__(self, size, stages, watcher):
        super().__init__(size, watcher)
        self._stages = stages

    def run(self, tasks):
        results = super().run(tasks)
        self._stages += [list(map(sum, self.timings[-1]))] if tasks else []
        return results


def makespan(seconds, cores):
    """Tasks go to the first free core, in order."""
    ends = [0.0] * cores
    for task in seconds:
        heapq.heapreplace(ends, ends[0] + task)
    return max(ends)


def scaling_line(job, cores, *settings):
    """The job runs with that many worker processes, so that the parent does all that it would.

    All of the parent's CPU time counts as serial, and each list of tasks waits for its last.
    """
    stages, started = [], time.process_time()
    with tempfile.TemporaryDirectory() as out:
        (plan,) = plan_runs(job, settings, out)
        Runner(plan, Stopper(), Observer()).run(partial(TimedPool, cores, stages))
    parent = time.process_time() - started
    total = parent + sum(map(sum, stages))
    speed_up = total / (parent + sum(makespan(stage, cores) for stage in stages))
    return f"{job}, {cores} cores: parent {parent / total:.2%} of {total:.0f} s, {speed_up:.1f}x"


def scaling():
    """The parent's share of the CPU time, and the speed-up that the task times allow."""
    trained_rounds = [f"start_from={trained('gomoku10')}", "learner.self_play.warm_up.rounds=0"]
    trained_rounds += ["evaluate.against=[]"]
    for cores in (2, 16, 64, 256):
        yield scaling_line("gomoku10", cores, *trained_rounds, "budget.rounds=3")
    yield scaling_line("gomoku10-node", 64, *trained_rounds, "budget.rounds=1")


def long_run():
    """Memory and disk over ten times the main job's rounds, with a quarter of its games in each."""
    rounds = 10 * plan_runs("gomoku10")[0].job.budget.rounds
    with tempfile.TemporaryDirectory() as out:
        smaller = ["--set=learner.self_play.games=250", "--set=evaluate.games=50"]
        run = watched_run("gomoku10", f"--set=budget.rounds={rounds}", *smaller, "--out", out)
        disk = sum(path.stat().st_size for path in Path(out).rglob("*")) / 1e6
        kept = saved_rounds(out)
    tenth = len(run["memory"]) // 10
    peaks = [round(max(run["memory"][n * tenth : (n + 1) * tenth])) for n in range(10)]
    yield f"{rounds} rounds in {run['wall']:.0f} s; peak MB in each tenth: {peaks}"
    yield f"{disk:.0f} MB on disk; checkpoints kept: {kept}"


ROWS = [kills, scaling, long_run]
