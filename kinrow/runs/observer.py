"""Callbacks for a run's progress."""

import logging

from kinrow.common.watcher import Watcher
from kinrow.runs.status import RunStatus


class Observer(Watcher):
    """Receives a run's progress. The default ignores everything."""

    def update(self, status: RunStatus, scored: bool) -> None:
        """The status before the first round, and after each."""


class WarningObserver(Observer):
    def warn(self, message: str) -> None:
        logging.getLogger("kinrow").warning(message)
