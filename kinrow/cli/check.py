"""The `check` command."""

from argparse import ArgumentParser, Namespace

from kinrow.cli.flags import add_spec, spec_from
from kinrow.cli.output import Output
from kinrow.runs.launch import JobSpec


def add_arguments(parser: ArgumentParser) -> None:
    add_spec(parser, JobSpec)


def run(arguments: Namespace, output: Output) -> None:
    job = spec_from(arguments, JobSpec).checked_job(output.watcher)
    output.emit(job.model_dump(), [job.as_yaml().rstrip()])
