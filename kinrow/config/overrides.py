"""Reads keys that no file gives: those of --set, of a sweep, and of a dictionary."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from kinrow.common.errors import InputError, quoted
from kinrow.config.document import Document, key_name, parse

MAX_SWEEP = 1000


def _plain(value: object) -> object:
    """Converts the values that JSON has no form for."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, np.ndarray | range):
        return np.asarray(value).tolist()
    return os.fsdecode(value) if isinstance(value, bytes | os.PathLike) else str(value)


def _as_text(value: object) -> str:
    return json.dumps(value, default=_plain, ensure_ascii=False)


def as_document(job: Mapping[str, object]) -> Document:
    """Reads a job that Python gives as a dictionary, just as its file would be read."""
    try:
        text = _as_text(job)
    except (TypeError, ValueError, RecursionError):
        raise InputError(f"job: {quoted(job)} is not a dictionary of a job's keys") from None
    return parse(text, "the job", numbered=False)


def as_overrides(settings: object) -> list[str]:
    """Turns a mapping from dotted keys to values into the words that --set would give."""
    if isinstance(settings, Mapping):
        try:
            return [f"{key}={_as_text(value)}" for key, value in settings.items()]
        except (TypeError, ValueError, RecursionError):
            pass
    example = "{'budget.rounds': 80}"
    raise InputError(f"{quoted(settings)} does not map dotted keys to values, as {example} does")


def with_overrides(document: Document, overrides: Sequence[str]) -> Document:
    for override in overrides:
        key, equals, value = override.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {quoted(override)}: write key=value, as in budget.rounds=80")
        place = f"--set {key.strip()}"
        if key_name(key) == "extends":
            raise InputError(f"{place}: only a job file can extend another")
        parsed = parse(value, place, numbered=False).data
        document = document.with_value(key, parsed, place)
    return document


def sweep_members(document: Document, sweep: dict[str, Any]) -> list[Document]:
    """Returns a job for each combination of values. The last key changes fastest."""
    for key, values in sweep.items():
        if not isinstance(values, list) or not values:
            problem = "a sweep maps each dotted key to a list, as in 'learner.woods: [4, 8]'"
            raise document.error(("sweep", key), problem)
        if key.partition(".")[0] in ("sweep", "name", "revision", "extends"):
            raise document.error(("sweep", key), "this key cannot be swept")
    if (runs := math.prod(map(len, sweep.values()))) > MAX_SWEEP:
        raise document.error(("sweep",), f"it makes {runs:,} runs; the limit is {MAX_SWEEP:,}")
    base, members = document.with_value("sweep", None, document.source), []
    whole_place = document.places.get(("sweep",), document.source)
    for values in product(*sweep.values()):
        member = base
        for key, value in zip(sweep, values, strict=True):
            place = document.places.get(("sweep", key), whole_place)
            member = member.with_value(key, value, place)
        members.append(member)
    return members
