"""Files with an opening on each line: its moves, or Gomocup's offsets from the centre."""

import re
from pathlib import Path

from kinrow.core.errors import InputError, quoted
from kinrow.core.play import Book
from kinrow.formats.positions import MAX_LINE, position_lines
from kinrow.games.base import Game
from kinrow.games.mnk import KInARow


def _moves(game: Game, line: str) -> str:
    if not isinstance(game, KInARow) or game.gravity:
        return line
    if re.search("[a-z]", line, re.IGNORECASE):
        return re.sub(r"(?<=\d)(?=[a-zA-Z])", " ", line)
    fields = re.findall(r"[^\s,;]+", line)
    if len(fields) % 2 or not all(re.fullmatch(r"[+-]?\d{1,9}", f, re.ASCII) for f in fields):
        raise InputError(
            f"{quoted(line)} is not moves such as h8i9, nor x,y offsets such as 0,0, 1,1"
        )
    moves = []
    for number, (dx, dy) in enumerate(zip(fields[::2], fields[1::2], strict=True), 1):
        x, y = int(dx) + game.width // 2, int(dy) + game.height // 2
        if not (0 <= x < game.width and 0 <= y < game.height):
            raise InputError(f"move {number}: the offset {dx},{dy} is off the board of {game}")
        moves.append(game.write_move(y * game.width + x))
    return " ".join(moves)


def read_openings(path: Path, game: Game) -> tuple[Book, list[str]]:
    """The openings that can be played, and why each other line cannot."""
    openings, faults = [], []
    for line in position_lines(path):
        try:
            if len(line.text) > MAX_LINE:
                raise InputError(f"it is longer than the limit of {MAX_LINE:,} characters")
            state = game.after(_moves(game, line.text))
            if state.over:
                raise InputError("it ends the game")
            openings.append([game.read_move(move) for move in state.moves])
        except InputError as error:
            faults.append(f"{line}: {error}")
    if not openings:
        raise InputError(faults[0])
    return Book(openings), faults
