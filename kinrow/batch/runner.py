"""Starts a job or carries it on: checks it, takes its folder, and hands over to its rounds."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from threadpoolctl import threadpool_limits

from kinrow.batch.admission import stored_job
from kinrow.batch.contest import Contest
from kinrow.batch.folder import RunFolder
from kinrow.batch.lock import RunLock
from kinrow.batch.observer import Observer
from kinrow.batch.plans import Plan
from kinrow.batch.rounds import Rounds, Venue
from kinrow.batch.status import RunStatus, read_status
from kinrow.batch.stopping import Stopped, Stopper
from kinrow.batch.training import Training
from kinrow.core.disk import write_text
from kinrow.core.errors import InputError
from kinrow.workers.tasks import Pool, Watcher


class Runner(Watcher):
    def __init__(self, plan: Plan, stopper: Stopper, observer: Observer) -> None:
        self._plan = plan
        self._job = plan.job
        self._stopper = stopper
        self._observer = observer
        self._folder = RunFolder(plan.folder)

    def tick(self, done: int, total: int) -> None:
        self._stopper.check()
        self._observer.tick(done, total)

    def warn(self, message: str) -> None:
        self._observer.warn(message)

    def run(self, open_pool: Callable[[Watcher], Pool], restart: bool = False) -> RunStatus:
        """Starts the job or carries it on. Bad input is found before anything is written."""
        if not restart and self._is_finished():
            return read_status(self._folder)
        if first := self._plan.prerequisite():
            self._plan.check()
            trained = Runner(first, self._stopper, self._observer).run(open_pool)
            if trained.status != "finished":
                return trained
        rounds = self._rounds(restart)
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
                        rounds(Venue(self._job, self._folder, lock, pool, self._observer)).run()
            except Stopped as stop:
                return replace(read_status(self._folder), status="stopped", reason=str(stop))
        return read_status(self._folder)

    def _rounds(self, restart: bool) -> Callable[[Venue], Rounds]:
        if self._job.tournament:
            entrants, openings = self._plan.entrants()
            return partial(Contest, entrants=entrants, openings=openings)
        learner = self._plan.learner(fresh=restart or not self._folder.checkpoints())
        return partial(Training, learner=learner, opponents=self._plan.opponents(learner))

    def check(self, restart: bool = False) -> None:
        """Raises what `run` would for bad input, and does nothing else."""
        if restart or not self._is_finished():
            self._plan.check(fresh=restart or not self._folder.checkpoints())

    def _is_finished(self) -> bool:
        stored = stored_job(self._folder, self._job)
        if stored is None or (stored.budget, stored.tournament) != (
            self._job.budget,
            self._job.tournament,
        ):
            return False
        status = read_status(self._folder)
        spent = stored.spent(status.rounds, status.games, status.seconds)
        has_outcome = status.standings if stored.tournament else status.model
        return status.status == "finished" and spent >= 1 and bool(has_outcome)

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
