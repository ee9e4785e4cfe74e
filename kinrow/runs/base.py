"""The base of training and tournament runs: it writes their status and their sample games."""

import contextlib
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from kinrow.common.disk import WriteError, write_text
from kinrow.common.errors import KinrowError
from kinrow.common.json_text import from_json, to_json
from kinrow.common.watcher import Watcher
from kinrow.config.job import Job
from kinrow.formats.record import Record
from kinrow.runs.progress import ProgressLines
from kinrow.runs.stopping import Stopped
from kinrow.stats.ladder import Rating, Trend
from kinrow.store.events import EventFile
from kinrow.store.lock import FolderLock
from kinrow.store.manifest import Manifest
from kinrow.store.run_folder import Progress, RunFolder
from kinrow.store.status import RunStatus, read_status, write_status
from kinrow.workers.tasks import Pool

SAMPLE_GAMES = 12


def failure_reason(error: Exception) -> str:
    if isinstance(error, KinrowError):
        return str(error)
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _sample(record: Record) -> dict[str, Any]:
    moves = [turn.move for turn in record.turns]
    sample = {"names": record.names, "seed": record.seed, "moves": moves, "winner": record.winner}
    if start := record.start:
        board = [stone for _, stone in sorted(start.stones.items())]
        return sample | {"start": {"board": board, "to_move": start.to_move}}
    return sample


class RunContext(NamedTuple):
    job: Job
    manifest: Manifest
    folder: RunFolder
    lock: FolderLock
    pool: Pool
    watcher: Watcher
    is_in_sweep: bool = False


class Run(ABC):
    def __init__(self, context: RunContext) -> None:
        self._job, _, self._folder, self._lock, self._pool, self._watcher, _ = context
        self._is_in_sweep = context.is_in_sweep
        self.lines = ProgressLines(self._watcher)
        before = read_status(self._folder)
        totals = before.rounds, before.games, before.seconds
        self._progress = Progress(*totals, before.best_round, cpu_seconds=before.cpu_seconds)
        if before.elo is not None:  # the status keeps it if no checkpoint can be read
            rating = Rating.of_line(before.json_fields() | {"round": before.rounds})
            self._progress = replace(self._progress, ratings=(rating,))
        gain, interval = before.elo_per_doubling, before.elo_per_doubling_interval
        self._trend = Trend(gain, *interval) if gain is not None and interval else None
        self._scores, self._standings = before.scores, before.standings
        self.saved_work = False  # in this start
        self._clock_start = self._cpu_start = 0.0
        self._events: EventFile | None = None
        self._open_files = contextlib.ExitStack()

    @abstractmethod
    def _play(self) -> None:
        """Carries on from what the folder holds, to the end of the job."""

    def run(self) -> None:
        """Leaves the folder's status as finished, stopped or failed."""
        try:
            with self._open_files:
                self._play()
                if self._events:
                    self._events.rewrite()  # since the earlier ratings have been revised
            self._report_status("finished")
            self.saved_work = True
        except Stopped as stop:
            self._report_status("stopped", str(stop))
        except Exception as error:
            with contextlib.suppress(KinrowError):  # the disk may be full, or the lock lost
                self._report_status("failed", failure_reason(error))
            if isinstance(error, WriteError):
                raise KinrowError(
                    f"{error}. The run is safe up to round {self._progress.rounds}; "
                    "once that is fixed, the same command carries on from there"
                ) from None
            raise

    def _open_events(self) -> None:
        if self._job.tensorboard:
            self._events = EventFile(self._folder, self._progress)
            self._open_files.callback(self._events.close)

    def _publish(self, line: dict[str, Any]) -> None:
        """Passes on the line of metrics of a round that has been saved."""
        if self._events:
            self._events.add([line])
        whose = {"run": str(self._folder.path)} if self._is_in_sweep else {}
        self._watcher.round_ended(whose | from_json(to_json(line)))

    def _cpu_seconds(self) -> float:
        return time.process_time() + self._pool.worker_seconds

    def _start_clocks(self) -> None:
        """Starts the clocks from the totals that were saved."""
        self._clock_start = time.monotonic() - self._progress.seconds
        self._cpu_start = self._cpu_seconds() - self._progress.cpu_seconds

    def _timed(self, progress: Progress) -> Progress:
        seconds, cpu = time.monotonic() - self._clock_start, self._cpu_seconds() - self._cpu_start
        return replace(progress, seconds=seconds, cpu_seconds=cpu)

    def _advance(self, saved: Progress) -> None:
        self._progress, self.saved_work = saved, True

    def _save_samples(self, records: Iterable[Record]) -> None:
        samples = [*map(_sample, islice(records, SAMPLE_GAMES))]
        write_text(self._folder.samples_file, to_json(samples) + "\n")

    def _report_status(self, state: str, reason: str | None = None, scored: bool = False) -> None:
        progress, spent = self._progress, min(self._job.spent(self._progress), 1.0)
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
            cpu_seconds=progress.cpu_seconds,
            **(progress.ratings[-1].fields() if progress.ratings else {}),
            **(self._trend.fields() if self._trend else {}),
        )
        self._lock.confirm()
        write_status(self._folder, status)
        if state == "running":
            self.lines.update(status, progress.ratings[-1].round if progress.ratings else 0, scored)
