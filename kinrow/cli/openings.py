"""The `openings` command."""

from argparse import ArgumentParser, Namespace
from contextlib import closing

from kinrow.arena.openings import OpeningsSpec, make_book
from kinrow.cli.flags import add_spec, spec_from
from kinrow.cli.output import Output


def add_arguments(parser: ArgumentParser) -> None:
    add_spec(parser, OpeningsSpec)


def run(arguments: Namespace, output: Output) -> None:
    spec = spec_from(arguments, OpeningsSpec)
    with closing(make_book(spec, output.watcher)) as openings:
        for opening in openings:
            output.emit(opening)
            if not spec.out:
                output.say([" ".join(opening.moves)], even_if_quiet=True)
