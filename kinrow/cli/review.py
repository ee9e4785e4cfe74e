"""The `review` command."""

from kinrow.analysis.review import ReviewSpec
from kinrow.cli.output import Output
from kinrow.report.reviews import review_file, review_lines

SPEC = ReviewSpec


def run(spec: ReviewSpec, output: Output) -> None:
    record, moves = review_file(spec, output.watcher)
    output.emit_each(moves, lambda move: ())
    output.say([*review_lines(record, moves), *[f"Wrote {spec.out}"] * bool(spec.out)])
