"""The `openings` command."""

from contextlib import closing

from kinrow.arena.openings import OpeningsSpec, make_book
from kinrow.cli.output import Output

SPEC = OpeningsSpec


def run(spec: OpeningsSpec, output: Output) -> None:
    with closing(make_book(spec, output.watcher)) as openings:
        for opening in openings:
            output.emit(opening)
            if not spec.out:
                output.say([" ".join(opening.moves)], even_if_quiet=True)
