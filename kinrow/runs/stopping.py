"""When a run must stop early: a signal, its own time limit, or the end of a Slurm job.

Every finished round is already on disk, so stopping only abandons the round or the scoring in
progress.
"""

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, Self

from kinrow.common.errors import KinrowError
from kinrow.common.watcher import Watcher

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGUSR2, signal.SIGHUP)
_SLURM_MARGIN = 30.0  # seconds


class Stopped(KinrowError):
    def __init__(self, reason: str, exit_status: int) -> None:
        super().__init__(reason)
        self.exit_status = exit_status


def _slurm_seconds_left() -> float:
    """Returns the time left, less a margin that shrinks in a short job so that some work gets done.

    An end in the past was inherited from another job, or the job has been given more time.
    """
    end = os.environ.get("SLURM_JOB_END_TIME", "")
    left = float(end) - time.time() if end.isdecimal() else 0
    return left - min(_SLURM_MARGIN, left / 4) if left > 0 else math.inf


class Stopper:
    """Catches signals while it is entered in the main thread, for `check` to act on."""

    def __init__(self, max_time: float | None = None) -> None:
        self.signal: signal.Signals | None = None
        self.stopped: Stopped | None = None
        self.saved_work = False  # whether any run has, since this was made
        self.is_shared = False  # with other processes, so that `saved_work` is not the whole story
        self._own_deadline = time.monotonic() + (max_time or math.inf)
        self._slurm_deadline = time.monotonic() + _slurm_seconds_left()
        self._is_abrupt = False
        self._handlers: dict[signal.Signals, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                    self._handlers[number] = signal.signal(number, self._note)
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def _note(self, number: int, frame: FrameType | None) -> None:
        self.signal = self.signal or signal.Signals(number)
        if self._is_abrupt and number == signal.SIGINT:
            raise KeyboardInterrupt

    @contextmanager
    def abruptly(self) -> Iterator[None]:
        """Lets Ctrl-C raise as usual, around work that saves nothing and may run a user's code."""
        self._is_abrupt = True
        try:
            yield
        finally:
            self._is_abrupt = False

    def warn_if_nothing_saved(self, folder: object, watcher: Watcher) -> None:
        if self.stopped and not self.saved_work:
            watcher.warn(
                f"this start saved nothing: {folder} was stopped ({self.stopped}) before it "
                "could finish a round or a scoring. Give it more time, or make those shorter"
            )

    def check(self) -> None:
        if self.signal == signal.SIGINT:
            self.stopped = Stopped("Ctrl-C", 130)
        elif self.signal:
            self.stopped = Stopped(f"signal {self.signal.name.removeprefix('SIG')}", 75)
        elif time.monotonic() >= self._own_deadline:
            self.stopped = Stopped("--max-time was reached", 0)
        elif time.monotonic() >= self._slurm_deadline:
            self.stopped = Stopped("the Slurm job is about to end", 75)
        if self.stopped:
            raise self.stopped


class StoppingWatcher(Watcher):
    """Abandons a pool's tasks when the stopper says so, and passes their warnings on."""

    def __init__(self, stopper: Stopper, watcher: Watcher) -> None:
        self._stopper = stopper
        self._watcher = watcher
        self.on_tick: Callable[[int, int], None] = lambda done, total: None

    def tick(self, done: int, total: int) -> None:
        self._stopper.check()
        self.on_tick(done, total)
        self._watcher.tick(done, total)

    def warn(self, message: str) -> None:
        self._watcher.warn(message)
