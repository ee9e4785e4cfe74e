"""Reads the arguments of `kinrow.run`, which may be of any type."""

import errno
import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from kinrow.common.errors import InputError, quoted


def path(value: Any) -> str:
    try:
        name = os.fsdecode(value)
        os.lstat(name)
    except (TypeError, ValueError):
        raise InputError(f"{quoted(value)} is not a path") from None
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            raise InputError(f"{quoted(value)} is too long for a path") from None
    return name


def address(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{quoted(value)} is not an address, such as 'tcp://head:8786'")
    return value


def _plain(value: object) -> object:
    """For the values that JSON has no form for."""
    if isinstance(value, np.ndarray | range):
        return np.asarray(value).tolist()
    return os.fsdecode(value) if isinstance(value, bytes | os.PathLike) else str(value)


def overrides(settings: object) -> list[str]:
    """As --set would give them."""
    if isinstance(settings, Mapping):
        try:
            return [
                f"{key}={json.dumps(value, default=_plain, ensure_ascii=False)}"
                for key, value in settings.items()
            ]
        except (TypeError, ValueError, RecursionError):
            pass
    example = "{'budget.rounds': 80}"
    raise InputError(f"{quoted(settings)} does not map dotted keys to values, as {example} does")
