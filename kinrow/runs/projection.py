"""Plays a few rounds of a job here, to say how much faster they would be on more cores."""

import contextlib
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from threadpoolctl import threadpool_limits

from kinrow.common.errors import InputError
from kinrow.common.machine import worker_count
from kinrow.common.results import Result
from kinrow.common.watcher import Watcher
from kinrow.config.inputs import JobInputs
from kinrow.config.job import read_job
from kinrow.games.names import find_game
from kinrow.runs.plans import Plan
from kinrow.runs.preparation import checked_learner, checked_opponents
from kinrow.runs.runner import Runner
from kinrow.runs.scoring import Scorer
from kinrow.runs.stopping import Stopper, StoppingWatcher
from kinrow.runs.training import play_round
from kinrow.store.checkpoints import Checkpoints, OpenRound
from kinrow.store.run_folder import Progress, RunFolder
from kinrow.training.rounds import SCORING, TRAINING, Round
from kinrow.workers.pool import ProcessPool
from kinrow.workers.process import Worker
from kinrow.workers.schedule import RoundTimes, project
from kinrow.workers.tasks import Outcome, Task

_FLAG = "--project-cores"
_ROUNDS = 2  # that are measured, after one that starts the workers and fills the pipeline


def _seconds_blocked() -> float:
    """Reads a clock that runs while this thread neither computes nor waits for a core. It stands
    still where the system does not tell the two waits apart."""
    with contextlib.suppress(OSError, ValueError, IndexError):
        queued = int(Path("/proc/thread-self/schedstat").read_text().split()[1]) / 1e9
        return time.monotonic() - time.thread_time() - queued
    return 0.0


class MeasuringPool(ProcessPool):
    """Sends each shared value as often as `cores` workers would need it, so that the transfers are
    really made."""

    def __init__(self, size: int, cores: int, watcher: Watcher) -> None:
        super().__init__(size, watcher)
        self.rounds: list[RoundTimes] = []
        self._cores = self._bundled_for = cores
        self._sent: Counter[int] = Counter()
        self._start_round()

    def _start_round(self) -> None:
        self._cpu_start, self._blocked_start = time.process_time(), _seconds_blocked()
        self._sending = 0.0

    def _to_send(self, worker: Worker, keys: set[int]) -> set[int]:
        keys = {key for key in keys if key not in worker.known or self._sent[key] < self._cores}
        self._sent.update(keys)
        return keys

    def _outcomes(self, tasks: Iterator[Task], total: int, window: int) -> Iterator[Outcome]:
        cpu, blocked = time.process_time(), _seconds_blocked()
        yield from super()._outcomes(tasks, total, window)
        self._sending += time.process_time() - cpu
        self._blocked_start += _seconds_blocked() - blocked

    def end_round(self) -> None:
        parent = time.process_time() - self._cpu_start - self._sending
        disk = max(_seconds_blocked() - self._blocked_start, 0)
        self.rounds.append(RoundTimes(self.timings, parent, self._sending, disk))
        super().end_round()
        self._start_round()


@dataclass(frozen=True)
class JobProjection(Result):
    cores: int
    job_cores: int
    speed_up: float
    limit: str
    shares: dict[str, float]
    seconds: float  # of a round
    rounds: list[int]  # that were measured


def _train(plan: Plan, pool: MeasuringPool) -> tuple[list[int], list[tuple[RoundTimes, float]]]:
    """Returns the rounds played, and the times of a scoring with its share in one round."""
    job, inputs = plan.job, JobInputs(find_game(plan.job.game))
    learner = checked_learner(plan, inputs, True, pool.watcher)
    scorer = Scorer(job, checked_opponents(plan, learner, inputs), pool)
    checkpoints, full = Checkpoints(RunFolder(plan.folder), pool.watcher), learner.full_round()
    numbers: list[int] = []
    games = 0
    for number in dict.fromkeys([1, *range(full, full + _ROUNDS + 1)]):
        if job.spent(Progress(len(numbers), games)) >= 1:
            break
        play_round(learner, this := Round(job.seed, number, TRAINING), pool)
        games += this.games
        checkpoints.save(learner, Progress(number), {}, OpenRound({}, False))
        pool.end_round()
        numbers.append(number)
    scorer.score(learner.model(), numbers[-1], SCORING)
    pool.end_round()
    return numbers, [(pool.rounds.pop(), 1 / job.evaluate.every)]


def project_job(
    plan: Plan, cores: int, workers: int | None, stopper: Stopper, watcher: Watcher
) -> JobProjection:
    if (first := plan.prerequisite()) and not RunFolder(first.folder).best_file.exists():
        raise InputError(f"the tournament needs the model in {first.folder}; train that first")
    size = min(worker_count(workers, plan.job.threads()), cores)
    with TemporaryDirectory(prefix="kinrow-") as folder, threadpool_limits(1):
        plan = replace(plan, folder=Path(folder))
        scoring: list[tuple[RoundTimes, float]] = []
        if plan.job.tournament:
            short = plan.document.with_value("budget", {"rounds": _ROUNDS + 1}, _FLAG)
            short = short.with_value("tournament.records", None, _FLAG)
            runner = Runner(replace(plan, job=read_job(short), document=short), stopper, Watcher())
            pool = MeasuringPool(size, cores, StoppingWatcher(stopper, Watcher()))
            runner.run(lambda _: pool)
            stopper.check()
            numbers = [*range(1, len(pool.rounds) + 1)]
        else:
            with MeasuringPool(size, cores, StoppingWatcher(stopper, watcher)) as pool:
                numbers, scoring = _train(plan, pool)
    measured = min(_ROUNDS, len(numbers) - 1) or 1
    rounds = [(times, 1 / measured) for times in pool.rounds[-measured:]]
    found = project(rounds + scoring, cores)
    return JobProjection(cores, plan.job.cores, *found, numbers[-measured:])
