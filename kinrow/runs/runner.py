"""Starts a job or carries it on: checks it, locks its folder, and runs its rounds."""

from collections.abc import Callable
from dataclasses import replace

from threadpoolctl import threadpool_limits

from kinrow.common.text import counted
from kinrow.common.user_code import names_code
from kinrow.common.watcher import Watcher
from kinrow.config.inputs import JobInputs
from kinrow.games.names import find_game
from kinrow.runs.base import RunContext
from kinrow.runs.ownership import archive
from kinrow.runs.plans import Plan
from kinrow.runs.preparation import RunSetup, check_plan, set_up
from kinrow.runs.resuming import changed_settings, check_folder, check_inputs, record_start
from kinrow.runs.revisions import announce_revision
from kinrow.runs.stopping import Stopped, Stopper, StoppingWatcher
from kinrow.store.checkpoints import saved_round
from kinrow.store.lock import FolderLock, make_folder
from kinrow.store.manifest import replaced
from kinrow.store.run_folder import RunFolder
from kinrow.store.status import RunStatus, read_status
from kinrow.workers.tasks import Pool


class Runner:
    def __init__(self, plan: Plan, stopper: Stopper, watcher: Watcher) -> None:
        self._plan = plan
        self._job = plan.job
        self._game = find_game(plan.job.game)
        self._stopper = stopper
        self._watcher = watcher
        self._folder = RunFolder(plan.folder)

    def check(self, restart: bool = False) -> bool:
        """Tells whether there is work to do. Raises what `run` would for bad input."""
        if self._is_finished(restart):
            return False
        if self._plan.prerequisite():
            check_plan(self._plan, Watcher())
        else:
            self._set_up(restart, Watcher())
        return True

    def run(self, open_pool: Callable[[Watcher], Pool], restart: bool = False) -> RunStatus:
        """Starts the job or carries it on. Bad input is found before anything is written."""
        is_finished = self._is_finished(restart)
        if self._plan.newer:
            announce_revision(self._folder, self._plan.newer, self._watcher)
        if self._folder.holds_run() and not restart:
            self._warn_of_lost_metrics()
        if is_finished:
            self._warn_of_replaced_players()
            return read_status(self._folder)
        if first := self._plan.prerequisite():
            check_plan(self._plan, Watcher())
            trained = Runner(first, self._stopper, self._watcher).run(open_pool)
            if trained.status != "finished":
                return trained
            self._plan = self._plan.with_trained_models()
            self._job = self._plan.job
        setup = self._set_up(restart, self._watcher)
        if self._plan.choice:
            self._watcher.note(self._plan.choice)
        stopping = StoppingWatcher(self._stopper, self._watcher)
        with open_pool(stopping) as pool, threadpool_limits(1):
            make_folder(self._folder.path)
            try:
                with FolderLock(self._folder.path, stopping) as lock:
                    self._run_locked(setup, restart, lock, pool)
                status = read_status(self._folder)
            except Stopped as stop:
                status = replace(read_status(self._folder), status="stopped", reason=str(stop))
        if not self._stopper.is_shared:
            self._stopper.warn_if_nothing_saved(status.dir, self._watcher)
        return status

    def _set_up(self, restart: bool, watcher: Watcher) -> RunSetup:
        setup = set_up(self._plan, watcher, fresh=restart or not self._folder.has_saved_round())
        if not restart:
            check_inputs(self._folder, setup.inputs)
        return setup

    def _run_locked(self, setup: RunSetup, restart: bool, lock: FolderLock, pool: Pool) -> None:
        """Checks the folder again, since another process may have had it meanwhile, and runs."""
        folder = self._folder
        if restart and folder.holds_run():
            self._watcher.note(f"The old run is now in {archive(folder)}")
        if self._is_finished():
            return
        check_inputs(folder, setup.inputs)
        if not folder.holds_run():
            self._warn_if_mixing()
        elif (path := self._plan.records_path()) and folder.has_saved_round() and not path.exists():
            self._watcher.warn(f"{path} is missing, and is written again from the saved games")
        manifest = record_start(folder, self._plan, setup.inputs, setup.opponents, self._watcher)
        context = self._job, manifest, folder, lock, pool, self._watcher, bool(self._plan.sweep)
        run = setup.make_run(RunContext(*context))
        if isinstance(pool.watcher, StoppingWatcher):
            pool.watcher.on_tick = run.lines.tick
        try:
            run.run()
        finally:
            self._stopper.saved_work |= run.saved_work

    def _lost_lines(self, status: RunStatus) -> int:
        """Counts the lines that the metrics have lost from their end. A run that has stopped may
        still owe its newest round's line."""
        owed = status.status != "finished"
        return max(status.rounds - owed - self._folder.last_metrics_round(), 0)

    def _warn_of_lost_metrics(self) -> None:
        if lost := self._lost_lines(read_status(self._folder)):
            self._watcher.warn(
                f"{self._folder.metrics_file} has lost {counted(lost, 'line')}; those of the "
                "rounds that are still saved are written again"
            )

    def _warn_if_mixing(self) -> None:
        """Warns as a run is begun beside a sweep, or a sweep beside a run."""
        if self._plan.sweep:
            top = RunFolder(self._folder.path.parent)
            other = "a single run" if top.holds_run() and not top.sweep_members() else None
        else:
            top = self._folder
            other = "a sweep" if top.sweep_members() else None
        if other:
            self._watcher.warn(
                f"{top.path} already holds {other}, which is kept; `status` and the report show "
                "both. Use --out to keep them apart"
            )

    def _is_finished(self, restart: bool = False) -> bool:
        """Tells whether there is nothing to do. Raises InputError for another job's folder."""
        stored = check_folder(self._folder, self._job, restart)
        if stored is None or changed_settings(stored, self._job):
            return False
        status = read_status(self._folder)
        if status.status != "finished" or stored.spent(status) < 1 or not self._is_whole(status):
            return False
        # A training run is scored again against an opponent that has changed.
        return bool(self._job.tournament) or not self._replaced_players()

    def _is_whole(self, finished: RunStatus) -> bool:
        """Returns False if the run has lost a file that carrying it on would make again."""
        folder = self._folder
        if self._job.tensorboard and not folder.event_files():
            return False
        if self._lost_lines(finished) and (folder.has_saved_round() or not self._job.tournament):
            return False
        if self._job.tournament:
            records = self._plan.records_path()
            if records and not records.exists() and folder.has_saved_round():
                return False
            return bool(finished.standings) and not folder.samples_are_damaged()
        if not folder.checkpoints():  # deleted to save space
            return bool(saved_round(folder.best_file))
        models = (folder.best_file, folder.latest_file)
        return all(map(saved_round, models)) and not folder.samples_are_damaged()

    def _replaced_players(self) -> list[str]:
        """Returns the players of a finished run's result whose models have been replaced."""
        manifest = self._folder.manifest()
        if not manifest:
            return []
        before = manifest.inputs if self._job.tournament else manifest.opponents
        found = JobInputs(self._game, before)
        job_text = str(self._job.dotted())  # only the job may name code, not the folder's files
        found.note_players_found(n for n in before if not names_code(n) or n in job_text)
        return replaced(before, found.digests)

    def _warn_of_replaced_players(self) -> None:
        if self._job.tournament and (names := self._replaced_players()):
            self._watcher.warn(
                f"{', '.join(names)} changed since this tournament was played, so its table is of "
                "the earlier model; --restart plays it again"
            )
