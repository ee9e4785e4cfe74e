"""Starts the Dask scheduler of a `slurm` section, which only its own run and workers can reach.

Every connection is TLS, and both ends must hold a key that is made for this start alone.
"""

import contextlib
import shlex
import tempfile
from pathlib import Path
from typing import Any

import dask.config
import distributed
from dask_jobqueue.slurm import SLURMJob

from kinrow.workers.slurm import SlurmSettings
from kinrow.workers.slurm_jobs import WORKER_NAME

_LOOPBACK = "127.0.0.1:0"


def dask_setup(server: Any) -> None:
    """Closes the HTTP port that Dask opens even with no dashboard, and that asks for no
    certificate. Each worker calls this through --preload, before it serves any request."""
    server.http_server.stop()


def _key_file(security: Any, on_close: contextlib.ExitStack) -> str:
    """Writes the key and its certificate where the workers' nodes can read them, with mode 600."""
    folder = dask.config.get("jobqueue.slurm.shared-temp-directory", None) or "."
    folder = Path(dask.config.expand_environment_variables(folder)).expanduser().absolute()
    file = on_close.enter_context(
        tempfile.NamedTemporaryFile("w", prefix=".kinrow-", suffix=".pem", dir=folder)  # noqa: SIM115
    )
    if Path(file.name).stat().st_mode & 0o077:
        raise OSError(f"{folder} cannot keep the workers' key from other users; run from elsewhere")
    file.write(security.tls_worker_key + security.tls_worker_cert)
    file.flush()
    return file.name


class SlurmScheduler:
    def __init__(self, settings: SlurmSettings, on_close: contextlib.ExitStack) -> None:
        self.security = distributed.Security.temporary()
        self._settings = settings
        self._key_file = _key_file(self.security, on_close)

    async def start(self, on_close: contextlib.AsyncExitStack) -> str:
        """Returns the address at which the scheduler listens."""
        settings = self._settings
        scheduler = distributed.Scheduler(
            protocol="tls",
            security=self.security,
            interface=settings.interface or dask.config.get("jobqueue.slurm.interface"),
            port=0,
            dashboard=False,
            dashboard_address=_LOOPBACK,
            # A job's workers end together, and a task may be handed from one to the next.
            allowed_failures=3 + min(settings.jobs * settings.cores, 32),
        )
        dask_setup(scheduler)
        await on_close.enter_async_context(scheduler)
        return str(scheduler.address)

    def job_script(self, address: str) -> str:
        options = ["--no-dashboard", "--dashboard-address", _LOOPBACK, "--preload", __name__]
        for option in ("--tls-ca-file", "--tls-cert", "--tls-key"):
            options += [option, shlex.quote(self._key_file)]
        arguments = self._settings.job_arguments()
        job = SLURMJob(address, WORKER_NAME, protocol="tls", worker_extra_args=options, **arguments)
        return str(job.job_script())
