"""A run's state, as `run` returns it and `status` reads it from outside."""

import contextlib
import os
import socket
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from kinrow.common.disk import write_text
from kinrow.common.errors import InputError
from kinrow.common.json_text import from_json, to_json
from kinrow.common.results import Result, Row, flatten, omitted_if_none
from kinrow.store.lock import holder_state
from kinrow.store.run_folder import RunFolder

_GONE = "its process has gone"


@dataclass(frozen=True)
class RunStatus(Result):
    status: str  # running, suspended, stopped, finished or failed
    dir: str
    model: str | None  # the best so far; None before the first round
    rounds: int = 0
    games: int = 0
    seconds: float = 0.0
    progress: float = 0.0  # the share of the budget that is spent
    seconds_left: float | None = None
    best_round: int = 0
    # By opponent: the latest round that was scored, or once finished the best model on fresh seeds.
    scores: dict[str, dict[str, Any]] = field(default_factory=dict)
    reason: str | None = None  # why it stopped or failed
    standings: list[dict[str, Any]] = field(default_factory=list)  # of a tournament, the best first
    cpu_seconds: float = 0.0  # of all processes
    # Of the latest round that was rated, against the run's first model.
    elo: float | None = None
    elo_interval: list[float] | None = None
    # What the run now gains each time that its rounds double, once enough of them are rated.
    elo_per_doubling: float | None = None
    elo_per_doubling_interval: list[float] | None = None
    stopped_gaining: bool = False
    settings: dict[str, Any] | None = omitted_if_none()  # in which a sweep's runs differ

    def row(self) -> Row:
        return flatten({"dir": self.dir, "settings": self.settings or {}} | self.json_fields())

    def __fspath__(self) -> str:
        """Lets a run's result stand wherever the path of its folder can."""
        return self.dir


def write_status(folder: RunFolder, status: RunStatus) -> None:
    owner = {"host": socket.gethostname(), "pid": os.getpid()}
    write_text(folder.status_file, to_json(status.json_fields() | owner, indent=1) + "\n")


def _from_saved_rounds(folder: RunFolder) -> RunStatus:
    """Stands in for a status file that is missing or damaged."""
    from kinrow.models import files  # late, since it imports NumPy

    for path in reversed(folder.checkpoints().values()):
        with contextlib.suppress(InputError, KeyError, TypeError):
            saved = files.read_header(path)["progress"]
            return RunStatus("stopped", "", None, saved["rounds"], saved["games"], saved["seconds"])
    for line in folder.metrics()[-1:] if folder.has_saved_round() else ():
        return RunStatus("stopped", "", None, line["round"], line["games"], line["seconds"])
    return RunStatus("stopped", "", None)


def _recorded(folder: RunFolder) -> tuple[RunStatus, str | None]:
    """Returns the status on file, and the state of its writer if that still has the run."""
    try:
        saved = from_json(folder.status_file.read_bytes())
        status = RunStatus(**{f.name: saved[f.name] for f in fields(RunStatus) if f.name in saved})
        return status, holder_state(folder.path, saved["host"], saved["pid"])
    except (OSError, ValueError, KeyError, TypeError):
        return _from_saved_rounds(folder), None


def read_status(folder: RunFolder) -> RunStatus:
    status, held = _recorded(folder)
    if status.status == "running" and not held:
        status, held = _recorded(folder)  # it may have ended properly between the two looks
    if status.status == "running":
        status = replace(status, status=held or "stopped", reason=None if held else _GONE)
    model = str(folder.best_file) if folder.best_file.exists() else None
    return replace(status, dir=str(folder.path), model=model)


def run_folders(path: Path) -> list[RunFolder]:
    """Returns the run in a folder, and then the runs of any sweep in it."""
    folder = RunFolder(path)
    folders = [folder] * folder.holds_run() + folder.sweep_members()
    if not (folders or folder.job_file.is_file()):
        fault = "it has no job.yaml" if path.is_dir() else "there is no such folder"
        raise InputError(f"{path} is not a run or a sweep: {fault}. Give a folder that `run` wrote")
    return folders or [folder]
