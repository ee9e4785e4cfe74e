"""Lets long work report to whoever started it, which is a command or a Python call."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any


class Watcher:
    """Receives the progress and the warnings of long work. This base class ignores them."""

    has_bar = False  # whether anyone sees what `show` is given
    longest_silence = 45.0  # seconds between a run's lines of progress, where there is no bar

    def tick(self, done: int, total: int) -> None:
        """Receives the count of finished tasks several times a second. Raising abandons them."""

    def show(self, share: float, text: str) -> None:
        """Receives the share of the work that is done, and a line that describes it."""

    def round_ended(self, metrics: dict[str, Any]) -> None:
        """Receives each line of a run's metrics, once its round is safe on disk."""

    def note(self, message: str) -> None:
        """Receives information that --quiet hides."""

    def warn(self, message: str) -> None:
        """Receives a problem that does not end the work."""

    def interruptible(self, allowed: bool = True) -> AbstractContextManager[None]:
        """Returns a context in which a signal may end the work at once, or with False must wait.
        After the first such context, signals wait outside them too, so that results are whole."""
        return nullcontext()


class LoggingWatcher(Watcher):
    """Sends warnings to the logger `kinrow`, and notes too, at the level INFO. The Python API uses
    it."""

    def __init__(self, on_round: Callable[[dict[str, Any]], object] | None = None) -> None:
        self._on_round = on_round

    def round_ended(self, metrics: dict[str, Any]) -> None:
        if self._on_round:
            self._on_round(metrics)

    def note(self, message: str) -> None:
        logging.getLogger("kinrow").info(message)

    def warn(self, message: str) -> None:
        logging.getLogger("kinrow").warning(message)
