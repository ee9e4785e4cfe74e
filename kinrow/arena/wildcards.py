"""Expands wildcards, as in checkpoints/*.npz, in a list of players."""

import glob
import os
import re
from pathlib import Path

from kinrow.players.names import engine_protocol
from kinrow.players.user import is_user_name


def _split(name: str) -> tuple[str, str]:
    """Returns the path, and any options with their colon."""
    path, colon, options = name.rpartition(":")
    return (path, colon + options) if colon and "=" in options else (name, "")


def has_wildcards(name: str) -> bool:
    """Tells whether a name is a path with wildcards, and not a file that has such characters."""
    path = os.path.expanduser(_split(name)[0])  # noqa: PTH111 (never raises)
    is_path = not (engine_protocol(name) or is_user_name(name) or "\0" in name)
    return is_path and bool(re.search(r"[*?[]", path)) and not os.access(path, os.F_OK)


def _by_numbers(path: str) -> list[str | int]:
    """Returns a key that sorts round 2 before round 10."""
    parts = re.split(r"([0-9]+)", path)
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _models_matching(name: str) -> list[str]:
    """Returns model files and runs. Whatever else matches is passed over."""
    pattern, options = _split(name)
    found = glob.glob(os.path.expanduser(pattern))  # noqa: PTH111, PTH207
    models = [path for path in found if path.endswith(".npz") or Path(path, "best.npz").exists()]
    return [path + options for path in sorted(models, key=_by_numbers)]


def expand_wildcards(names: list[str]) -> list[str]:
    """Leaves out a model that is listed already. A name that matches nothing stays as it is."""
    expanded: list[str] = []
    for name in names:
        if has_wildcards(name) and (models := _models_matching(name)):
            listed = {*map(os.path.normpath, (*names, *expanded))}
            expanded += [model for model in models if os.path.normpath(model) not in listed]
        else:
            expanded.append(name)
    return expanded
