"""Does the work of `kinrow run`: one run or all the runs of a sweep, each with its report."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import Annotated, Any

from pydantic import BeforeValidator

from kinrow.common.errors import BusyError, InputError, KinrowError, SettingError, quoted
from kinrow.common.fields import Duration, Switch, count
from kinrow.common.machine import worker_count
from kinrow.common.specs import Flag, Folder, Spec, Workers
from kinrow.common.text import MAX_SEED, path_text
from kinrow.common.watcher import Watcher
from kinrow.config.document import key_name
from kinrow.config.job import Job
from kinrow.games.names import find_game
from kinrow.report.run_page import refresh_report
from kinrow.runs.members import MemberProcesses, MemberResult, member_result, members_at_once
from kinrow.runs.plans import Plan, plan_runs
from kinrow.runs.pools import check_pool, open_pool
from kinrow.runs.preparation import check_plan
from kinrow.runs.runner import Runner
from kinrow.runs.stopping import Stopper
from kinrow.store.run_folder import RunFolder
from kinrow.store.status import RunStatus, read_status

_TRAINING_SECONDS = 300.0


def _address(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"{quoted(value)} is not an address, such as 'tcp://head:8786'")
    return value


def _job(value: Any) -> Any:
    return value if isinstance(value, Mapping) else path_text(value)


class JobOptions(Spec):
    set: Annotated[list[str], Flag("KEY=VALUE")] = []
    """change a dotted key"""
    index: Annotated[Annotated[int, count(0, MAX_SEED)] | None, Flag("N")] = None
    """only run N of a sweep, from 0"""


class JobSpec(JobOptions):
    job: Annotated[Any, BeforeValidator(_job), Flag("JOB", positional=True)]
    """a job file, or a name from `kinrow list jobs`"""

    def checked_job(self, watcher: Watcher) -> Job:
        """Does the work of `kinrow check`. Returns the job, with every default filled in."""
        first, *others = plans = plan_runs(self.job, self.set, index=self.index)
        for plan in plans:
            check_plan(plan, watcher)
            plan.check_slurm()
        return first.job.model_copy(update={"sweep": first.sweep}) if others else first.job


class RunOptions(JobOptions):
    out: Folder = None
    """default runs/<job name>"""
    workers: Workers = None
    max_time: Annotated[Duration | None, Flag("T")] = None
    """stop after, say, 50m"""
    restart: Switch = False
    """set the old run aside and start again"""
    scheduler: Annotated[Annotated[str, BeforeValidator(_address)] | None, Flag("ADDRESS")] = None
    """send the tasks to this Dask scheduler"""


class RunSpec(JobSpec, RunOptions):
    pass


class TrainSpec(RunOptions):
    game: Annotated[Any, Flag("GAME", positional=True)]
    """as in connect4:8x7 or python:mygame.Domineering; see `kinrow list games`"""
    time: Annotated[Duration | None, Flag("T")] = None
    """train for this long by the clock (default 5m); a larger one carries the run on"""
    cpu: Annotated[Duration | None, Flag("T")] = None
    """train for this much CPU time, summed over the cores"""
    out: Folder = None
    """default runs/train-<game>"""

    def as_run(self) -> RunSpec:
        """Returns the run of the job that has only this game and budget."""
        if self.time and self.cpu:
            raise SettingError("cpu", "give either a time by the clock or a CPU time, not both")
        budget = {key: limit for key, limit in (("time", self.time), ("cpu", self.cpu)) if limit}
        if not (budget or any(key_name(each).startswith("budget") for each in self.set)):
            budget = {"time": _TRAINING_SECONDS}
        job = {"game": find_game(self.game).name, "budget": budget}
        return RunSpec(job=job, **{name: getattr(self, name) for name in RunOptions.model_fields})


def _failed(plan: Plan, error: KinrowError) -> RunStatus:
    return replace(read_status(RunFolder(plan.folder)), status="failed", reason=str(error))


class Launch:
    def __init__(self, spec: RunSpec, stopper: Stopper, watcher: Watcher) -> None:
        with stopper.abruptly():
            self.plans = plan_runs(
                spec.job, spec.set, spec.out, spec.index, not spec.restart, spec.workers
            )
        self.is_sweep = len(self.plans) > 1
        self.exit_status = 0  # of a sweep, in which a run has failed or was another process's
        self._spec = spec
        self._stopper = stopper
        self._watcher = watcher

    def statuses(self) -> Iterator[RunStatus]:
        """Yields each run's status as it ends. A single run that fails then raises its error."""
        if self.is_sweep:
            yield from self._sweep()
            return
        try:
            status = self._run(self.plans[0], self._spec.workers, self._watcher)
        except KinrowError as error:
            if not isinstance(error, InputError | BusyError):
                yield _failed(self.plans[0], error)
            raise
        yield status

    def _run(self, plan: Plan, workers: int | None, watcher: Watcher) -> RunStatus:
        pool = partial(open_pool, plan, workers, self._spec.scheduler)
        status = Runner(plan, self._stopper, watcher).run(pool, self._spec.restart)
        if not self._stopper.signal:
            refresh_report(plan.folder, watcher)
        return status

    def _run_here(self, plan: Plan) -> MemberResult:
        return member_result(partial(self._run, plan, self._spec.workers, self._watcher))

    def _sweep(self) -> Iterator[RunStatus]:
        """A run that fails does not hold up the rest. One that another process has is passed over,
        so several starts can share a sweep."""
        for plan, result in self._sweep_results():
            if isinstance(result, RunStatus):
                yield result
            elif isinstance(result, BusyError):
                self._watcher.warn(str(result))
                self.exit_status = self.exit_status or result.exit_status
            else:
                self._watcher.warn(f"{plan.folder} failed: {result}")
                self.exit_status = 1
                yield _failed(plan, result)
        if not self._stopper.signal:
            refresh_report(self.plans[0].folder.parent, self._watcher)

    def _sweep_results(self) -> Iterator[tuple[Plan, MemberResult]]:
        """Checks all the runs first, and then yields them in order until the sweep is stopped."""
        spec, stopper, pending = self._spec, self._stopper, []
        for plan in self.plans:
            pending += [plan] * Runner(plan, stopper, self._watcher).check(spec.restart)
            check_pool(plan, spec.workers, spec.scheduler)
        workers = worker_count(spec.workers, max(plan.job.threads() for plan in self.plans))
        is_local = spec.workers or not (spec.scheduler or any(p.job.slurm for p in pending))
        if (at_once := members_at_once(pending, workers) if is_local else 1) == 1:
            for plan in takewhile(lambda _: not stopper.stopped, self.plans):
                yield plan, self._run_here(plan)
            return
        members = MemberProcesses(self._run, stopper, self._watcher)
        pending_folders = {plan.folder for plan in pending}
        with closing(members.results(pending, at_once, workers)) as results:
            for plan in self.plans:
                if plan.folder not in pending_folders:  # it has finished
                    yield plan, self._run_here(plan)
                elif result := next(results, None):
                    yield plan, result
                else:
                    break
        stopper.warn_if_nothing_saved(self.plans[0].folder.parent, self._watcher)
