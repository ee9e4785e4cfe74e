"""The `match` command."""

import sys
from argparse import ArgumentParser, Namespace

from kinrow.arena.standalone import MatchSpec, run_match
from kinrow.cli.flags import add_spec, spec_from
from kinrow.cli.output import Output
from kinrow.report.words import match_lines


def add_arguments(parser: ArgumentParser) -> None:
    add_spec(parser, MatchSpec)


def run(arguments: Namespace, output: Output) -> None:
    spec = spec_from(arguments, MatchSpec)
    for result in run_match(spec, output.watcher):
        lines = match_lines(result)
        if spec.out and result.partial:
            lines.append("Run the same command again to carry on.")
        if output.is_taken:
            output.watcher.note("\n".join(lines))
        try:
            output.emit(result, lines)
        except BrokenPipeError:  # the score must not be lost with its reader
            print(*lines, sep="\n", file=sys.stderr)
            raise
