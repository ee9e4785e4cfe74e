"""The base class of games, and the records by which a family's module offers its names."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import product
from string import ascii_lowercase
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from kinrow.common import text
from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, quoted
from kinrow.common.plugins import discover
from kinrow.common.shared import LocalCaches
from kinrow.games.state import CheckedState, State
from kinrow.native.library import code_path
from kinrow.native.rules import Position, Rules
from kinrow.native.stepping import Notation

__all__ = ["Cell", "Game", "GameKind", "Opponent", "SearchOption", "Size", "State", "fixed_windows"]

Cell = tuple[int, int]  # column, row
Size = tuple[int, int]  # width, height


_RULES_IN_USE: WeakValueDictionary[tuple[str, tuple[int, ...], str], Rules] = WeakValueDictionary()


@lru_cache(maxsize=256)  # keeps recent handles alive between uses
def _rules(family: str, options: tuple[int, ...], path: str) -> Rules:
    """Returns the one handle for these rules, so that equal games can share states and players."""
    key = (family, options, path)
    return _RULES_IN_USE.get(key) or _RULES_IN_USE.setdefault(key, Rules(family, options))


class Game(LocalCaches, ABC):
    """A game with its size and options. Make one with `kinrow.game`."""

    # What shared code needs to know of a game. A subclass overrides those that differ.
    opening_plies = 0  # random plies that start a match's games, unless it says otherwise
    search_options: Mapping[str, "SearchOption"] = {}  # in the order of kr_player.game_options
    protocols: tuple[str, ...] = ()  # that its engines speak, the default first
    record_formats: tuple[str, ...] = ("moves",)  # that can hold its games
    first_row_on_top = False
    look = "lines"  # how its board is drawn: one of the LOOKS in games/drawing.py
    heuristic_scale = 4000  # as Model.scale; a rough guide, not fitted
    passes_unwritten = False  # whether a list of moves may leave forced passes out
    centre_offsets = False  # whether a list of moves may give each as x,y from the centre
    has_chance = False
    has_points = True  # whether State.score() is a margin, and not just 1, 0 or -1
    sides_differ = False  # whether a position means something else with its colours swapped
    can_be_cut_short = False  # whether a game of max_plies was stopped, rather than played out
    stacks_stones = False  # whether a move names a column, and lands on its lowest empty cell
    fills_cells = False  # whether a move is the number of an empty cell, which it fills for good
    board_is_position = False  # whether the cells alone say whose turn it is and what can follow
    winning_line: int | None = None  # k, if the sides take turns to fill any one empty cell
    line_length = 0  # the stones in a row that win, in any game that is won by a line
    won_by_connection = False  # whether a chain across the whole board wins
    can_set_up = False  # whether a game can start from any board
    komi: float | None = None  # points given to the second player, in a game that has any
    handicap: tuple[int, ...] = ()  # the cells of stones that the first player starts with
    free_turn_order = False  # whether records and controllers may move either side at any time
    scored_by_agreement = False  # whether people stop before the final board shows the result
    has_markers = False  # whether a 3 on its board is nobody's, and not a further kind of piece
    swap_move: str | None = None  # by which the second player takes the first stone over, mirrored

    # What only a user's game has.
    fingerprint: str | None = None  # of its rules, by what they do
    code_digest: str | None = None  # of the file that they are written in
    typical_plies: float | None = None  # of a random game
    typical_moves = 0.0  # that are legal in one of its positions
    plane_scales: tuple[float, ...] = ()  # bring each plane of an observation to about 1

    def __init__(self, name: str, family: str, options: tuple[int, ...]) -> None:
        self.name = name
        self.identity = (family, options)
        self.width = self.rules.width
        self.height = self.rules.height
        self.actions = self.rules.actions
        self.observation_shape = self.rules.observation_shape

    @cached_property
    def rules(self) -> Rules:
        return _rules(*self.identity, code_path())

    @property
    def action_layout(self) -> str:
        """Says how a policy head finds its actions: at `cells`, in `columns`, or `other`."""
        return "columns" if self.stacks_stones else "cells"

    @property
    def highest_piece(self) -> int:
        return 2 * self.rules.piece_kinds + self.has_markers

    def check_board_suffices(self) -> None:
        """Raises InputError if a learner that reads only the board's owners cannot learn it."""

    def other_names(self) -> list[str]:
        """Returns the names of the same rules under each of the family's kinds of game."""
        return []

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Game) and self.identity == other.identity

    def __hash__(self) -> int:
        return hash(self.identity)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"kinrow.game({self.name!r})"

    @cached_property
    def move_name(self) -> Callable[[int], str]:
        """Does what `write_move` does, and keeps its answers."""
        return cache(self.write_move)

    @cached_property
    def _notation(self) -> Notation:
        rules = self.rules
        moves = rules.move_names, self.move_name, rules.move_numbers
        return Notation(self, rules.new_mask, rules.new_planes, *moves)

    def state_at(self, position: Position) -> State:
        """Returns a state that has no moves yet, around a position of this game."""
        return (CheckedState if self.rules.calls_back else State)(self._notation, position)

    def start(self, seed: int = 0) -> State:
        """Returns the starting position. The seed decides chance, in games that have any."""
        if type(seed) is not int or not 0 <= seed <= text.MAX_SEED:
            seed = text.argument("seed", text.whole, seed)
        return self.state_at(self.rules.start(seed))

    def arrange(self, board: Array, to_move: int) -> State:
        """Returns a game that starts from a given board, if the rules allow that."""
        return self.state_at(self.rules.arrange(board, to_move))

    def after(self, moves: str, seed: int = 0) -> State:
        """Returns the position after a list of moves."""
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

    def own_state(self, state: object, owner: str) -> State:
        """Checks that something is a state of this game, for the player or model `owner`. Two
        objects of one game in Python keep their positions apart, so the other's is played again."""
        if not isinstance(state, State):
            raise InputError(f"{quoted(state)} is not a state, such as game.start() gives")
        if state.game.rules is self.rules:
            return state
        if state.game != self:
            raise InputError(f"{owner} is for {self}, not {state.game}")
        return self.after(" ".join(state.moves)) if self.rules.calls_back else state

    def with_komi(self, komi: float | None, handicap: int = 0) -> "Game":
        """Returns the game on the same board, with this komi and number of handicap stones."""
        if komi != self.komi or handicap:
            raise InputError(f"{self} has no komi or handicap")
        return self

    def with_side(self, side: int) -> "Game | None":
        """Returns the game on another square board, if it has options that must carry over."""
        return None

    def has_rules_of(self, other: "Game") -> bool:
        """Tells whether two games are the same, apart from komi and handicap."""
        if self.komi is None or other.komi is None:
            return self == other
        return self.with_komi(0) == other.with_komi(0)

    def read_diagram(self, line: str) -> State | None:
        """Returns the position that a one-line diagram shows, or None if the line is not one."""
        return None

    def search_defaults(self, method: str) -> dict[str, int]:
        """Returns the defaults of `search_options` for a search method. Those left out are 0."""
        return {}

    def write_diagram(self, board: Sequence[int], to_move: int) -> str:
        raise InputError(f"{self} has no form for a board on one line")

    def check_solvable(self) -> None:
        if not self.rules.solvable:
            solved = " and for ".join(discover(__package__, "SOLVABLE").values())
            raise InputError(f"{self} is too large to solve; there are exact solvers for {solved}")

    @property
    def solver_book(self) -> Array | None:
        """Gives the opening book that the game's exact solver starts with, if it has one."""
        return None

    def split_moves(self, moves: str) -> list[str]:
        return re.findall(r"[^\s,;]+", moves)

    @abstractmethod
    def read_move(self, move: str) -> int:
        """Returns the number of a move that is written in lower case. Otherwise raises an
        InputError that shows the right form."""

    @abstractmethod
    def write_move(self, move: int) -> str: ...

    def engine_move(self, move: str) -> str:
        """Returns a move as a GTP engine writes it."""
        return move if move == "pass" else move.upper()

    def default_shapes(self) -> tuple[list[list[Cell]], bool]:
        """Returns shapes that suit the `patterns` learner, and whether they are fixed in place."""
        columns, rows = range(min(self.width, 2)), range(min(self.height, 2))
        return [[(x, y) for y in rows for x in columns]], False

    def network_shapes(self) -> tuple[list[list[Cell]], bool]:
        """Returns the same for shapes that feed a network, which needs fewer of them."""
        return self.default_shapes()

    @cached_property
    def cell_images(self) -> Array:
        """Says where each symmetry sends each cell, as [symmetry, cell]."""
        return self.rules.images()[0]

    @cached_property
    def output_images(self) -> Array:
        """Says where each symmetry sends a Q-network's outputs, which are the first actions."""
        return np.ascontiguousarray(self.rules.images()[1][:, : self.rules.outputs])

    def move_path(self, move: int) -> list[int]:
        """Returns the cells that a person clicks to make a move. With gravity, any cell of that
        column will do."""
        return [move] if move < self.width * self.height else []

    def move_paths(self, state: State) -> list[list[int]]:
        """Returns the path of each legal move. A move with an empty one needs a button."""
        return [*map(self.move_path, state.position.moves())]

    def piece_mark(self, content: int) -> str:
        """Returns a cell's content as text. A further kind of piece has its number, as in X2."""
        if content <= 2 + self.has_markers:
            return ".XO*"[content]
        return f"{'OX'[content % 2]}{(content + 1) // 2}"

    def diagram(self, state: State) -> str | None:
        """Returns the game's own drawing of a position, if it has one."""
        return None

    def forbidden_cells(self, state: State) -> list[int]:
        """Returns the empty cells where the rules forbid the side to move to play."""
        return []

    def column_labels(self) -> list[str]:
        """Returns a to z, and then aa and on."""
        letters = ["", *ascii_lowercase]
        return [letters[column // 26] + letters[1 + column % 26] for column in range(self.width)]


def fixed_windows(game: Game, shapes: Sequence[Sequence[Cell]]) -> list[list[Cell]]:
    """Returns the shapes at each place where they fit, but only one of any that are symmetric."""
    found: dict[tuple[int, ...], list[Cell]] = {}
    for shape, top, left in product(shapes, range(game.height), range(game.width)):
        cells = [(left + x, top + y) for x, y in shape]
        if all(x < game.width and y < game.height for x, y in cells):
            images = np.sort(game.cell_images[:, [y * game.width + x for x, y in cells]])
            found.setdefault(min(map(tuple, images.tolist())), cells)
    return list(found.values())


@dataclass(frozen=True)
class GameKind:
    """A name that users can give, such as `gomoku`."""

    summary: str
    options: Mapping[str, text.Option]
    make: Callable[[Size | None, dict[str, Any]], Game]


@dataclass(frozen=True)
class Opponent:
    """A player from a published study of one game. A family's module lists its OPPONENTS."""

    summary: str
    family: str
    heuristic: int | None  # its number in the C core; None for careful random moves


@dataclass(frozen=True)
class SearchOption:
    """A player's option that only one family has. Its module lists its SEARCH_OPTIONS."""

    option: text.Option  # it reads a whole number or a switch
    purpose: str  # what it is for, to tell a user who gives it elsewhere; it may hold {game}
    methods: tuple[str, ...] = ()  # the only searches that take it, if not all do
