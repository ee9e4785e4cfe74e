"""The `promote` command."""

from argparse import ArgumentParser, Namespace

from kinrow.arena.promotion import PromotionSpec, promote
from kinrow.cli.flags import add_spec, spec_from
from kinrow.cli.output import Output
from kinrow.report.words import match_lines


def add_arguments(parser: ArgumentParser) -> None:
    add_spec(parser, PromotionSpec)
    parser.epilog = "The status is 0 if it promotes, else 1."


def run(arguments: Namespace, output: Output) -> int:
    for verdict in promote(spec_from(arguments, PromotionSpec), output.watcher):
        lines = match_lines(verdict.match) if verdict.match else []
        outcome = "is promoted" if verdict.promoted else "is not promoted"
        lines.append(f"{verdict.candidate} {outcome} to {verdict.champion}: {verdict.reason}.")
        output.emit(verdict, lines)
    return 0 if verdict.promoted else 1
