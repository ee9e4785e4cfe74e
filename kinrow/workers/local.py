"""Chooses the pool for a command that works on this machine and keeps no run."""

from kinrow.common.machine import available_cores, worker_count
from kinrow.common.watcher import Watcher
from kinrow.workers.tasks import InlinePool, Pool


def local_pool(workers: int | None, watcher: Watcher | None = None, threads: int = 1) -> Pool:
    """Returns a pool for searches of so many threads. With one worker, it is this process."""
    if watcher and threads > (cores := available_cores()):
        watcher.warn(f"threads={threads} is more than the cores here; a search will use {cores}")
    if (size := worker_count(workers, threads)) == 1:
        return InlinePool(watcher)
    from kinrow.workers.pool import ProcessPool  # late, since multiprocess is slow to import

    return ProcessPool(size, watcher)
