"""What every game has: a Game that makes States."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from kinrow.core import text
from kinrow.core.errors import InputError, quoted
from kinrow.core.native import Array, code_path
from kinrow.core.rules import Position, Rules

Cell = tuple[int, int]  # column, row
Symmetry = tuple[bool, bool, bool]  # mirror the columns, mirror the rows, then swap the two
Size = tuple[int, int]  # width, height


@lru_cache(maxsize=256)
def _rules(family: str, options: tuple[int, ...], path: str) -> Rules:
    """Games with the same rules share a handle, so they can share states and players."""
    return Rules(family, options)


class Game(ABC):
    """A game with its size and options. Make one with `kinrow.game`."""

    opening_plies = 0  # random plies that start a match's games, unless it says otherwise
    radius: int | None = None  # of the full search: 0 for no limit, None if it has no meaning
    first_row_on_top = False

    def __init__(self, name: str, family: str, options: tuple[int, ...]) -> None:
        self.name = name
        self.identity = (family, options)
        self.width = self.rules.width
        self.height = self.rules.height

    @property
    def rules(self) -> Rules:
        return _rules(*self.identity, code_path())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Game) and self.identity == other.identity

    def __hash__(self) -> int:
        return hash(self.identity)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"kinrow.game({self.name!r})"

    def start(self, seed: int = 0) -> "State":
        """The starting position. The seed decides chance, in games that have any."""
        return State(self, self.rules.start(text.argument("seed", text.whole, seed)))

    def after(self, moves: str, seed: int = 0) -> "State":
        """The position after a list of moves."""
        state = self.start(seed)
        for number, move in enumerate(self.split_moves(moves), 1):
            try:
                state.play(move)
            except InputError as error:
                raise InputError(f"move {number}: {error}") from None
        return state

    def split_moves(self, moves: str) -> list[str]:
        return re.findall(r"[^\s,;]+", moves)

    @abstractmethod
    def read_move(self, move: str) -> int:
        """The number of a move written in lower case. Raises InputError with the right form."""

    @abstractmethod
    def write_move(self, move: int) -> str: ...

    @abstractmethod
    def symmetries(self) -> list[Symmetry]:
        """Those that leave the rules unchanged, the identity first."""

    @abstractmethod
    def default_shapes(self) -> tuple[list[list[Cell]], bool]:
        """Shapes that suit the `patterns` learner, and whether they are fixed in place."""

    def column_labels(self) -> list[str]:
        return [chr(ord("a") + column) for column in range(self.width)]


class State:
    """A position, with the moves that led to it."""

    def __init__(self, game: Game, position: Position) -> None:
        self.game = game
        self.position = position

    def play(self, move: str) -> None:
        """Raises ValueError if the move is illegal, and then changes nothing."""
        reason = self.position.play(self.game.read_move(str(move).strip().lower()))
        if reason:
            legal = self.legal_moves()
            listed = " ".join(legal[:12]) + (" ..." if len(legal) > 12 else "")
            advice = f"; legal moves: {listed}" if legal else ""
            raise InputError(f"{quoted(move)} is illegal: {reason}{advice}")

    def undo(self) -> None:
        if not self.position.undo():
            raise InputError("there is no move to undo")

    def copy(self) -> "State":
        return State(self.game, self.position.copy())

    def __copy__(self) -> "State":
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> "State":
        return self.copy()

    def legal_moves(self) -> list[str]:
        return [self.game.write_move(move) for move in self.position.moves()]

    @property
    def to_move(self) -> int:
        """0 for the player who began, else 1."""
        return self.position.view().to_move

    @property
    def over(self) -> bool:
        return self.position.view().over

    @property
    def winner(self) -> int | None:
        return self.position.view().winner

    def score(self) -> float:
        """First player minus second. In k-in-a-row, a win counts 1."""
        return self.position.view().score

    def board(self) -> Array:
        """int8 [row, column], with row 1 first: 0 empty, 1 the first player, 2 the second."""
        return self.position.board()


@dataclass(frozen=True)
class GameKind:
    """A name that users can give, such as `gomoku`."""

    summary: str
    options: Mapping[str, text.Option]
    make: Callable[[Size | None, dict[str, Any]], Game]
