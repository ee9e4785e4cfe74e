"""The `solve` command."""

from argparse import ArgumentParser, Namespace
from contextlib import closing

from kinrow.analysis.solving import SolvedPosition, SolveSpec, solve
from kinrow.cli.flags import add_spec, spec_from
from kinrow.cli.output import Output


def _words(found: SolvedPosition) -> str:
    work = f"{found.nodes:,} nodes, {found.seconds:.3f} s"
    if found.result is None:
        return f"not solved within the time limit; {work}"
    move = f", move {found.move}" if found.move else ""
    score = "" if found.score is None else f", score {found.score:+d}"
    return f"{found.result} for the side to move{score}{move}; {work}"


def add_arguments(parser: ArgumentParser) -> None:
    add_spec(parser, SolveSpec)


def run(arguments: Namespace, output: Output) -> None:
    with closing(solve(spec_from(arguments, SolveSpec), output.watcher, strict=True)) as solutions:
        for entry, found in solutions:
            output.emit(found, [(f"{entry.unit} {entry.line}: " if entry else "") + _words(found)])
