"""Where a job's tasks run."""

from kinrow.batch.job import Job
from kinrow.core.errors import InputError
from kinrow.core.machine import worker_count
from kinrow.workers.pool import ProcessPool
from kinrow.workers.tasks import Pool, Watcher


def open_pool(job: Job, workers: int | None, scheduler: str | None, watcher: Watcher) -> Pool:
    """The command line decides; without a word from it, the job's `slurm` section does."""
    if workers and scheduler:
        raise InputError("--workers is for this machine and --scheduler for a cluster; give one")
    if workers or not (scheduler or job.slurm):
        return ProcessPool(worker_count(workers, job.threads()), watcher)
    try:
        from kinrow.workers.cluster import DaskPool
    except ModuleNotFoundError as error:
        raise InputError(
            f"a cluster needs the package {error.name}; install kinrow with its extra 'dask', "
            "as in: pip install '.[dask]'"
        ) from None
    return DaskPool(scheduler or job.slurm, watcher)
