"""Scores stored models: one, or a run's checkpoints. It only reads, so the run may be live."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from kinrow.batch.folder import RunFolder
from kinrow.core.errors import InputError
from kinrow.models import files
from kinrow.models.base import Model
from kinrow.workers.tasks import Watcher


class Stored(NamedTuple):
    path: Path
    round: int | None
    model: Model


def _stored(path: Path) -> Stored:
    saved = files.load(path)
    origin = saved.header.get("origin")
    return Stored(path, origin.get("round") if isinstance(origin, dict) else None, saved.model)


def stored_models(path: Path, every: int | None, watcher: Watcher) -> Iterator[Stored]:
    """A file's model or a run's best; with `every`, each Nth kept checkpoint and the newest."""
    if every is None:
        yield _stored(files.model_path(path))
        return
    checkpoints = list(RunFolder(path).checkpoints().values())
    if not checkpoints:
        raise InputError(f"--every needs a run directory with checkpoints, and {path} has none")
    found = False
    for checkpoint in dict.fromkeys([*checkpoints[every - 1 :: every], checkpoints[-1]]):
        try:
            stored = _stored(checkpoint)
        except InputError as error:
            if checkpoint.exists():  # otherwise the run has thinned it out meanwhile
                watcher.warn(f"skipped: {error}")
            continue
        found = True
        yield stored
    if not found:
        raise InputError(f"none of those checkpoints of {path} could be read")
