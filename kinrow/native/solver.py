"""Wraps a game's exact solver."""

from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import check, created, ffi, interruptible, lib, receives_signals
from kinrow.native.rules import Position, Rules
from kinrow.native.search import SearchSettings, Strategy

MAX_SOLVER_SCORE: int = lib.KR_SOLVER_SCORES
_HEURISTIC_ADVISOR = Strategy(SearchSettings("full", scale=2500), None)
_BRIEF_SECONDS = 0.002  # most positions are solved sooner than a thread starts


class Solution(NamedTuple):
    score: int | None  # for the side to move; None if the time ran out
    move: int | None
    nodes: int


class Solver:
    """An exact solver. Its table may last between calls, so give related positions to the same
    one."""

    def __init__(self, rules: Rules, advisor: Strategy = _HEURISTIC_ADVISOR) -> None:
        player = ffi.new("kr_player *", advisor.fields())
        self._handle = created(lib.kr_solver_new, lib.kr_solver_free, rules.handle, player)
        self._rules, self._advisor = rules, advisor  # the C solver points into both

    def solve(
        self,
        position: Position,
        low: int = -MAX_SOLVER_SCORE,
        high: int = MAX_SOLVER_SCORE,
        seconds: float = 0,
    ) -> Solution:
        """Returns the score, or the nearest to it from `low` to `high`. See kr_solver_solve."""
        found, statuses = ffi.new("kr_solution *"), []

        def call(stop: object, limit: float = seconds) -> int:
            arguments = (position.handle, low, high, limit, stop, found)
            statuses.append(status := lib.kr_solver_solve(self._handle, *arguments))
            return 0 if status == lib.KR_OUT_OF_TIME else int(status)

        if receives_signals() and not 0 < seconds <= _BRIEF_SECONDS:
            check(call(ffi.NULL, _BRIEF_SECONDS))
        if statuses != [lib.KR_OK]:
            interruptible(call)
        if statuses[-1] == lib.KR_OUT_OF_TIME:
            return Solution(None, None, found.nodes)
        move = None if found.move == lib.KR_NO_MOVE else found.move
        return Solution(found.score, move, found.nodes)

    def book(self, plies: int, most: int) -> Array:
        """Returns what it has proved of the positions after at most so many plies, as rows of
        kr_book_entry. A solver that starts with those need not prove them again."""
        entries = np.empty((most, 2), np.uint64)
        room = ffi.from_buffer("kr_book_entry[]", entries)
        return entries[: lib.kr_solver_book(self._handle, plies, room, most)]
