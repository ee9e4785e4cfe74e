"""Flattens and merges nested dictionaries. Dots name their keys, as in learner.self_play.games."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any


def dotted(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yields each value that is not itself a section, with its dotted key."""
    for name, value in section.items():
        if isinstance(value, dict):
            yield from dotted(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def varied_keys(flat: Sequence[Mapping[str, Any]]) -> list[str]:
    """Returns the keys whose values are not the same in all. A missing key counts as None."""
    keys = dict.fromkeys(key for each in flat for key in each)
    return [key for key in keys if any(each.get(key) != flat[0].get(key) for each in flat)]


def merge(base: Any, changes: Any) -> Any:
    """Merges two sections key by key. Any other value replaces the base, and so does a section of
    another `kind`, whose keys mean other things."""
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    if len({str(each["kind"]).strip().lower() for each in (base, changes) if "kind" in each}) > 1:
        return changes
    return base | {key: merge(base.get(key), value) for key, value in changes.items()}
