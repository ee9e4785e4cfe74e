"""Runs one job: rounds of a learner's tasks, each scored when due and then saved."""

import contextlib
import logging
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from statistics import fmean
from typing import Any

from threadpoolctl import threadpool_limits

from kinrow.arena.match import match_batch, play_match
from kinrow.batch.admission import stored_job
from kinrow.batch.folder import Progress, RunFolder
from kinrow.batch.lock import RunLock
from kinrow.batch.plans import Plan
from kinrow.batch.status import RunStatus, read_status, write_status
from kinrow.batch.stopping import Stopped, Stopper
from kinrow.core.disk import write_text
from kinrow.core.errors import BusyError, InputError, KinrowError
from kinrow.learners.base import Learner, Report, Round
from kinrow.models.base import Model
from kinrow.models.files import load_model
from kinrow.players.names import model_player
from kinrow.players.player import Player
from kinrow.version import VERSION
from kinrow.workers.tasks import Pool, Watcher

_TRAINING, _SCORING, _FINAL_SCORING = range(3)  # each has seeds of its own


class Observer(Watcher):
    """Hears how a run is going. The default ignores everything."""

    def note(self, message: str) -> None:
        """Something ordinary that is worth a line."""

    def update(self, status: RunStatus, scored: bool) -> None:
        """The status before the first round, and after each."""


class WarningObserver(Observer):
    def warn(self, message: str) -> None:
        logging.getLogger("kinrow").warning(message)


def play_round(learner: Learner[Any], this: Round, pool: Pool) -> Report:
    steps = learner.play_round(this)
    try:
        tasks = next(steps)
        while True:
            tasks = steps.send(pool.run(tasks))
    except StopIteration as end:
        report: Report = end.value
        return report


class Runner(Watcher):
    def __init__(self, plan: Plan, stopper: Stopper, observer: Observer) -> None:
        self._plan = plan
        self._job = plan.job
        self._stopper = stopper
        self._observer = observer
        self._folder = RunFolder(plan.folder)
        self._progress = Progress()
        self._scores: dict[str, dict[str, Any]] = {}

    def tick(self, done: int, total: int) -> None:
        self._stopper.check()
        self._observer.tick(done, total)

    def warn(self, message: str) -> None:
        self._observer.warn(message)

    def run(self, open_pool: Callable[[Watcher], Pool], restart: bool = False) -> RunStatus:
        """Starts the job or carries it on. Bad input is found before anything is written."""
        if not restart and self._is_finished():
            return read_status(self._folder)
        learner = self._plan.learner(fresh=restart or not self._folder.checkpoints())
        opponents = self._plan.opponents(learner)
        with open_pool(self) as pool, threadpool_limits(1):
            try:
                self._folder.path.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(
                    f"cannot make the folder {self._folder.path}: {error.strerror}; "
                    "give another with --out"
                ) from None
            try:
                with RunLock(self._folder.path, self) as lock:
                    if self._claim(restart):
                        self._train(learner, opponents, pool, lock)
            except Stopped as stop:
                return replace(read_status(self._folder), status="stopped", reason=str(stop))
        return read_status(self._folder)

    def check(self, restart: bool = False) -> None:
        """Raises what `run` would for bad input, and does nothing else."""
        if restart or not self._is_finished():
            self._plan.check(fresh=restart or not self._folder.checkpoints())

    def _is_finished(self) -> bool:
        stored = stored_job(self._folder, self._job)
        if stored is None or stored.budget != self._job.budget:
            return False
        status = read_status(self._folder)
        spent = stored.budget.spent(status.rounds, status.games, status.seconds)
        return status.status == "finished" and spent >= 1 and status.model is not None

    def _claim(self, restart: bool) -> bool:
        """Under the lock, makes the folder this job's. False if there is nothing left to do."""
        folder = self._folder
        if restart and (folder.results() or folder.job_file.exists()):
            self._observer.note(f"The old run is now in {folder.set_aside()}")
        if self._is_finished():
            return False
        if stored_job(folder, self._job) != self._job:
            write_text(folder.job_file, self._job.as_yaml())
        return True

    def _train(
        self, learner: Learner[Any], opponents: list[Player], pool: Pool, lock: RunLock
    ) -> None:
        before = read_status(self._folder)
        self._progress = Progress(before.rounds, before.games, before.seconds, before.best_round)
        self._scores = before.scores
        try:
            self._progress = self._folder.resume(learner, self)
            self._publish("running")
            clock_start = time.monotonic() - self._progress.seconds
            while self._spent(self._progress) < 1:
                self._stopper.check()
                self._round(learner, opponents, pool, lock, clock_start)
            best = load_model(self._folder.best_file)
            self._scores = self._score(best, opponents, pool, self._progress, _FINAL_SCORING)
            lock.confirm()
            self._publish("finished")
        except Stopped as stop:
            lock.confirm()
            self._publish("stopped", str(stop))
        except BusyError:
            raise
        except Exception as error:
            with contextlib.suppress(KinrowError):  # the disk may be full
                self._publish("failed", str(error) or type(error).__name__)
            if isinstance(error.__cause__, OSError) and isinstance(error, KinrowError):
                raise KinrowError(
                    f"{error}. The run is safe up to round {self._progress.rounds}; "
                    "when there is room, the same command carries on from there"
                ) from None
            raise

    def _round(
        self,
        learner: Learner[Any],
        opponents: list[Player],
        pool: Pool,
        lock: RunLock,
        clock_start: float,
    ) -> None:
        number = self._progress.rounds + 1
        report = play_round(learner, Round(self._job.seed, number, _TRAINING), pool)
        games, seconds = self._progress.games + report.games, time.monotonic() - clock_start
        progress = replace(self._progress, rounds=number, games=games, seconds=seconds)
        scores = {}
        if opponents and (number % self._job.evaluate.every == 0 or self._spent(progress) >= 1):
            scores = self._score(learner.model(), opponents, pool, progress, _SCORING)
            mean = fmean(result["score"] for result in scores.values())
            progress = replace(progress, seconds=time.monotonic() - clock_start)
            if mean >= (progress.best_score or 0):
                progress = replace(progress, best_round=number, best_score=mean)
        elif progress.best_score is None:
            progress = replace(progress, best_round=number)

        totals = {"round": number, "games": games, "seconds": round(progress.seconds, 3)}
        metrics = {**totals, **report.metrics, **({"scores": scores} if scores else {})}
        origin = {"learner": self._job.learner["kind"], "seed": self._job.seed, "round": number}
        lock.confirm()
        self._folder.save_round(learner, progress, origin | {"kinrow": VERSION}, metrics)
        self._progress, self._scores = progress, scores or self._scores
        self._folder.thin(self._job.checkpoints.keep, progress)
        self._publish("running", scored=bool(scores))
        pool.end_round()

    def _score(
        self, model: Model, opponents: list[Player], pool: Pool, progress: Progress, purpose: int
    ) -> dict[str, dict[str, Any]]:
        evaluation, seeds = self._job.evaluate, Round(self._job.seed, progress.rounds, purpose)
        player, scores = model_player(model, evaluation.player), {}
        for opponent in opponents:
            batch = match_batch(
                model.game, evaluation.games, seeds.seed(), evaluation.opening_plies
            )
            result = asdict(play_match(model.game, player, opponent, batch, pool))
            kept = ("score", "interval", "games", "wins", "draws", "losses", "distinct_games")
            scores[opponent.name] = {name: result[name] for name in kept}
        return scores

    def _spent(self, progress: Progress) -> float:
        return self._job.budget.spent(progress.rounds, progress.games, progress.seconds)

    def _publish(self, state: str, reason: str | None = None, scored: bool = False) -> None:
        progress, spent = self._progress, min(self._spent(self._progress), 1.0)
        status = RunStatus(
            status=state,
            dir=str(self._folder.path),
            model=str(self._folder.best_file) if progress.rounds else None,
            rounds=progress.rounds,
            games=progress.games,
            seconds=progress.seconds,
            progress=spent,
            seconds_left=progress.seconds * (1 - spent) / spent if spent else None,
            best_round=progress.best_round,
            scores=self._scores,
            reason=reason,
        )
        write_status(self._folder, status)
        if state == "running":
            self._observer.update(status, scored)
