"""The `compare` command."""

from kinrow.cli.output import Output
from kinrow.report.compare import CompareSpec, compare
from kinrow.report.comparison import comparison_lines, group_results

SPEC = CompareSpec


def run(spec: CompareSpec, output: Output) -> None:
    compared = compare(spec, output.watcher)
    for group in group_results(*compared):
        output.emit(group)
    output.say(comparison_lines(*compared))
