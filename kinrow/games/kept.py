"""Keeps the positions of a game in Python, so that each move from each is played only once.

This is the only caller of the user's six methods, and it checks all that they return. When its
memory is full it forgets everything, and the C core's lists of moves lead back to what is needed.
"""

import dataclasses
import enum
import hashlib
import marshal
import math
from array import array
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, TypeVar

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import RulesError, quoted
from kinrow.common.user_code import FAILURES, call_diverted, failure_text
from kinrow.games.survey import MAX_PIECE, fault, where
from kinrow.native.callback import BOARD, PLANES, SUMMARY
from kinrow.native.rules import MAX_MOVES, NOBODY

T = TypeVar("T")

KEPT_BYTES = 256 << 20
_HEADER = 3  # the numbers of a kr_summary before its actions
_WINNERS = {1: 0, 0: NOBODY, -1: 1}


class BrokenRuleError(Exception):
    """A method has returned something that it may not."""


class Kept:
    __slots__ = ("board", "number", "planes", "position", "summary")

    def __init__(self, position: Any, number: int, summary: bytes) -> None:
        self.position = position
        self.number = number
        self.summary = summary  # a kr_summary
        self.board = self.planes = b""  # until they are asked for

    @property
    def legal(self) -> Sequence[int]:
        return memoryview(self.summary).cast("h")[_HEADER:]


def _marshallable(value: Any) -> Any:
    if isinstance(value, tuple | frozenset):
        return (tuple if isinstance(value, tuple) else frozenset)(map(_marshallable, value))
    if dataclasses.is_dataclass(value):
        fields = dataclasses.fields(value)
        return tuple(_marshallable(getattr(value, each.name)) for each in fields if each.compare)
    return value.name if isinstance(value, enum.Enum) else value


def _is_exact(narrowed: Array, numbers: Array) -> bool:
    """Tells whether int8 holds the numbers. Comparing bytes first is much the quicker."""
    if narrowed.astype(numbers.dtype).tobytes() == numbers.tobytes():
        return True
    return bool((narrowed == numbers).all())  # such as -0.0


def stable_hash(position: Any) -> bytes:
    """Returns eight bytes, or zeros for a value that is not plain data. Python's own hash of text
    differs from one process to the next, and searches would then differ too."""
    try:
        data = marshal.dumps(position, 2)  # later versions also record which parts are shared
    except ValueError:
        try:
            data = marshal.dumps(_marshallable(position), 2)
        except ValueError:
            return bytes(8)
    return hashlib.blake2b(data, digest_size=8).digest()


class KeptPositions:
    def __init__(self, name: str, own: Any, actions: int) -> None:
        self.name, self.own, self._actions = name, own, actions
        self._numbers = count(1)
        self._capacity = 4096
        self._forget()
        # The first position that is asked for them sets these.
        self.board_shape: tuple[int, ...] | None = None
        self.planes_shape: tuple[int, ...] | None = None
        self.plane_unit = 1.0  # what stands for 1 in the planes, which are int8

    def _forget(self) -> None:
        self._by_number: dict[int, Kept] = {}
        self._by_position: dict[Any, Kept] = {}
        self._children: dict[int, Kept] = {}  # by number * actions + action; the start is at 0

    def fit_memory(self, observation_size: int) -> None:
        """Sets how many positions are kept. One is taken to be a few times its observation."""
        self._capacity = KEPT_BYTES // (1000 + 8 * observation_size)

    # ---- The user's methods ----

    def summary_of(self, position: Any) -> bytes:
        own = self.own
        result, mover = own.result(position), own.to_move(position)
        if result is not None:
            if isinstance(result, bool) or not np.isscalar(result) or result not in _WINNERS:
                raise BrokenRuleError(f"result gave {quoted(result)}, not None, 1, 0 or -1")
            return array("h", (int(mover == 1), _WINNERS[result], 0)).tobytes()  # type: ignore[index]
        if mover not in (0, 1):
            raise BrokenRuleError(f"to_move gave {quoted(mover)}, not 0 or 1")
        given = own.legal_actions(position)
        legal = list(given) if given is not None else []
        if not legal:
            raise BrokenRuleError(
                "there is no legal action, and result is None; end the game there, or give the "
                "player a pass"
            )
        try:
            legal.sort()
            if legal[0] < 0 or legal[-1] >= self._actions:
                raise BrokenRuleError(
                    f"the legal action {legal[0] if legal[0] < 0 else legal[-1]} is out of range; "
                    f"the actions are 0 to {self._actions - 1}"
                )
            if len(legal) > min(self._actions, MAX_MOVES):
                most = min(self._actions, MAX_MOVES)
                raise BrokenRuleError(f"it lists {len(legal):,} actions, and the limit is {most:,}")
            return (array("h", (int(mover), NOBODY, len(legal))) + array("h", legal)).tobytes()
        except TypeError:
            raise BrokenRuleError(
                f"legal_actions gave {quoted(legal)}, not whole numbers"
            ) from None

    def _numbers_from(self, method: str, position: Any, shape: tuple[int, ...] | None) -> Array:
        given = getattr(self.own, method)(position)
        try:
            numbers = np.asarray(given)
        except ValueError:
            raise BrokenRuleError(f"{method} gave rows of different lengths") from None
        if numbers.dtype.kind not in "biuf" or not numbers.size:
            raise BrokenRuleError(f"{method} gave {quoted(given)}, not an array of numbers")
        if shape not in (None, numbers.shape):
            raise BrokenRuleError(f"{method} gave the shape {numbers.shape}, and before it {shape}")
        return numbers

    def board_of(self, position: Any) -> bytes:
        board = self._numbers_from("board", position, self.board_shape)
        if self.board_shape is None:
            if board.ndim not in (1, 2):
                raise BrokenRuleError(f"board gave the shape {board.shape}, not [height, width]")
            self.board_shape = board.shape
        cells = board.astype(np.int8)
        if max(data := cells.tobytes()) > MAX_PIECE or not _is_exact(cells, board):
            wrong = board[(cells != board) | (cells.view(np.uint8) > MAX_PIECE)].flat[0]
            raise BrokenRuleError(
                f"the board holds {wrong}; write 0 for empty, 1 and 2 for the players' pieces, and "
                f"up to {MAX_PIECE} for further kinds"
            )
        return data

    def observation_of(self, position: Any) -> Array:
        """Returns the numbers as [plane, cell]. Unless they are laid out as boards, each is one
        plane with a single cell, which stands for all."""
        numbers = self._numbers_from("observation", position, self.planes_shape)
        self.planes_shape, board = numbers.shape, self.board_shape or ()
        is_boards = numbers.shape[-len(board) :] == board
        return numbers.reshape(-1, math.prod(board) if is_boards else 1)

    def _planes_of(self, kept: Kept) -> bytes:
        numbers = self.observation_of(kept.position)
        if self.plane_unit != 1:
            numbers = np.rint(numbers * self.plane_unit)
        if not _is_exact(planes := numbers.astype(np.int8), numbers):
            if np.isnan(numbers).any():
                raise BrokenRuleError("observation gave a NaN")
            planes = np.rint(numbers).clip(-127, 127).astype(np.int8)
        area = len(kept.board or self._answer_for(kept, BOARD))
        return (planes if planes.shape[1] == area else planes.repeat(area, 1)).tobytes()

    # ---- Keeping ----

    def _keep(self, position: Any) -> Kept:
        try:
            kept = self._by_position.get(position)
        except TypeError as error:
            raise BrokenRuleError(
                f"a position cannot be hashed ({error}); use a tuple, bytes or a frozen dataclass, "
                "and make a new one in play"
            ) from None
        if kept is None:
            if len(self._by_number) >= self._capacity:
                self._forget()
            kept = Kept(position, next(self._numbers), self.summary_of(position))
            self._by_number[kept.number] = self._by_position[position] = kept
        return kept

    def start(self) -> Kept:
        if (kept := self._children.get(0)) is None:
            kept = self._keep(self.own.start())
            self._children[0] = kept
        return kept

    def child(self, parent: Kept, action: int) -> Kept:
        key = parent.number * self._actions + action
        if (kept := self._children.get(key)) is None:
            if action not in parent.legal:
                raise BrokenRuleError(f"action {action} was legal before, and is not now")
            if (position := self.own.play(parent.position, action)) is None:
                raise BrokenRuleError("play gave None; have it return the next position")
            kept = self._keep(position)
            self._children[key] = kept
        return kept

    def _answer_for(self, kept: Kept, part: int) -> bytes:
        if part == BOARD:
            kept.board = kept.board or self.board_of(kept.position)
            return kept.board
        if part == PLANES:
            kept.planes = kept.planes or self._planes_of(kept)
            return kept.planes
        return stable_hash(kept.position)

    def _walk(
        self, part: int, known: int, known_plies: int, moves: Sequence[int], plies: int
    ) -> tuple[int, bytes]:
        ply = -1
        try:
            if (kept := self._by_number.get(known)) is None:
                kept, known_plies = self.start(), 0
            ply = known_plies - 1
            for ply in range(known_plies, plies):
                kept = self.child(kept, moves[ply])
            return kept.number, kept.summary if part == SUMMARY else self._answer_for(kept, part)
        except FAILURES as error:
            raise self._failure(error, [moves[each] for each in range(ply + 1)]) from error

    def answer(
        self, part: int, known: int, known_plies: int, moves: Sequence[int], plies: int
    ) -> tuple[int, bytes]:
        """Answers the C core, as kr_ask describes."""
        return call_diverted(self._walk, part, known, known_plies, moves, plies)

    def guarded(self, actions: Sequence[int], function: Callable[..., T], *arguments: Any) -> T:
        """Calls what uses the user's methods. A failure is told with the actions as they then
        are."""
        try:
            return call_diverted(function, *arguments)
        except FAILURES as error:
            raise self._failure(error, actions) from error

    def _failure(self, error: BaseException, actions: Sequence[int]) -> RulesError:
        if isinstance(error, BrokenRuleError):
            return fault(self.name, error, actions)
        return RulesError(failure_text(f"the game {self.name}, {where(actions)},", error))
