"""A job's request for Slurm workers, which dask-jobqueue submits."""

import math
from typing import Annotated, Any

from kinrow.core.fields import ONE_OR_MORE, Duration, Settings, Text, count


class SlurmSettings(Settings):
    jobs: Annotated[int, count(1, 10_000)] = 1
    cores: Annotated[int, count(1, 1024)]
    memory: Text
    time: Duration = 3600.0
    partition: Text | None = None
    account: Text | None = None
    interface: Text | None = None
    directives: Annotated[list[Text], ONE_OR_MORE] = []

    def cluster_arguments(self) -> dict[str, Any]:
        """For dask_jobqueue.SLURMCluster."""
        minutes = math.ceil(self.time / 60)
        return {
            "cores": self.cores,
            "processes": self.cores,  # NumPy's small steps hold the GIL, so threads would queue
            "memory": self.memory,
            "walltime": f"{minutes // 60:02}:{minutes % 60:02}:00",
            "queue": self.partition,
            "account": self.account,
            "interface": self.interface,
            "job_extra_directives": self.directives,
            "job_name": "kinrow-worker",
            "scheduler_options": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        }
