"""run and check."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict, replace
from functools import partial
from itertools import takewhile

from kinrow.cli.output import emit
from kinrow.cli.progress import MemberDisplay, display
from kinrow.cli.projection import project_command
from kinrow.cli.status import sweep_lines
from kinrow.common.errors import BusyError, InputError, KinrowError
from kinrow.common.machine import worker_count
from kinrow.report import words
from kinrow.report.run_page import refresh_report
from kinrow.runs.members import Ending, MemberProcesses, ending, members_at_once
from kinrow.runs.observer import Observer
from kinrow.runs.plans import Plan, plan_runs
from kinrow.runs.pools import check_pool, open_pool
from kinrow.runs.runner import Runner
from kinrow.runs.status import RunStatus, read_status
from kinrow.runs.stopping import Stopper
from kinrow.store.run_folder import RunFolder


def _run_observed(
    arguments: Namespace, stopper: Stopper, plan: Plan, workers: int | None, observer: Observer
) -> RunStatus:
    pool = partial(open_pool, plan, workers, arguments.scheduler)
    status = Runner(plan, stopper, observer).run(pool, arguments.restart)
    if not stopper.signal:
        refresh_report(plan.folder, observer)
    return status


def _run_one(arguments: Namespace, plan: Plan, stopper: Stopper) -> RunStatus:
    with display(arguments.quiet) as observer:
        return _run_observed(arguments, stopper, plan, arguments.workers, observer)


def _emit_failure(arguments: Namespace, plan: Plan, reason: str) -> None:
    failed = replace(read_status(RunFolder(plan.folder)), status="failed", reason=reason)
    emit(arguments, asdict(failed), [])


def _run_alone(arguments: Namespace, plan: Plan, stopper: Stopper) -> int:
    try:
        status = _run_one(arguments, plan, stopper)
    except KinrowError as error:
        if not isinstance(error, InputError | BusyError):
            _emit_failure(arguments, plan, str(error))
        raise
    emit(arguments, asdict(status), words.status_lines(status) + words.next_steps(status, plan.job))
    return 0


def _members_at_once(arguments: Namespace, plans: list[Plan], workers: int) -> int:
    is_local = arguments.workers or not (arguments.scheduler or any(p.job.slurm for p in plans))
    return members_at_once(plans, workers) if is_local else 1


def _sweep_endings(
    arguments: Namespace, plans: list[Plan], stopper: Stopper
) -> Iterator[tuple[Plan, Ending]]:
    """In order, until the sweep is stopped. All the runs are checked before the first begins."""
    pending = []
    for plan in plans:
        pending += [plan] * Runner(plan, stopper, display(quiet=True)).check(arguments.restart)
        check_pool(plan, arguments.workers, arguments.scheduler)
    workers = worker_count(arguments.workers, max(plan.job.threads() for plan in plans))
    if (at_once := _members_at_once(arguments, pending, workers)) == 1:
        for plan in takewhile(lambda _: not stopper.stopped, plans):
            yield plan, ending(partial(_run_one, arguments, plan, stopper))
        return
    run_member = partial(_run_observed, arguments, stopper)
    shares = dict.fromkeys((str(plan.folder) for plan in pending), 0.0)
    with display(arguments.quiet) as whole:
        members = MemberProcesses(
            run_member, stopper, lambda plan: MemberDisplay(whole, str(plan.folder), shares)
        )
        with closing(members.endings(pending, at_once, workers)) as endings:
            for plan in plans:
                if str(plan.folder) not in shares:  # it has finished
                    yield plan, ending(partial(_run_one, arguments, plan, stopper))
                elif result := next(endings, None):
                    yield plan, result
                else:
                    break
        stopper.warn_if_nothing_saved(plans[0].folder.parent, whole)


def _run_sweep(arguments: Namespace, plans: list[Plan], stopper: Stopper) -> int:
    """A run that fails does not hold up the rest. One that another process has is passed over, so
    several starts can share a sweep."""
    problems, exit_status = display(quiet=True), 0
    for plan, result in _sweep_endings(arguments, plans, stopper):
        if isinstance(result, RunStatus):
            emit(arguments, asdict(result), [])
        elif isinstance(result, BusyError):
            problems.warn(str(result))
            exit_status = exit_status or result.exit_status
        else:
            problems.warn(f"{plan.folder} failed: {result}")
            _emit_failure(arguments, plan, str(result))
            exit_status = 1
    folders = [RunFolder(plan.folder) for plan in plans]
    if not stopper.signal:
        refresh_report(plans[0].folder.parent, problems)
    if not (arguments.json or arguments.quiet):
        print(*sweep_lines([each for each in folders if each.holds_run()]), sep="\n")
    return exit_status


def run_command(arguments: Namespace) -> int:
    with Stopper(arguments.max_time) as stopper:
        if arguments.project_cores:
            project_command(arguments, stopper)
            return 0
        plans = plan_runs(
            arguments.job, arguments.set, arguments.out, arguments.index, not arguments.restart
        )
        if len(plans) > 1:
            exit_status = _run_sweep(arguments, plans, stopper)
        else:
            exit_status = _run_alone(arguments, plans[0], stopper)
    return (stopper.stopped.exit_status if stopper.stopped else 0) or exit_status


def check_command(arguments: Namespace) -> None:
    plans = plan_runs(arguments.job, arguments.set, index=arguments.index)
    for plan in plans:
        plan.check(display(quiet=True))
        plan.check_slurm()
    job = plans[0].job
    if len(plans) > 1:
        job = job.model_copy(update={"sweep": plans[0].sweep})
    emit(arguments, job.model_dump(), [job.as_yaml().rstrip()])
