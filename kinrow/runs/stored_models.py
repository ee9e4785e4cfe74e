"""Loads the models that `eval` scores. It only reads, so the run may be live."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from kinrow.common.errors import InputError
from kinrow.common.watcher import Watcher
from kinrow.models import files
from kinrow.models.base import Model
from kinrow.store.run_folder import RunFolder


class StoredModel(NamedTuple):
    path: Path
    round: int | None
    model: Model


def _stored(path: Path) -> StoredModel:
    saved = files.load(path)
    origin = saved.header.get("origin")
    return StoredModel(path, origin.get("round") if isinstance(origin, dict) else None, saved.model)


def stored_models(path: Path, every: int | None, watcher: Watcher) -> Iterator[StoredModel]:
    """A file's model or a run's best; with `every`, each Nth kept checkpoint and the newest."""
    folder = RunFolder(path)
    if members := folder.sweep_members():
        advice = f"give one of the sweep's folders, such as {members[0].path}"
        if not folder.latest_file.exists() and not folder.best_file.exists():
            raise InputError(f"{path} holds a sweep, and each of its runs has a model; {advice}")
        watcher.warn(f"{path} holds a sweep beside the run that is scored here; for that, {advice}")
    if every is None:
        yield _stored(files.model_path(path))
        return
    checkpoints = list(folder.checkpoints().values())
    if not checkpoints:
        raise InputError(f"--every needs a run directory with checkpoints, and {path} has none")
    found = False
    for checkpoint in dict.fromkeys([*checkpoints[every - 1 :: every], checkpoints[-1]]):
        try:
            stored = _stored(checkpoint)
        except InputError as error:
            if checkpoint.exists():  # otherwise the run has pruned it meanwhile
                watcher.warn(f"skipped: {error}")
            continue
        found = True
        yield stored
    if not found:
        raise InputError(f"none of those checkpoints of {path} could be read")
