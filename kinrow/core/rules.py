"""Handles to a game's rules and to its positions. Moves here are the C core's numbers."""

from typing import Any, NamedTuple

import numpy as np

from kinrow.core.errors import InputError
from kinrow.core.native import Array, check, code_path, ffi, interruptible, lib, owned, pointer

MAX_DEPTH: int = lib.KR_MAX_DEPTH
NOBODY: int = lib.KR_NOBODY

_REFUSALS = {
    lib.KR_GAME_OVER: "the game is over",
    lib.KR_OFF_BOARD: "it is off the board",
    lib.KR_OCCUPIED: "that cell is occupied",
    lib.KR_COLUMN_FULL: "that column is full",
    lib.KR_NO_FLIPS: "it turns no disc",
    lib.KR_CANNOT_PASS: "a player may pass only with no other move",
    lib.KR_SUICIDE: "it is suicide",
    lib.KR_REPETITION: "it is a repetition of an earlier position",
    lib.KR_MUST_JUMP: "a jump is compulsory, and goes on while it can",
    lib.KR_NO_SUCH_PATH: "no ant can move that way",
}


class Rules:
    def __init__(self, family: str, options: tuple[int, ...]) -> None:
        out = ffi.new("kr_game **")
        check(lib.kr_game_new(family.encode(), code_path().encode(), options, len(options), out))
        self.handle = owned(out[0], lib.kr_game_free)
        info = lib.kr_game_describe(self.handle)
        self.width: int = info.width
        self.height: int = info.height
        self.max_moves: int = info.max_moves
        self.max_plies: int = info.max_plies
        self.phases: int = info.phases
        self.features: int = info.features
        self.outputs: int = info.outputs
        self.solvable = bool(info.solvable)

    def start(self, seed: int) -> "Position":
        return Position(self, lib.kr_state_new(self.handle, seed))

    def arrange(self, board: Array, to_move: int, lead: int = 0) -> "Position":
        """A game that starts from a board, in a family that allows it."""
        position, cells = self.start(0), np.ascontiguousarray(board, np.int8)
        if cells.size != self.width * self.height:
            raise InputError(f"a board has {self.width * self.height} cells, not {cells.size}")
        status = lib.kr_state_arrange(position.handle, pointer(cells), to_move, lead)
        if status == lib.KR_BAD_POSITION:
            raise InputError(
                "the position cannot occur: it has a stone with no liberty, or a piece out of place"
            )
        check(status)
        return position


class View(NamedTuple):
    to_move: int
    over: bool
    winner: int | None
    plies: int
    score: float


class Position:
    def __init__(self, rules: Rules, handle: Any) -> None:
        self.rules = rules  # the C state points into it
        self.handle = owned(handle, lib.kr_state_free)

    def copy(self) -> "Position":
        return Position(self.rules, lib.kr_state_copy(self.handle))

    def play(self, move: int) -> str | None:
        """Plays a move, or leaves the position alone and says why it is illegal."""
        status = lib.kr_state_play(self.handle, move)
        return _REFUSALS[status] if status else None

    def undo(self) -> bool:
        return bool(lib.kr_state_undo(self.handle) == lib.KR_OK)

    def moves(self) -> list[int]:
        moves = ffi.new("int32_t[]", self.rules.max_moves)
        return list(moves[0 : lib.kr_state_moves(self.handle, moves)])

    def view(self) -> View:
        view = lib.kr_state_view(self.handle)
        winner = None if view.winner == NOBODY else view.winner
        return View(view.to_move, bool(view.over), winner, view.plies, view.score)

    def board(self) -> Array:
        cells = np.empty((self.rules.height, self.rules.width), np.int8)
        lib.kr_state_board(self.handle, pointer(cells))
        return cells

    def is_small(self) -> bool:
        """Whether the exact solver could finish it within hours."""
        return bool(lib.kr_state_is_small(self.handle))

    def perft(self, depth: int) -> int:
        count = ffi.new("uint64_t *")
        interruptible(lambda stop: lib.kr_state_perft(self.handle, depth, stop, count))
        return int(count[0])
