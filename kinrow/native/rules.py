"""Wraps a game's rules and its positions. Moves here are the C core's numbers."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.native.library import check, code_path, created, ffi, interruptible, lib, owned, pointer

MAX_DEPTH: int = lib.KR_MAX_DEPTH
MAX_CELLS: int = lib.KR_MAX_CELLS
MAX_MOVES: int = lib.KR_MAX_MOVES
MAX_ACTIONS: int = lib.KR_MAX_ACTIONS
MAX_PLANES: int = lib.KR_MAX_PLANES
MAX_OBSERVATION: int = lib.KR_MAX_OBSERVATION
NOBODY: int = lib.KR_NOBODY


Origin = int | tuple[Array, int, int]  # a game's seed, or the arguments of `arrange`


_STATE = ffi.typeof("kr_state *")


class Rules:
    """`family` is a built-in family's name, or the address of one in another library."""

    calls_back = False  # whether its rules are in Python, and so may raise an exception

    def __init__(self, family: Any, options: tuple[int, ...]) -> None:
        is_named = isinstance(family, str)
        new, family = (
            (lib.kr_game_new, family.encode()) if is_named else (lib.kr_game_of_family, family)
        )
        arguments = (family, code_path().encode(), options, len(options))
        self.handle = created(new, lib.kr_game_free, *arguments)
        info = lib.kr_game_describe(self.handle)
        self.width: int = info.width
        self.height: int = info.height
        self.max_moves: int = info.max_moves
        self.max_plies: int = info.max_plies
        self.phases: int = info.phases
        self.max_phase_parts: int = info.max_phase_parts
        self.features: int = info.features
        self.outputs: int = info.outputs
        self.solvable = bool(info.solvable)
        self.shares_solver = bool(info.shares_solver)
        self.actions: int = info.actions
        self.planes: int = info.planes
        self.observation_shape = (self.planes, self.height, self.width)
        self.new_mask = partial(np.empty, self.actions, np.dtype(bool))
        self.new_planes = partial(np.empty, self.observation_shape, np.dtype(np.int8))
        # Bit 0 mirrors the columns, bit 1 the rows, and bit 2 then swaps them. The identity is 0.
        self.symmetries = [n for n in range(8) if info.symmetries >> n & 1]
        self.side_symmetry: int = info.side_symmetry
        self.piece_kinds: int = info.piece_kinds
        self.has_heuristic = bool(info.has_heuristic)
        self.state_bytes: int = info.state_bytes
        # The text of moves, kept as it is first written or read. Equal games share it here.
        self.move_names: list[str | None] = [None] * self.actions
        self.move_numbers: dict[str, int] = {}

    def interruptible(
        self, call: Callable[[Any], int], is_enough: Callable[[], bool] | None = None
    ) -> int:
        """Runs `call(stop)`, a long C call with these rules, so that Ctrl-C ends it at once."""
        return interruptible(call, is_enough)

    def action(self, move: int) -> int:
        return int(lib.kr_game_action(self.handle, move))

    def actions_of(self, moves: Array) -> Array:
        distinct, places = np.unique(moves, return_inverse=True)
        return np.array([self.action(move) for move in distinct.tolist()], np.int64)[places]

    def _image(self, symmetry: int) -> tuple[Array, Array]:
        cells, actions = (np.empty(n, np.int32) for n in (self.width * self.height, self.actions))
        check(lib.kr_game_symmetry(self.handle, symmetry, pointer(cells), pointer(actions)))
        return cells, actions

    def images(self, side: int = 0) -> tuple[Array, Array]:
        """Returns where the symmetries send cells, [symmetry, cell], and actions, [symmetry,
        action]. For side 1 they follow the side symmetry, as a residual network's views do."""
        cells, actions = map(np.stack, zip(*map(self._image, self.symmetries), strict=True))
        first_cells, first_actions = self._image(side * self.side_symmetry)
        return cells.take(first_cells, 1), actions.take(first_actions, 1)

    def start(self, seed: int) -> "Position":
        return Position(self, lib.kr_state_new(self.handle, seed), seed)

    def arrange(self, board: Array, to_move: int, lead: int = 0) -> "Position":
        """Returns a game that starts from a given board, in a family that allows it."""
        position, cells = self.start(0), np.ascontiguousarray(board, np.int8)
        if cells.size != self.width * self.height:
            raise InputError(f"a board has {self.width * self.height} cells, not {cells.size}")
        if fault := lib.kr_state_arrange(position.handle, pointer(cells), to_move, lead):
            raise InputError(f"the position cannot occur: {ffi.string(fault).decode()}")
        position.origin = (cells.copy(), to_move, lead)
        return position

    def restore(self, origin: Origin) -> "Position":
        return self.arrange(*origin) if isinstance(origin, tuple) else self.start(origin)


class View(NamedTuple):
    to_move: int
    over: bool
    winner: int | None
    plies: int
    score: float


class Position:
    def __init__(self, rules: Rules, handle: Any, origin: Origin) -> None:
        self.origin = origin
        self.rules = rules  # the C state points into it
        if isinstance(handle, bytearray):  # which holds the state itself
            self.handle = ffi.cast(_STATE, ffi.from_buffer(handle))
            self._memory = handle
        else:
            self.handle = owned(handle, lib.kr_state_free)
        check()

    def copy(self) -> "Position":
        return Position(self.rules, lib.kr_state_copy(self.handle), self.origin)

    def play(self, move: int) -> str | None:
        """Plays a move, or leaves the position alone and says why it is illegal."""
        if lib.kr_state_play(self.handle, move) != lib.KR_OK:
            return self.refusal(move)
        self.check_last_move()
        return None

    def check_last_move(self) -> None:
        """Raises what a game in Python raised in the move just played, after taking that back."""
        try:
            check()
        except BaseException:
            self.undo()
            raise

    def undo(self) -> bool:
        status = lib.kr_state_undo(self.handle)
        check()
        return bool(status == lib.KR_OK)

    def moves(self, room: int = 0) -> list[int]:
        """Lists the legal moves. `room` is for a game that may list more than it says it can."""
        moves = ffi.new("int32_t[]", room or self.rules.max_moves)
        return list(moves[0 : lib.kr_state_moves(self.handle, moves)])

    def refusal(self, move: int) -> str | None:
        """Returns why a move is illegal, or None if it is legal."""
        reason = lib.kr_state_refusal(self.handle, move)
        return ffi.string(reason).decode() if reason else None

    def action_move(self, action: int) -> int | None:
        move = lib.kr_state_action_move(self.handle, action)
        return None if move == lib.KR_NO_MOVE else int(move)

    def actions(self) -> list[int]:
        """Returns the action number of each legal move."""
        return [self.rules.action(move) for move in self.moves()]

    def observation(self, viewer: int = NOBODY) -> Array:
        """Returns the planes that a player sees, by default the side to move. See
        kr_state_observe."""
        planes: Array = self.rules.new_planes()
        lib.kr_state_observe(self.handle, viewer, pointer(planes))
        check()
        return planes

    def feature_counts(self) -> Array:
        """Returns how often each of the game's features is present, for the side to move."""
        features = np.empty(lib.KR_MAX_FEATURES, np.int16)
        count = check(lib.kr_state_features(self.handle, pointer(features)))
        return np.bincount(features[:count], minlength=self.rules.features)

    def hash(self) -> int:
        found: int = lib.kr_state_hash(self.handle)
        check()
        return found

    def view(self) -> View:
        view = lib.kr_state_view(self.handle)
        winner = None if view.winner == NOBODY else view.winner
        return View(view.to_move, bool(view.over), winner, view.plies, view.score)

    def board(self) -> Array:
        cells = np.empty((self.rules.height, self.rules.width), np.int8)
        lib.kr_state_board(self.handle, pointer(cells))
        check()
        return cells

    def is_small(self) -> bool:
        """Tells whether the exact solver could finish this position within hours."""
        return bool(lib.kr_state_is_small(self.handle))

    def perft(self, depth: int) -> int:
        count = ffi.new("uint64_t *")
        self.rules.interruptible(lambda stop: lib.kr_state_perft(self.handle, depth, stop, count))
        return int(count[0])
