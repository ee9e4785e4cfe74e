"""Wraps the family of games whose rules call back into Python.

An exception cannot pass through C. So it is set aside, the C call is told to stop and unwinds, and
the wrapper that made the call raises it.
"""

from collections.abc import Callable, Mapping, Sequence
from threading import get_ident
from typing import Any

from kinrow.common.arrays import Array
from kinrow.native.library import FAILURES, check, ffi, interruptible, lib, owned, pointer
from kinrow.native.rules import Rules

MAX_PLIES: int = lib.KR_MAX_CALLBACK_PLIES
SUMMARY: int = lib.KR_ASK_SUMMARY
BOARD: int = lib.KR_ASK_BOARD
PLANES: int = lib.KR_ASK_PLANES

# It takes kr_ask's arguments but the last, and returns the position's number and the answer.
Answerer = Callable[[int, int, int, Sequence[int], int], tuple[int, bytes]]

_STOPS: dict[int, Any] = {}  # of the long call that each thread is in


def _set_aside(kind: object, error: BaseException, frames: object) -> None:
    FAILURES.setdefault(get_ident(), error)
    if stop := _STOPS.get(get_ident()):
        lib.kr_stop_request(stop)


def _stopping_on_failure(call: Callable[[Any], int], stop: Any) -> int:
    _STOPS[get_ident()] = stop
    try:
        status = call(stop)
    finally:
        _STOPS.pop(get_ident(), None)
    check()
    return status


class CallbackRules(Rules):
    """`info` has the fields of kr_game_info, and `action_images` is int32 [8, action]."""

    calls_back = True

    def __init__(self, info: Mapping[str, int], action_images: Array, answer: Answerer) -> None:
        def ask(part: int, known: int, known_plies: int, moves: Any, plies: int, out: Any) -> int:
            if FAILURES and get_ident() in FAILURES:
                return 0
            number, data = answer(part, known, known_plies, moves, plies)
            ffi.memmove(out, data, len(data))
            return number

        # The C game points to both.
        self._caller = ffi.callback("kr_ask", ask, 0, _set_aside), pointer(action_images)
        callbacks = ffi.new("kr_callbacks *", (info, *self._caller))
        super().__init__("callback", tuple(memoryview(ffi.buffer(callbacks)).cast("i")))

    def interruptible(
        self, call: Callable[[Any], int], is_enough: Callable[[], bool] | None = None
    ) -> int:
        """Makes the call on this thread, so that Ctrl-C is raised inside the user's own code."""
        if is_enough:
            return interruptible(lambda stop: _stopping_on_failure(call, stop), is_enough)
        return check(_stopping_on_failure(call, owned(lib.kr_stop_new(), lib.kr_stop_free)))
