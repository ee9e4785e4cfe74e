"""The run directory and its files."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kinrow.common.disk import PARTIAL, WriteError, replacing
from kinrow.common.json_text import from_json, to_json
from kinrow.store import migrate
from kinrow.store.manifest import Manifest

if TYPE_CHECKING:  # `status` starts sooner without NumPy
    from kinrow.stats.ladder import Ladder

EVENTS_SUFFIX = ".kinrow"  # tells a run's TensorBoard events from any other program's


@dataclass(frozen=True)
class Progress:
    rounds: int = 0
    games: int = 0
    seconds: float = 0.0
    best_round: int = 0
    best_score: float | None = None  # None until a round has been scored
    cpu_seconds: float = 0.0  # of all processes
    ratings: Ladder = ()
    search: dict[str, Any] | None = None  # the SearchSettings of the newest round's games, if known

    def times(self) -> dict[str, float]:
        """Returns the times as a line of metrics gives them."""
        return {"seconds": round(self.seconds, 3), "cpu_seconds": round(self.cpu_seconds, 3)}


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.manifest_file = path / "kinrow.json"
        self.job_file = path / "job.yaml"
        self.status_file = path / "status.json"
        self.metrics_file = path / "metrics.jsonl"
        self.best_file = path / "best.npz"
        self.latest_file = path / "latest.npz"
        self.checkpoint_folder = path / "checkpoints"
        self.journal_file = path / "games.journal"  # of a tournament
        self.notice_file = path / ".newer-recipe"
        self.samples_file = path / "samples.json"
        self.report_file = path / "report.html"

    def holds_run(self) -> bool:
        return self.manifest_file.exists() or migrate.holds_run_without_manifest(self.path)

    def has_saved_round(self) -> bool:
        return bool(self.checkpoints() or self.tournament_files()) and self.holds_run()

    def tournament_files(self) -> list[Path]:
        """Returns the files here that hold a tournament's games."""
        return [self.journal_file] * self.journal_file.exists() + migrate.tournament_files(
            self.path
        )

    def event_files(self) -> list[Path]:
        return sorted(self.path.glob(f"events.out.tfevents.*{EVENTS_SUFFIX}"))

    def manifest(self) -> Manifest | None:
        return Manifest.read(self.manifest_file)

    def checkpoints(self) -> dict[int, Path]:
        """Returns the checkpoints by round, oldest first."""
        names = (re.fullmatch(r"(\d+)\.npz", p.name) for p in self.checkpoint_folder.glob("*.npz"))
        return dict(sorted((int(n[1]), self.checkpoint_folder / n[0]) for n in names if n))

    def sweep_members(self) -> list[RunFolder]:
        """Returns the runs in this folder's numbered subfolders."""
        numbered = [path for path in self.path.glob("[0-9]*") if path.name.isdecimal()]
        folders = map(RunFolder, sorted(numbered, key=lambda path: int(path.name)))
        return [each for each in folders if each.manifest_file.exists() or each.job_file.exists()]

    def append_metrics(self, metrics: dict[str, Any]) -> None:
        try:
            with self.metrics_file.open("ab") as file:
                file.write(_line_of(metrics))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise WriteError(self.metrics_file, error) from error

    def revise_ratings(self, ratings: Ladder, *added: dict[str, Any]) -> None:
        """Gives the lines of metrics their ratings from a new fit, and adds lines in the same step.
        A round that was rated only as the end of a budget moves with the rating before it."""
        from kinrow.stats.ladder import Rating

        by_round, shift = {each.round: each for each in ratings}, 0.0
        with replacing(self.metrics_file) as revised:
            for line in self._metrics_lines():
                if b'"elo_interval"' in line and (row := _metrics_row(line)):
                    old = Rating.of_line(row)
                    if rating := by_round.get(old.round):
                        shift, row = rating.elo - old.elo, rating.revised(row)
                    else:
                        row |= old.at(old.elo + shift, old.low + shift, old.high + shift).fields()
                    revised.write(_line_of(row))
                else:
                    revised.write(line)
            revised.writelines(map(_line_of, added))

    def _metrics_lines(self) -> Iterator[bytes]:
        if self.metrics_file.exists():
            with self.metrics_file.open("rb") as lines:
                yield from lines

    def metrics(self) -> list[dict[str, Any]]:
        """Returns the lines that are whole."""
        rows = map(_metrics_row, self._metrics_lines())
        return [migrate.metrics_line(row) for row in rows if row]

    def last_metrics_round(self) -> int:
        return max((line["round"] for line in self.metrics()), default=0)

    def clear_partial_files(self) -> None:
        """Removes the temporary copies of the run's own files that a kill has left."""
        own = [path.name for path in vars(self).values() if path != self.path]
        leftovers = [path for name in own for path in self.path.glob(f".{name}.*{PARTIAL}")]
        for path in (*leftovers, *self.checkpoint_folder.glob(f".[0-9]*{PARTIAL}")):
            path.unlink(missing_ok=True)

    def truncate_metrics(self, rounds: int) -> dict[str, Any]:
        """Keeps the whole lines of rounds up to this one, and returns the last of them."""
        last: dict[str, Any] = {}
        if self.metrics_file.exists():
            with self.metrics_file.open("rb") as lines, replacing(self.metrics_file) as kept:
                for line in lines:
                    row = _metrics_row(line)
                    if row and row["round"] <= rounds and line.endswith(b"\n"):
                        kept.write(line)
                        last = row
        return last

    def samples_are_damaged(self) -> bool:
        try:
            from_json(self.samples_file.read_bytes())
        except (OSError, ValueError) as error:
            return isinstance(error, ValueError)
        return False


def _line_of(metrics: dict[str, Any]) -> bytes:
    return to_json(metrics).encode() + b"\n"


def _metrics_row(line: bytes) -> dict[str, Any] | None:
    with contextlib.suppress(ValueError, TypeError, KeyError):
        row: dict[str, Any] = from_json(line)
        if all(isinstance(row[key], int | float) for key in ("round", "games", "seconds")):
            return row
    return None
