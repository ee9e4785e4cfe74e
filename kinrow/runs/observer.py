"""Callbacks for a run's progress."""

import logging

from kinrow.runs.status import RunStatus
from kinrow.workers.tasks import Watcher


class Observer(Watcher):
    """Receives a run's progress. The default ignores everything."""

    def note(self, message: str) -> None:
        """Information that --quiet hides."""

    def update(self, status: RunStatus, scored: bool) -> None:
        """The status before the first round, and after each."""


class WarningObserver(Observer):
    def warn(self, message: str) -> None:
        logging.getLogger("kinrow").warning(message)
