"""Loads the compiled module, picks its code path, and makes its calls safe to interrupt."""

import os
import signal
import threading
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, KinrowError, unknown
from kinrow.native._native import ffi, lib

__all__ = ["check", "code_path", "code_paths", "ffi", "interruptible", "lib", "pointer"]

_TYPES = {
    f"{name[0]}{size}": f"{name}{8 * size}_t" for name in ("int", "uint") for size in (1, 2, 4, 8)
}
_TYPES |= {"f4": "float", "f8": "double"}
_BAD_INPUTS = {
    lib.KR_GAME_OVER: "the game is over, so there is no move to make",
    lib.KR_NO_OPENING: "random openings of that length keep ending the game; use fewer plies",
    lib.KR_TOO_LARGE: "the position is too large for the exact solver; start it later in the game",
}

# By thread, what a game in Python has raised during that thread's call into C.
FAILURES: dict[int, BaseException] = {}


@cache
def code_paths() -> list[str]:
    """Returns the code paths that this CPU can run, the fastest first."""
    names: list[str] = []
    while name := lib.kr_path_name(len(names)):
        names.append(ffi.string(name).decode())
    return names


def code_path() -> str:
    paths = code_paths()
    wanted = os.environ.get("KINROW_SIMD", "").strip().lower() or paths[0]
    if wanted not in paths:
        raise InputError(f"KINROW_SIMD: {unknown('code path for this CPU', wanted, paths)}")
    return wanted


def kernels() -> Any:
    """Returns the kr_kernels of the code path in use."""
    return lib.kr_kernels_of(code_path().encode())


def check(status: int = 0) -> int:
    """Turns a failure code into an exception, and passes anything else through. It must follow
    every call that may reach a game's rules, since it also raises what those have."""
    if FAILURES and (error := FAILURES.pop(threading.get_ident(), None)):
        raise error
    if status == lib.KR_NO_MEMORY:
        raise MemoryError
    if status in _BAD_INPUTS:
        raise InputError(_BAD_INPUTS[status])
    if status < 0:
        raise KinrowError(f"the C core refused a call (code {status})")
    return status


def owned(handle: Any, free: Callable[[Any], None]) -> Any:
    """Returns a handle that is freed when Python collects it. A null one raises MemoryError."""
    if not handle:
        raise MemoryError
    return ffi.gc(handle, free)


def created(new: Callable[..., int], free: Callable[[Any], None], *arguments: Any) -> Any:
    """Calls a C constructor, whose last parameter receives the handle, and returns that handle."""
    out = ffi.new(ffi.typeof(new).args[-1])
    check(new(*arguments, out))
    return owned(out[0], free)


def pointer(array: Array) -> Any:
    """Returns a typed pointer into an array. cffi refuses it where C expects another type."""
    return ffi.from_buffer(_TYPES[f"{array.dtype.kind}{array.itemsize}"] + "[]", array)


def pointers(arrays: Mapping[str, Array]) -> dict[str, Any]:
    """Returns the fields of a struct that points into these arrays."""
    return {name: pointer(array) for name, array in arrays.items()}


def receives_signals() -> bool:
    """Tells whether Ctrl-C would interrupt this thread. Workers ignore it."""
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and signal.getsignal(signal.SIGINT) != signal.SIG_IGN


def interruptible(call: Callable[[Any], int], is_enough: Callable[[], bool] | None = None) -> int:
    """Runs `call(stop)`, a long C call, so that Ctrl-C ends it at once.

    Python runs signal handlers only in the main thread and only between bytecodes, so the call
    goes to a second thread while the main one waits, ready to raise the stop flag. Meanwhile it
    polls `is_enough`, and ends the call without an error once that returns True.
    """
    if not (is_enough or receives_signals()):
        return check(call(ffi.NULL))
    stop = owned(lib.kr_stop_new(), lib.kr_stop_free)
    outcome: list[int | BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            outcome.append(call(stop))
        except BaseException as error:
            outcome.append(error)
        done.set()

    thread = threading.Thread(target=work, daemon=True)
    try:
        thread.start()
        # A signal that lands on another thread does not end a wait, so each is short.
        while not done.wait(0.02 if is_enough else 0.1):
            if is_enough and is_enough():
                lib.kr_stop_request(stop)
                done.wait()
    except BaseException:
        lib.kr_stop_request(stop)
        if thread.ident:
            done.wait()
        raise
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    return check(lib.KR_OK if outcome[0] == lib.KR_STOPPED else outcome[0])
