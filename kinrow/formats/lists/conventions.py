"""Other programs' ways to number a board. In a file that uses one, some lines would be legal by
chance, and shifted. So the file is refused whole, with the convention named."""

import re
from collections.abc import Set
from dataclasses import dataclass

from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Game

Offset = tuple[int, int]


def check_moves(game: Game, moves: Set[str]) -> None:
    """The sign of a shifted range is that it is overstepped at one end and unused at the other."""
    if game.stacks_stones:
        if "0" in moves and str(game.width) not in moves:
            raise InputError(
                f"its columns seem to be counted from 0; kinrow counts them from 1 to "
                f"{game.width}, so add 1 to each"
            )
        return
    cells = [move for move in moves if re.fullmatch("[a-z][0-9]{1,2}", move)]
    letters, rows = {cell[0] for cell in cells}, {int(cell[1:]) for cell in cells}
    labels = game.column_labels()
    beyond = {letter for letter in letters if letter not in labels}
    if 0 in rows and game.height not in rows:
        raise InputError(
            f"its rows seem to be counted from 0; kinrow counts them from 1 to {game.height}"
        )
    if beyond == {"i"} and "j" in labels and labels[-1] not in letters:
        raise InputError(f"its columns seem to include the letter i, but {game} has no column i")
    if beyond == {chr(ord(labels[-1]) + 1)} and "i" in labels and "i" not in letters:
        raise InputError(f"its columns seem to skip the letter i, but {game} has a column i")


def read_offsets(game: Game, text: str) -> list[Offset] | None:
    """Gomocup's x,y from the centre, if the text is all numbers."""
    if not game.centre_offsets or re.search("[a-zA-Z]", text):
        return None
    fields = re.findall(r"[^\s,;|\"'()\[\]]+", text)
    is_bracketed = re.search(r"\([0-9]+\)", text)  # as a spreadsheet may show a negative number
    if (
        is_bracketed
        or len(fields) % 2
        or not all(re.fullmatch(r"[+-]?[0-9]{1,9}", field) for field in fields)
    ):
        raise InputError(
            f"{quoted(text)} is not moves such as h8i9, nor x,y offsets such as 0,0, 1,1"
        )
    return list(zip(map(int, fields[::2]), map(int, fields[1::2]), strict=True))


def offset_moves(game: Game, offsets: list[Offset]) -> list[str]:
    moves = []
    for number, (dx, dy) in enumerate(offsets, 1):
        x, y = dx + game.width // 2, dy + game.height // 2
        if not (0 <= x < game.width and 0 <= y < game.height):
            raise InputError(f"move {number}: the offset {dx},{dy} is off the board of {game}")
        moves.append(game.write_move(y * game.width + x))
    return moves


@dataclass
class OffsetCounts:
    """Tells offsets from the centre from coordinates from a corner, by counting rows."""

    game: Game
    rows: int = 0
    negative: int = 0
    central: int = 0  # nearer the centre if read from a corner
    off_board: int = 0
    from_centre: int = 0  # that begin on the centre if read from a corner

    def add(self, offsets: list[Offset]) -> None:
        width, height = self.game.width, self.game.height
        self.rows += 1
        self.negative += any(x < 0 or y < 0 for x, y in offsets)
        as_coordinates = sum(abs(x - width // 2) + abs(y - height // 2) for x, y in offsets)
        self.central += as_coordinates < sum(abs(x) + abs(y) for x, y in offsets)
        self.off_board += any(2 * x >= width or 2 * y >= height for x, y in offsets)
        self.from_centre += offsets[:1] == [(width // 2, height // 2)]

    def doubt(self) -> str | None:
        """Raises InputError if they are surely coordinates, and gives a warning if they may be."""
        if self.negative or 2 * self.central <= self.rows:
            return None
        centre = f"{self.game.width // 2},{self.game.height // 2}"
        if self.off_board or self.from_centre == self.rows:
            raise InputError(
                "its pairs seem to be absolute coordinates, from a corner; kinrow reads offsets "
                f"from the centre, so write 0,0 for {centre}, or write cells such as a1"
            )
        return "its pairs are read as offsets from the centre, though none is negative"
