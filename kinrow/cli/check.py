"""The `check` command."""

from kinrow.cli.output import Output
from kinrow.runs.launch import JobSpec

SPEC = JobSpec


def run(spec: JobSpec, output: Output) -> None:
    job = spec.checked_job(output.watcher)
    output.emit(job.model_dump(), [job.as_yaml().rstrip()])
