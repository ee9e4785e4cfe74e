"""The `compare` command."""

from argparse import ArgumentParser, Namespace

from kinrow.cli.flags import add_spec, spec_from
from kinrow.cli.output import Output
from kinrow.report.compare import CompareSpec, compare
from kinrow.report.comparison import comparison_lines, group_results


def add_arguments(parser: ArgumentParser) -> None:
    add_spec(parser, CompareSpec)


def run(arguments: Namespace, output: Output) -> None:
    compared = compare(spec_from(arguments, CompareSpec), output.watcher)
    for group in group_results(*compared):
        output.emit(group)
    output.say(comparison_lines(*compared))
