"""What users' games share, in Python or in C: their notation, their clicks and their defaults."""

import re
from collections import Counter, deque
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NoReturn
from weakref import WeakValueDictionary

import numpy as np

from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Cell, Game, State, fixed_windows
from kinrow.games.survey import RandomGame, Step, Survey

# The games that a job, a command line or the user's program has named in this process.
NAMED: WeakValueDictionary[str, "UserGame"] = WeakValueDictionary()
_RECENT: deque["UserGame"] = deque(maxlen=4)  # keeps them alive between uses
_SEPARATORS = re.compile(r"[\s,;|\"'“”()\[\]{}=#%]+")  # of lists of moves


def remembered(game: "UserGame") -> "UserGame":
    NAMED[game.name] = game
    if not any(each is game for each in _RECENT):
        _RECENT.append(game)
    return game


def _plain(name: str) -> str:
    """Makes a move's name one word in lower case, which a list of moves can hold."""
    return "_".join(filter(None, _SEPARATORS.split(name.lower())))


class UserGame(Game):
    """A game that came in by a public door. A subclass supplies `rules` and `survey`."""

    opening_plies = 2
    first_row_on_top = True
    look = "squares"
    has_points = False
    sides_differ = True

    survey: Survey

    def _take_survey(self, survey: Survey, plane_unit: float = 1) -> None:
        """`plane_unit` is what stands for 1 in the game's own planes."""
        self.survey, self.fingerprint = survey, survey.fingerprint
        self.typical_plies, self.typical_moves = survey.mean_plies, survey.mean_moves
        self.opening_plies = min(4, int(survey.mean_plies) // 3)
        shared = 1 + 2 * self.rules.piece_kinds
        own = [1 / max(peak, plane_unit / 2, 1) for peak in survey.plane_peaks[shared:]]
        self.plane_scales = (1.0,) * shared + tuple(own)

    @property
    def action_layout(self) -> str:
        return self.survey.action_layout

    def check_position(self, step: Step, game: RandomGame) -> None:
        """Makes the door's own checks of a position, for `kinrow check`. Raises RulesError."""
        raise NotImplementedError

    def check_board_suffices(self) -> None:
        if self.rules.piece_kinds > 1 or not self.survey.shows_pieces:
            lack = "has several kinds of piece" if self.survey.shows_pieces else "shows no pieces"
            raise InputError(
                f"it sees only whose piece is on each cell, and {self} {lack}; use alphazero"
            )

    def default_shapes(self) -> tuple[list[list[Cell]], bool]:
        sizes = {(min(x, self.width), min(y, self.height)) for x, y in ((3, 2), (2, 3))}
        shapes = [
            [(x, y) for y in range(up) for x in range(across)] for across, up in sorted(sizes)
        ]
        return fixed_windows(self, shapes), True

    # ---- Notation ----

    def _given_names(self) -> Sequence[str] | None:
        """Returns the name that the user gives each action, if any."""
        return None

    @cached_property
    def _names(self) -> list[str]:
        """Holds the names of the first moves. Any other is written as its number."""
        labels, area = self.column_labels(), self.width * self.height
        if given := self._given_names():
            plain = [_plain(name) or str(action) for action, name in enumerate(given)]
            uses = Counter(plain)
            return [f"{n}~{action}" if uses[n] > 1 else n for action, n in enumerate(plain)]
        if not self.survey.moves_are_actions or self.action_layout == "other":
            return []
        if self.action_layout == "columns":
            return labels
        rows = range(1, self.height + 1) if self.actions < 2 * area else ()
        return [f"{label}{row}" for row in rows for label in labels]

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: move for move, name in enumerate(self._names)}

    def read_move(self, move: str) -> int:
        if (number := self._numbers.get(_plain(move))) is not None:
            return number
        limit = self.actions if self.survey.moves_are_actions else 2**23
        if re.fullmatch(r"[0-9]{1,7}", move) and int(move) < limit:
            return int(move)
        example = self.start().legal_moves()[0]
        raise InputError(f"{quoted(move)} is not a move of {self}; write one such as {example}")

    def write_move(self, move: int) -> str:
        return self._names[move] if 0 <= move < len(self._names) else str(move)

    # ---- Clicks ----

    def _changed_cells(self, state: State, move: int) -> list[int]:
        """Returns the cells that a move takes the mover's pieces from, and then puts them on."""
        after = state.position.copy()
        after.play(move)
        was, now = state.board().ravel(), after.board().ravel()
        had, has = ((board > 0) & (board % 2 != state.to_move) for board in (was, now))
        left, entered = np.flatnonzero(had & ~has), np.flatnonzero(has & ~had)
        if not len(left) and (was[entered] == 0).any():  # pieces that it turns need no click
            entered = entered[was[entered] == 0]
        if not len(left) and not len(entered):  # a piece may have changed its kind
            entered = np.flatnonzero(was != now)
        return [*left.tolist(), *entered.tolist()]

    def move_paths(self, state: State) -> list[list[int]]:
        """A move gets no clicks if they would not tell it from another."""
        paths = [tuple(self._changed_cells(state, move)) for move in state.position.moves()]
        beginnings = Counter(path[:end] for path in paths for end in range(1, len(path) + 1))
        return [list(path) if beginnings[path] == 1 and len(path) <= 3 else [] for path in paths]


class UnloadedGameError(InputError):
    """A file names a game's code, and nobody else has."""


class UnloadedGame(Game):
    """Stands for a user's game that only a stored file has named. It has a name and no rules."""

    def __init__(self, name: str) -> None:
        self.name, self.identity = name, (name, ())

    def refuse(self) -> NoReturn:
        how = f"give --game {self.name}, or in Python game="
        if "@" in self.name:
            how = "that game was a Python object, so give it as game=, or its class as --game"
        raise UnloadedGameError(
            f"it is for the game {self.name}, and kinrow runs no code that only a file names; {how}"
        )

    def __getattr__(self, name: str) -> Any:
        if name in ("width", "height", "actions", "observation_shape"):
            self.refuse()
        raise AttributeError(name)

    @cached_property
    def rules(self) -> NoReturn:
        self.refuse()

    def read_move(self, move: str) -> int:
        self.refuse()

    def write_move(self, move: int) -> str:
        self.refuse()
