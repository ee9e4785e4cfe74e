"""Wraps a game's rules and its positions. Moves here are the C core's numbers."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.native._stepper import Stepper
from kinrow.native.library import check, code_path, created, ffi, interruptible, lib, owned, pointer

MAX_DEPTH: int = lib.KR_MAX_DEPTH
NOBODY: int = lib.KR_NOBODY


Origin = int | tuple[Array, int, int]  # a game's seed, or the arguments of `arrange`


_ADDRESS = ffi.typeof("uintptr_t")


class Rules:
    def __init__(self, family: str, options: tuple[int, ...]) -> None:
        arguments = (family.encode(), code_path().encode(), options, len(options))
        self.handle = created(lib.kr_game_new, lib.kr_game_free, *arguments)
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

    def action(self, move: int) -> int:
        return int(lib.kr_game_action(self.handle, move))

    def actions_of(self, moves: Array) -> Array:
        distinct, places = np.unique(moves, return_inverse=True)
        return np.array([self.action(move) for move in distinct.tolist()], np.int64)[places]

    def images(self) -> tuple[Array, Array]:
        """Returns where the symmetries send cells, [symmetry, cell], and actions, [symmetry,
        action]."""
        cells = np.empty((len(self.symmetries), self.width * self.height), np.int32)
        actions = np.empty((len(self.symmetries), self.actions), np.int32)
        for row, n in enumerate(self.symmetries):
            check(lib.kr_game_symmetry(self.handle, n, pointer(cells[row]), pointer(actions[row])))
        return cells, actions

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
        self.handle = owned(handle, lib.kr_state_free)

    def copy(self) -> "Position":
        return Position(self.rules, lib.kr_state_copy(self.handle), self.origin)

    def play(self, move: int) -> str | None:
        """Plays a move, or leaves the position alone and says why it is illegal."""
        if lib.kr_state_play(self.handle, move) == lib.KR_OK:
            return None
        return self.refusal(move)

    def undo(self) -> bool:
        return bool(lib.kr_state_undo(self.handle) == lib.KR_OK)

    def moves(self) -> list[int]:
        moves = ffi.new("int32_t[]", self.rules.max_moves)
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
        return planes

    def hash(self) -> int:
        return int(lib.kr_state_hash(self.handle))

    def view(self) -> View:
        view = lib.kr_state_view(self.handle)
        winner = None if view.winner == NOBODY else view.winner
        return View(view.to_move, bool(view.over), winner, view.plies, view.score)

    def board(self) -> Array:
        cells = np.empty((self.rules.height, self.rules.width), np.int8)
        lib.kr_state_board(self.handle, pointer(cells))
        return cells

    def is_small(self) -> bool:
        """Tells whether the exact solver could finish this position within hours."""
        return bool(lib.kr_state_is_small(self.handle))

    def perft(self, depth: int) -> int:
        count = ffi.new("uint64_t *")
        interruptible(lambda stop: lib.kr_state_perft(self.handle, depth, stop, count))
        return int(count[0])


class SteppedPosition(Stepper):
    """A position with `step`, `legal_mask` and `observation` from csrc/python/stepper.c. For an
    action that it cannot play, `step` calls the subclass's `_refuse`, which raises the error."""

    def __init__(self, position: Position) -> None:
        self.position = position
        self._stepped: list[int] = []  # `step` appends each move
        rules, address = position.rules, int(ffi.cast(_ADDRESS, position.handle))
        self._attach(address, position, rules.new_mask, rules.new_planes, self._stepped)
