"""What every run does around its rounds: it keeps its status and some games for the report."""

import contextlib
import json
from abc import ABC, abstractmethod
from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

from kinrow.batch.folder import Progress, RunFolder
from kinrow.batch.job import Job
from kinrow.batch.lock import RunLock
from kinrow.batch.observer import Observer
from kinrow.batch.status import RunStatus, read_status, write_status
from kinrow.batch.stopping import Stopped
from kinrow.core.disk import WriteError, write_text
from kinrow.core.errors import KinrowError
from kinrow.formats.record import Record
from kinrow.workers.tasks import Pool

_SAMPLES = 12


class Venue(NamedTuple):
    job: Job
    folder: RunFolder
    lock: RunLock
    pool: Pool
    observer: Observer


class Rounds(ABC):
    def __init__(self, venue: Venue) -> None:
        self._job, self._folder, self._lock, self._pool, self._observer = venue
        before = read_status(self._folder)
        self._progress = Progress(before.rounds, before.games, before.seconds, before.best_round)
        self._scores, self._standings = before.scores, before.standings

    @abstractmethod
    def _play(self) -> None:
        """Carries on from what the folder holds, to the end of the job."""

    def run(self) -> None:
        """Leaves the folder's status as finished, stopped or failed."""
        try:
            self._play()
            self._publish("finished")
        except Stopped as stop:
            self._publish("stopped", str(stop))
        except Exception as error:
            with contextlib.suppress(KinrowError):  # the disk may be full, or the lock lost
                self._publish("failed", str(error) or type(error).__name__)
            if isinstance(error, WriteError):
                raise KinrowError(
                    f"{error}. The run is safe up to round {self._progress.rounds}; "
                    "once that is mended, the same command carries on from there"
                ) from None
            raise

    def _spent(self, progress: Progress) -> float:
        return self._job.spent(progress.rounds, progress.games, progress.seconds)

    def _keep_samples(self, records: Iterable[Record]) -> None:
        samples: list[dict[str, Any]] = [
            {
                "names": r.names,
                "seed": r.seed,
                "moves": [t.move for t in r.turns],
                "winner": r.winner,
            }
            for r in islice(records, _SAMPLES)
        ]
        write_text(self._folder.samples_file, json.dumps(samples) + "\n")

    def _publish(self, state: str, reason: str | None = None, scored: bool = False) -> None:
        progress, spent = self._progress, min(self._spent(self._progress), 1.0)
        status = RunStatus(
            status=state,
            dir=str(self._folder.path),
            model=str(self._folder.best_file) if progress.best_round else None,
            rounds=progress.rounds,
            games=progress.games,
            seconds=progress.seconds,
            progress=spent,
            seconds_left=progress.seconds * (1 - spent) / spent if spent else None,
            best_round=progress.best_round,
            scores=self._scores,
            reason=reason,
            standings=self._standings,
        )
        self._lock.confirm()
        write_status(self._folder, status)
        if state == "running":
            self._observer.update(status, scored)
