"""Lets a signal end a command in mid-search, but not while it scores or writes its results."""

import contextlib
import math
import time
from collections.abc import Iterator
from types import FrameType

from kinrow.runs.stopping import Stopped, Stopper

_REPEAT_SECONDS = 1.0  # a signal that comes sooner after the first is a copy, as `timeout` sends


class Interrupts(Stopper):
    """A signal raises KeyboardInterrupt inside `allowed()`, and elsewhere waits for the next such
    block. A second signal raises anywhere, which ends a write that is stuck.

    On leaving, the KeyboardInterrupt becomes an error with that signal's exit status.
    """

    def __init__(self) -> None:
        super().__init__()
        self._allowed = False
        self._first_at = math.inf

    def __exit__(self, *exception: object) -> None:
        super().__exit__(*exception)
        if self.signal and isinstance(exception[1], KeyboardInterrupt | BrokenPipeError):
            try:
                self.check()
            except Stopped as stop:
                raise Stopped(f"stopped by {stop}", stop.exit_status) from None

    def _note(self, number: int, frame: FrameType | None) -> None:
        is_first, now = not self.signal, time.monotonic()
        super()._note(number, frame)
        self._first_at = min(self._first_at, now)
        if self._allowed if is_first else now - self._first_at > _REPEAT_SECONDS:
            raise KeyboardInterrupt

    def _raise_if_due(self) -> None:
        if self._allowed and self.signal:
            raise KeyboardInterrupt

    @contextlib.contextmanager
    def allowed(self, allowed: bool = True) -> Iterator[None]:
        before, self._allowed = self._allowed, allowed
        try:
            self._raise_if_due()
            yield
        finally:
            self._allowed = before
        self._raise_if_due()
