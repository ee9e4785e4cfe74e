"""Turns results and metrics into flat rows, which pandas and csv take as they are."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from kinrow.common.errors import InputError
from kinrow.common.results import Result, Row, flatten
from kinrow.config.job_files import differing_settings
from kinrow.store.status import RunStatus, run_folders


def _run_rows(path: Path) -> Iterator[Row]:
    folders = run_folders(path)
    for folder, settings in zip(folders, differing_settings(folders), strict=True):
        for line in folder.metrics():
            yield flatten({"run": str(folder.path), "settings": settings, **line})


def flat_rows(source: object) -> list[Row]:
    """Does the work of `kinrow.table`."""
    if isinstance(source, RunStatus) and source.standings:
        return list(map(flatten, source.standings))
    if isinstance(source, RunStatus):
        return list(_run_rows(Path(source.dir)))
    if isinstance(source, Result):
        return [source.row()]
    if isinstance(source, str | os.PathLike):
        return list(_run_rows(Path(source).expanduser()))
    if isinstance(source, Iterable) and not isinstance(source, bytes | Mapping):
        return [row for each in source for row in flat_rows(each)]
    raise InputError(
        f"this {type(source).__name__} is not a result, a run, a run's folder or a list of them"
    )
