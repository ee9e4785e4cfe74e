"""The `solve` command."""

from contextlib import closing

from kinrow.analysis.solving import SolvedPosition, SolveSpec, solve
from kinrow.cli.output import Output


def _words(found: SolvedPosition) -> str:
    work = f"{found.nodes:,} nodes, {found.seconds:.3f} s"
    if found.result is None:
        return f"not solved within the time limit; {work}"
    move = f", move {found.move}" if found.move else ""
    score = "" if found.score is None else f", score {found.score:+d}"
    return f"{found.result} for the side to move{score}{move}; {work}"


SPEC = SolveSpec


def run(spec: SolveSpec, output: Output) -> None:
    with closing(solve(spec, output.watcher, strict=True)) as solutions:
        for entry, found in solutions:
            output.emit(found, [(f"{entry.unit} {entry.line}: " if entry else "") + _words(found)])
