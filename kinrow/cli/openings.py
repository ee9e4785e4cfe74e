"""The `openings` command."""

from contextlib import closing

from kinrow.arena.openings import OpeningsSpec, make_book
from kinrow.cli.output import Output
from kinrow.formats.lists.survey import line_of
from kinrow.games.names import find_game

SPEC = OpeningsSpec


def run(spec: OpeningsSpec, output: Output) -> None:
    game = find_game(spec.game)
    with closing(make_book(spec, output.watcher)) as openings:
        for opening in openings:
            output.emit(opening)
            if not spec.out:
                output.say([line_of(game, opening.moves)], even_if_quiet=True)
