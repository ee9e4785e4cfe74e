"""The `status` command."""

from pathlib import Path

from kinrow.cli.output import Output
from kinrow.report.status import StatusSpec, statuses, sweep_lines
from kinrow.report.words import status_lines
from kinrow.store.run_folder import RunFolder

SPEC = StatusSpec


def run(spec: StatusSpec, output: Output) -> None:
    found = statuses(spec)
    for status in found:
        output.emit(status, status_lines(status) if status.settings is None else ())
    members = [RunFolder(Path(each.dir)) for each in found if each.settings is not None]
    if members and output.wants_words:
        heading = ["", f"{spec.dir} also holds a sweep:"] if len(members) < len(found) else []
        output.say(heading + sweep_lines(members))
