"""What every game has: a Game that makes States."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from kinrow.core import text
from kinrow.core.errors import InputError, quoted
from kinrow.core.native import Array, code_path
from kinrow.core.rules import Position, Rules

Cell = tuple[int, int]  # column, row
Symmetry = tuple[bool, bool, bool]  # mirror the columns, mirror the rows, then swap the two
Size = tuple[int, int]  # width, height

SQUARE_SYMMETRIES: list[Symmetry] = [(bool(n & 1), bool(n & 2), bool(n & 4)) for n in range(8)]


@lru_cache(maxsize=256)
def _rules(family: str, options: tuple[int, ...], path: str) -> Rules:
    """Games with the same rules share a handle, so they can share states and players."""
    return Rules(family, options)


class Game(ABC):
    """A game with its size and options. Make one with `kinrow.game`."""

    opening_plies = 0  # random plies that start a match's games, unless it says otherwise
    radius: int | None = None  # of the full search: 0 for no limit, None if it has no meaning
    first_row_on_top = False
    look = "lines"  # of its board in a browser: lines, squares, slots or checks
    heuristic_scale = 4000  # as Model.scale; a rough guide, not fitted
    passes_unwritten = False  # whether a list of moves may leave forced passes out
    has_chance = False
    has_points = True
    sides_differ = False  # whether a position means something else with its colours swapped
    can_stop_early = False  # whether the search option `stops` means anything
    guides_playouts = False  # whether an evaluator can guide them
    can_be_cut_short = False  # whether a game of max_plies was stopped, rather than played out

    def __init__(self, name: str, family: str, options: tuple[int, ...]) -> None:
        self.name = name
        self.identity = (family, options)
        self.width = self.rules.width
        self.height = self.rules.height

    @property
    def rules(self) -> Rules:
        return _rules(*self.identity, code_path())

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.endswith("_images")}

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
                skips = self.passes_unwritten and move.lower() != "pass"
                if skips and state.legal_moves() == ["pass"]:
                    state.play("pass")
                state.play(move)
            except InputError as error:
                raise InputError(f"move {number}: {error}") from None
        return state

    def read_diagram(self, line: str) -> "State | None":
        """The position that a line draws, in a game that has such a form."""
        return None

    def check_solvable(self) -> None:
        if not self.rules.solvable:
            raise InputError(
                f"{self} is too large to solve; there are exact solvers for k-in-a-row on up to 64 "
                "cells and for Othello's endgames"
            )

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

    @cached_property
    def cell_images(self) -> Array:
        """[symmetry, cell]: where each cell goes."""
        rows, columns = np.divmod(np.arange(self.width * self.height), self.width)
        images = []
        for mirror_x, mirror_y, swap in self.symmetries():
            x = self.width - 1 - columns if mirror_x else columns
            y = self.height - 1 - rows if mirror_y else rows
            images.append(x * self.width + y if swap else y * self.width + x)
        return np.array(images, np.int32)

    @cached_property
    def output_images(self) -> Array:
        """[symmetry, output]: the same for a network's moves. Those that are not cells stay."""
        cells, outputs = self.cell_images, self.rules.outputs
        others = np.tile(np.arange(outputs, dtype=np.int32), (len(cells), 1))
        return np.hstack([cells[:, :outputs], others[:, cells.shape[1] :]])

    def move_path(self, move: int) -> list[int]:
        """The cells that a person clicks to make a move; with gravity, any in that one's column."""
        return [move] if move < self.width * self.height else []

    def column_labels(self) -> list[str]:
        return [chr(ord("a") + column) for column in range(self.width)]


class State:
    """A position, with the moves that led to it."""

    def __init__(self, game: Game, position: Position, moves: Sequence[str] = ()) -> None:
        self.game = game
        self.position = position
        self.moves = list(moves)

    def play(self, move: str) -> None:
        """Raises ValueError if the move is illegal, and then changes nothing."""
        number = self.game.read_move(str(move).strip().lower())
        if reason := self.position.play(number):
            legal = self.legal_moves()
            listed = " ".join(legal[:12]) + (" ..." if len(legal) > 12 else "")
            advice = f"; legal moves: {listed}" if legal else ""
            raise InputError(f"{quoted(move)} is illegal: {reason}{advice}")
        self.moves.append(self.game.write_move(number))

    def undo(self) -> None:
        if not self.position.undo():
            raise InputError("there is no move to undo")
        del self.moves[-1:]

    def copy(self) -> "State":
        return State(self.game, self.position.copy(), self.moves)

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
        """int8 [row, column], row 1 first: 0 empty, 1 the first player, 2 the second, 3 food."""
        return self.position.board()


@dataclass(frozen=True)
class GameKind:
    """A name that users can give, such as `gomoku`."""

    summary: str
    options: Mapping[str, text.Option]
    make: Callable[[Size | None, dict[str, Any]], Game]


@dataclass(frozen=True)
class Opponent:
    """A published player that belongs to one family. A family's module offers its OPPONENTS."""

    summary: str
    family: str
    heuristic: int | None  # its number in the C core; None for careful random moves


def refuse_other_sizes(size: Size | None, only: Size) -> None:
    if size not in (None, only):
        raise InputError(f"the board is always {only[0]}x{only[1]}; leave the size out")
