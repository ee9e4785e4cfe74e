"""Who hears how a run is going."""

import logging

from kinrow.batch.status import RunStatus
from kinrow.workers.tasks import Watcher


class Observer(Watcher):
    """Hears how a run is going. The default ignores everything."""

    def note(self, message: str) -> None:
        """Something ordinary that is worth a line."""

    def update(self, status: RunStatus, scored: bool) -> None:
        """The status before the first round, and after each."""


class WarningObserver(Observer):
    def warn(self, message: str) -> None:
        logging.getLogger("kinrow").warning(message)
