"""The run directory: its files, the order in which a round is saved, and recovery.

A round's checkpoint is written last, so it alone says that the round is done. Whatever else a kill
left of an unfinished round is cut off or written again, the same, when the round is replayed.
"""

import contextlib
import json
import os
import re
from dataclasses import asdict, dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from kinrow.batch.document import read_document
from kinrow.batch.job import Job, read_job
from kinrow.core.disk import PARTIAL, WriteError, replacing
from kinrow.core.errors import InputError, KinrowError
from kinrow.learners.base import Learner
from kinrow.models import files
from kinrow.workers.tasks import Watcher

NEWEST_KEPT = 3


@dataclass(frozen=True)
class Progress:
    rounds: int = 0
    games: int = 0
    seconds: float = 0.0
    best_round: int = 0
    best_score: float | None = None  # None until a round has been scored


def kept_rounds(rounds: list[int], keep: int, best: int) -> set[int]:
    """The newest three, the best, and the multiples of the least power of two that has no more
    than `keep` multiples so far."""
    stride = 1
    while max(rounds) // stride > keep:
        stride *= 2
    return {n for n in rounds if n % stride == 0 or n == best} | set(sorted(rounds)[-NEWEST_KEPT:])


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.job_file = path / "job.yaml"
        self.status_file = path / "status.json"
        self.metrics_file = path / "metrics.jsonl"
        self.best_file = path / "best.npz"
        self.latest_file = path / "latest.npz"
        self.checkpoint_folder = path / "checkpoints"
        self.results_file = path / "results.npz"
        self.samples_file = path / "samples.json"
        self.report_file = path / "report.html"

    def results(self) -> list[Path]:
        """What exists of the run, apart from its job."""
        paths = [self.status_file, self.checkpoint_folder, self.metrics_file, self.results_file]
        return [path for path in (*paths, self.best_file, self.latest_file) if path.exists()]

    def job(self) -> Job:
        return read_job(read_document(self.job_file))

    def checkpoints(self) -> dict[int, Path]:
        """By round, oldest first."""
        names = (re.fullmatch(r"(\d+)\.npz", p.name) for p in self.checkpoint_folder.glob("*.npz"))
        return dict(sorted((int(n[1]), self.checkpoint_folder / n[0]) for n in names if n))

    def set_aside(self) -> Path:
        """Moves the run to a new folder beside this one."""
        here = self.path.resolve()
        names = (here.with_name(f"{here.name}.old-{number}") for number in count(1))
        aside = next(name for name in names if not name.exists())
        try:
            aside.mkdir()
            for path in (*self.results(), self.samples_file, self.report_file, self.job_file):
                with contextlib.suppress(FileNotFoundError):
                    path.rename(aside / path.name)
        except OSError as error:
            raise WriteError(aside, error) from None
        return aside

    def add_metrics(self, metrics: dict[str, Any]) -> None:
        try:
            with self.metrics_file.open("ab") as file:
                file.write(json.dumps(metrics).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise WriteError(self.metrics_file, error) from error

    def metrics(self) -> list[dict[str, Any]]:
        """The lines that are whole."""
        rows = []
        for line in (
            self.metrics_file.read_bytes().splitlines() if self.metrics_file.exists() else ()
        ):
            with contextlib.suppress(ValueError, TypeError, AttributeError):
                if (row := json.loads(line)).keys() >= {"round", "games", "seconds"}:
                    rows.append(row)
        return rows

    def clear_partial_files(self) -> None:
        for folder in (self.path, self.checkpoint_folder):
            for leftover in folder.glob(f".*{PARTIAL}"):
                leftover.unlink(missing_ok=True)

    def save_round(
        self,
        learner: Learner[Any],
        progress: Progress,
        origin: dict[str, Any],
        metrics: dict[str, Any],
    ) -> None:
        model = learner.model()
        try:
            self.checkpoint_folder.mkdir(exist_ok=True)
        except OSError as error:
            raise WriteError(self.checkpoint_folder, error) from error
        self.add_metrics(metrics)
        if progress.best_round == progress.rounds:
            files.save(self.best_file, model, {"origin": origin})
        files.save(self.latest_file, model, {"origin": origin})
        checkpoint = self.checkpoint_folder / f"{progress.rounds:06}.npz"
        header = {"origin": origin, "progress": asdict(progress)}
        files.save(checkpoint, model, header, learner.state())

    def thin(self, keep: int, progress: Progress) -> None:
        checkpoints = self.checkpoints()
        for number in checkpoints.keys() - kept_rounds([*checkpoints], keep, progress.best_round):
            with contextlib.suppress(OSError):
                checkpoints[number].unlink()

    def resume(self, learner: Learner[Any], watcher: Watcher) -> Progress:
        """Restores the newest checkpoint that is whole, and brings the other files into line."""
        self.clear_partial_files()
        checkpoints, damaged = self.checkpoints(), []
        for path in reversed(checkpoints.values()):
            try:
                saved, progress = _restore(path, learner)
            except files.DamagedFileError as error:
                watcher.warn(f"checkpoint {path} is damaged ({error.fault}); trying the one before")
                damaged.append(path)
                continue
            for path in damaged:
                path.replace(path.with_suffix(".damaged"))
            self.cut_metrics(progress.rounds)
            files.save(self.latest_file, saved.model, {"origin": saved.header.get("origin")})
            return self._mend_best(saved, progress, watcher)
        if damaged or self._saved_round(self.latest_file) > 1:
            raise KinrowError(
                f"{self.path} has no whole checkpoint to carry on from. Its models are untouched; "
                "--restart sets them aside and starts again"
            )
        self.cut_metrics(0)
        return Progress()

    @staticmethod
    def _saved_round(path: Path) -> int:
        try:
            return int(files.load(path).header["origin"]["round"])
        except (InputError, KeyError, TypeError, ValueError):
            return 0

    def _mend_best(self, newest: files.Saved, progress: Progress, watcher: Watcher) -> Progress:
        if self._saved_round(self.best_file) == progress.best_round:
            return progress
        try:
            best = files.load(self.checkpoints()[progress.best_round])
        except (InputError, KeyError):
            watcher.warn(f"the best model, of round {progress.best_round}, is lost or damaged")
            best, progress = newest, replace(progress, best_round=progress.rounds, best_score=None)
        files.save(self.best_file, best.model, {"origin": best.header.get("origin")})
        return progress

    def cut_metrics(self, rounds: int) -> None:
        """Keeps the whole lines of rounds up to this one."""
        if not self.metrics_file.exists():
            return
        with self.metrics_file.open("rb") as lines, replacing(self.metrics_file) as kept:
            for line in lines:
                with contextlib.suppress(ValueError, KeyError, TypeError):
                    if line.endswith(b"\n") and json.loads(line)["round"] <= rounds:
                        kept.write(line)


def _restore(path: Path, learner: Learner[Any]) -> tuple[files.Saved, Progress]:
    saved = files.load(path, with_state=True)
    try:
        progress = Progress(**saved.header["progress"])
        if saved.model.game != learner.game:
            raise InputError(f"it is for {saved.model.game}")
        learner.restore(saved.model, saved.state)
    except (InputError, KeyError, TypeError) as error:
        raise files.DamagedFileError(path, f"it holds no state for this job: {error}") from None
    return saved, progress
