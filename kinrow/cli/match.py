"""The `match` command."""

import sys

from kinrow.arena.standalone import MatchSpec, run_match
from kinrow.cli.output import Output
from kinrow.report.words import match_lines

SPEC = MatchSpec


def run(spec: MatchSpec, output: Output) -> None:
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
