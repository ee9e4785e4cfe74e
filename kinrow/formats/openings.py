"""Makes a match's opening book from a file."""

from pathlib import Path

from kinrow.common.errors import InputError
from kinrow.formats.lists.entries import Warn
from kinrow.formats.positions import read_positions
from kinrow.games.base import Game
from kinrow.games.openings import DiagramBook
from kinrow.native.play import Book


def read_openings(path: Path, game: Game, warn: Warn = lambda text: None) -> tuple[Book, list[str]]:
    """Returns a book of the openings that can be played, and why each other line cannot be."""
    playable, openings, faults = [], [], []
    for entry in read_positions(path, game, warn, scored=False):
        try:
            state = entry.state()
            if state.over:
                raise InputError("it ends the game")
        except InputError as error:
            faults.append(f"{entry}: {error}")
            continue
        playable.append(entry)
        openings.append([game.read_move(move) for move in state.moves])
    if not openings:
        raise InputError(faults[0])
    if any(entry.diagram for entry in playable):
        return DiagramBook([entry.start() for entry in playable], openings), faults
    return Book(openings), faults
