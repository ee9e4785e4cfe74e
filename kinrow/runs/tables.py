"""Results and metrics as flat rows, which pandas and csv take as they are."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from kinrow.arena.statistics import MatchResult
from kinrow.common.errors import InputError
from kinrow.runs.status import RunStatus, differing_settings, run_folders

Row = dict[str, Any]

_ENDS = {"interval": ("low", "high"), "bounds": ("low", "high"), "move_seconds": ("a", "b")}


def _cells(name: str, value: object) -> Iterator[tuple[str, object]]:
    """Nested names are joined by dots. A list that is not a pair of ends is given as its text."""
    ends = next((ends for key, ends in _ENDS.items() if name.endswith(key)), None)
    if ends and isinstance(value, list | tuple):
        value = dict(zip(ends, value, strict=True))
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _cells(f"{name}.{key}" if name else str(key), inner)
    else:
        yield name, str(value) if isinstance(value, list | tuple) else value


def _run_rows(path: Path) -> Iterator[Row]:
    folders = run_folders(path)
    for folder, settings in zip(folders, differing_settings(folders), strict=True):
        for line in folder.metrics():
            yield dict(_cells("", {"run": str(folder.path), **settings, **line}))


def flat_rows(source: object) -> list[Row]:
    if isinstance(source, MatchResult):
        return [dict(_cells("", source.json_fields() | {"endings": len(source.endings)}))]
    if isinstance(source, RunStatus) and source.standings:
        return [dict(_cells("", standing)) for standing in asdict(source)["standings"]]
    if isinstance(source, RunStatus):
        return list(_run_rows(Path(source.dir)))
    if isinstance(source, str | os.PathLike):
        return list(_run_rows(Path(source).expanduser()))
    if isinstance(source, Iterable) and not isinstance(source, bytes | Mapping):
        return [row for each in source for row in flat_rows(each)]
    raise InputError(
        f"this {type(source).__name__} is not a match's result, a run, a run's folder or a list "
        "of them"
    )
