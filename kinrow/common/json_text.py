"""Reads and writes strict JSON. Python's own module writes NaN and Infinity, which are not JSON."""

import json
from typing import Any


def from_json(text: str | bytes) -> Any:
    """Parses JSON, and reads NaN and the infinities as null."""
    return json.loads(text, parse_constant=lambda name: None)


def to_json(value: object, indent: int | None = None) -> str:
    """Writes JSON, with NaN and the infinities as null."""
    try:
        return json.dumps(value, indent=indent, allow_nan=False)
    except ValueError:
        return json.dumps(from_json(json.dumps(value)), indent=indent)
