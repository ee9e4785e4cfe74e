"""run --project-cores."""

from argparse import Namespace

from kinrow.cli.output import emit
from kinrow.cli.progress import display
from kinrow.common.errors import InputError
from kinrow.report.words import table_lines
from kinrow.runs.plans import plan_runs
from kinrow.runs.projection import project_job
from kinrow.runs.stopping import Stopper
from kinrow.runs.training import advice

_CAUSES = {
    "cores": "the tasks' work, shared among the cores",
    "too few tasks": "idle cores, as a step has fewer tasks than there are cores",
    "uneven tasks": "waiting for the last task of each step",
    "transfers": "sending models, tasks and results",
    "parent": "the parent's own work, on one core",
    "disk": "waiting for the disk",
}


def project_command(arguments: Namespace, stopper: Stopper) -> None:
    cores = arguments.project_cores
    if arguments.scheduler or arguments.restart:
        raise InputError(
            "--project-cores times a few rounds on this machine and keeps no run; "
            "leave out --scheduler and --restart"
        )
    plan, *others = plan_runs(arguments.job, arguments.set, index=arguments.index)
    if others:
        raise InputError(f"--project-cores is for one run; give --index 0 to {len(others)}")
    with display(arguments.quiet) as observer:
        found, rounds = project_job(plan, cores, arguments.workers, stopper, observer)
    record = {"cores": cores, "job_cores": plan.job.cores, **found._asdict(), "rounds": rounds}
    shares = sorted(found.shares.items(), key=lambda part: -part[1])
    limit = "only the number of cores" if found.limit == "cores" else _CAUSES[found.limit]
    lines = [
        f"On {cores:,} cores: {found.speed_up:.1f} times as fast as on one, at "
        f"{found.seconds:.3g} s a round. What limits it: {limit}.",
        *table_lines([[f"  {share:4.0%}", _CAUSES[name]] for name, share in shares]),
        f"Projected from the tasks of round {' and '.join(map(str, rounds))}."
        + " Earlier rounds may be narrower, and gain less." * (rounds[0] > 2),
    ]
    if found.speed_up < cores / 2 and not plan.job.tournament:
        lines.append(advice(found.limit, plan.job.cores, cores) + ".")
    emit(arguments, record, lines)
