"""Defines what SGF and PGN leave to each game."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from string import ascii_lowercase

from kinrow.formats.record import Record
from kinrow.games.base import Game

Fields = Mapping[str, str]  # SGF's properties or PGN's tags, by name


class Dialect(ABC):
    name: str
    sgf_number: str  # the value of GM
    sgf_passes: tuple[str, ...] = ()  # the ways to write a pass, the default first

    @abstractmethod
    def holds(self, game: Game) -> bool: ...

    @abstractmethod
    def read_sgf_root(self, record: Record, root: Fields, size: str) -> Game:
        """Returns the game, and adds to the record what only this game's properties say."""

    @abstractmethod
    def sgf_root(self, record: Record, game: Game) -> dict[str, str]: ...

    def recognises_sgf(self, root: Fields) -> bool:
        """Returns whether a record that has no GM says in another way that it is of this game."""
        return False

    def sgf_defaults(self, game: Game) -> dict[str, str]:
        """Returns the properties that a record with no GM takes from the game that a user names."""
        return {}

    def split_turn(self, value: str) -> list[str]:
        """Returns the points in the value of B or W."""
        return [value]

    def read_point(self, game: Game, point: str) -> int | None:
        """Returns the cell that SGF's two letters name, or None if they are off the board."""
        if len(point) != 2:
            return None
        column, line = map(ascii_lowercase.find, point)
        fits = 0 <= column < game.width and 0 <= line < game.height
        return self.sgf_row(game, line) * game.width + column if fits else None

    def write_point(self, game: Game, cell: int) -> str:
        row, column = divmod(cell, game.width)
        return ascii_lowercase[column] + ascii_lowercase[self.sgf_row(game, row)]

    def sgf_row(self, game: Game, row: int) -> int:
        """Turns a row into its place in SGF's order, or back."""
        return row

    def replay(self, record: Record) -> Record:
        return record.replay()


class PgnDialect(Dialect):
    """A game that PGN can hold too. The names of tags are passed in lower case."""

    @abstractmethod
    def recognises_pgn(self, tags: Fields, moves: list[str]) -> bool:
        """Returns whether a record that does not name its game is of this one."""

    def pgn_summary(self, tags: Fields, moves: list[str]) -> str:
        """Returns the result in words, if the record is of this game but holds none of its moves.

        The words overrule a Result of 1-0 or 0-1.
        """
        return ""

    @abstractmethod
    def read_pgn(self, record: Record, tags: Fields, moves: list[str], game: Game | None) -> None:
        """Sets the record's game and turns. `game` is the one that the file or the user named."""

    @abstractmethod
    def pgn_tags(self, record: Record, game: Game) -> dict[str, str]: ...
