"""The `train` command."""

from kinrow.cli.output import Output
from kinrow.cli.run import ProjectOption, run_or_project
from kinrow.runs.launch import TrainSpec

_LONGEST_SILENCE = 6.0  # seconds; someone is waiting for this command, and no log must stay short


class _TrainOrProjectSpec(ProjectOption, TrainSpec):
    pass


SPEC = _TrainOrProjectSpec


def run(spec: _TrainOrProjectSpec, output: Output) -> int:
    output.watcher.longest_silence = _LONGEST_SILENCE
    return run_or_project(spec.as_run(), spec.project_cores, output)
