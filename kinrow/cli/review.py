"""The `review` command."""

from argparse import ArgumentParser, Namespace

from kinrow.analysis.review import ReviewSpec
from kinrow.cli.flags import add_spec, spec_from
from kinrow.cli.output import Output
from kinrow.report.reviews import review_file, review_lines


def add_arguments(parser: ArgumentParser) -> None:
    add_spec(parser, ReviewSpec)


def run(arguments: Namespace, output: Output) -> None:
    spec = spec_from(arguments, ReviewSpec)
    record, moves = review_file(spec, output.watcher)
    output.emit_each(moves, lambda move: ())
    output.say([*review_lines(record, moves), *[f"Wrote {spec.out}"] * bool(spec.out)])
