"""The `promote` command."""

from kinrow.arena.promotion import PromotionSpec, promote
from kinrow.cli.output import Output
from kinrow.report.words import match_lines

SPEC = PromotionSpec


def run(spec: PromotionSpec, output: Output) -> int:
    for verdict in promote(spec, output.watcher):
        lines = match_lines(verdict.match) if verdict.match else []
        outcome = "is promoted" if verdict.promoted else "is not promoted"
        lines.append(f"{verdict.candidate} {outcome} to {verdict.champion}: {verdict.reason}.")
        output.emit(verdict, lines)
    return 0 if verdict.promoted else 1
