"""The `run` command."""

from typing import Annotated

from kinrow.cli.output import Output
from kinrow.common.errors import InputError
from kinrow.common.fields import count
from kinrow.common.limits import MAX_CORES
from kinrow.common.specs import Flag, Spec
from kinrow.common.tables import table_lines
from kinrow.report.next_steps import next_steps
from kinrow.report.sweeps import sweep_lines
from kinrow.report.words import status_lines
from kinrow.runs.launch import Launch, RunSpec
from kinrow.runs.plans import plan_runs
from kinrow.runs.projection import JobProjection, project_job
from kinrow.runs.stopping import Stopper
from kinrow.runs.training import advice_on_cores
from kinrow.store.run_folder import RunFolder

_CAUSES = {
    "cores": "the tasks' work, shared among the cores",
    "too few tasks": "idle cores, as a step has fewer tasks than there are cores",
    "uneven tasks": "waiting for the last task of each step",
    "transfers": "sending models, tasks and results",
    "parent": "the parent's own work, on one core",
    "disk": "waiting for the disk",
}


class ProjectOption(Spec):
    project_cores: Annotated[Annotated[int, count(1, MAX_CORES)] | None, Flag("N")] = None
    """only time a few rounds, and print the speed-up that they allow on N cores"""


class _RunOrProjectSpec(ProjectOption, RunSpec):
    pass


SPEC = _RunOrProjectSpec


def _projection_lines(found: JobProjection, is_tournament: bool) -> list[str]:
    shares = sorted(found.shares.items(), key=lambda part: -part[1])
    limit = "only the number of cores" if found.limit == "cores" else _CAUSES[found.limit]
    lines = [
        f"On {found.cores:,} cores: {found.speed_up:.1f} times as fast as on one, at "
        f"{found.seconds:.3g} s a round. What limits it: {limit}.",
        *table_lines([[f"  {share:4.0%}", _CAUSES[name]] for name, share in shares]),
        f"Projected from the tasks of round {' and '.join(map(str, found.rounds))}."
        + " Earlier rounds may be narrower, and gain less." * (found.rounds[0] > 2),
    ]
    if found.speed_up < found.cores / 2 and not is_tournament:
        lines.append(advice_on_cores(found.limit, found.job_cores, found.cores) + ".")
    return lines


def _project(spec: RunSpec, cores: int, stopper: Stopper, output: Output) -> None:
    if spec.scheduler or spec.restart:
        raise InputError(
            "--project-cores times a few rounds on this machine and keeps no run; "
            "leave out --scheduler and --restart"
        )
    plan, *others = plan_runs(spec.job, spec.set, index=spec.index)
    if others:
        raise InputError(f"--project-cores is for one run; give --index 0 to {len(others)}")
    found = project_job(plan, cores, spec.workers, stopper, output.watcher)
    output.emit(found, _projection_lines(found, bool(plan.job.tournament)))


def _launch(launch: Launch, output: Output) -> None:
    for status in launch.statuses():
        output.emit(status)
        if output.wants_words and not launch.is_sweep and status.status != "failed":
            plan = launch.plans[0]
            output.say(status_lines(status) + next_steps(status, plan.job, bool(plan.choice)))
    if output.wants_words and launch.is_sweep:
        folders = [RunFolder(plan.folder) for plan in launch.plans]
        output.say(sweep_lines([each for each in folders if each.holds_run()]))


def run_or_project(spec: RunSpec, project_cores: int | None, output: Output) -> int:
    with Stopper(spec.max_time) as stopper:
        if project_cores:
            _project(spec, project_cores, stopper, output)
            return 0
        launch = Launch(spec, stopper, output.watcher)
        _launch(launch, output)
    return (stopper.stopped.exit_status if stopper.stopped else 0) or launch.exit_status


def run(spec: _RunOrProjectSpec, output: Output) -> int:
    return run_or_project(spec, spec.project_cores, output)
