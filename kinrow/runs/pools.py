"""Where a job's tasks run."""

from kinrow.common.errors import InputError
from kinrow.common.machine import worker_count
from kinrow.common.watcher import Watcher
from kinrow.runs.plans import Plan
from kinrow.workers.pool import ProcessPool
from kinrow.workers.tasks import Pool


def check_pool(plan: Plan, workers: int | None, scheduler: str | None) -> None:
    if workers and scheduler:
        raise InputError("--workers is for this machine and --scheduler for a cluster; give one")
    if not (workers or scheduler):
        plan.check_slurm()


def open_pool(plan: Plan, workers: int | None, scheduler: str | None, watcher: Watcher) -> Pool:
    """Opens the job's pool. --workers and --scheduler override its `slurm` section."""
    job = plan.job
    check_pool(plan, workers, scheduler)
    cluster = scheduler or job.slurm
    if workers or not cluster:
        return ProcessPool(worker_count(workers, job.threads()), watcher)
    try:
        from kinrow.workers.cluster import DaskPool
    except ModuleNotFoundError as error:
        raise InputError(
            f"a cluster needs the package {error.name}; install kinrow with its extra 'dask', "
            "as in: pip install '.[dask]'"
        ) from None
    return DaskPool(cluster, watcher)
