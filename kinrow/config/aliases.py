"""The older names of a job's keys, which stay accepted wherever a key can be written."""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from kinrow.common.fields import Alias, Settings
from kinrow.config.document import Document, Key

Aliases = Mapping[Key, str]  # from a key under its older name to its current name


def aliases_of(section: type[Settings], at: Key) -> Iterator[tuple[Key, str]]:
    """For a section that stands at this key, and the sections inside it."""
    for name, field in section.model_fields.items():
        yield from (((*at, each.name), name) for each in field.metadata if isinstance(each, Alias))
        if isinstance(field.annotation, type) and issubclass(field.annotation, Settings):
            yield from aliases_of(field.annotation, (*at, name))


def _section_of(data: Any, key: Key) -> dict[Any, Any]:
    """The section that would hold the key; an empty one if there is none."""
    for name in key[:-1]:
        data = data.get(name) if isinstance(data, dict) else None
    return data if isinstance(data, dict) else {}


def with_current_names(document: Document, aliases: Aliases) -> Document:
    """Messages about a renamed key still give its line, and the name that was written."""
    data, places, written = copy.deepcopy(document.data), {**document.places}, {**document.written}
    for old, name in aliases.items():
        section, new = _section_of(data, old), (*old[:-1], name)
        if old[-1] not in section:
            continue
        value = section.pop(old[-1])
        # `check --json` prints both names, and what it prints is a job.
        if name in section and not (document.is_json and section[name] == value):
            raise document.error(old, f"it is an older name of {name}, given too; keep one")
        section[name], written[new] = value, str(old[-1])
        places |= {(*new, *k[len(old) :]): at for k, at in places.items() if k[: len(old)] == old}
    return replace(document, data=data, places=places, written=written)


def with_both_names(data: dict[str, Any], aliases: Aliases) -> dict[str, Any]:
    """A job's keys for programs, which may know a key by either name."""
    data = copy.deepcopy(data)
    for old, name in aliases.items():
        if name in (section := _section_of(data, old)):
            section[old[-1]] = section[name]
    return data


def synonyms(aliases: Aliases) -> dict[str, str]:
    """From each dotted key that has two names to the other."""
    pairs = [
        (".".join(map(str, old)), ".".join(map(str, (*old[:-1], name))))
        for old, name in aliases.items()
    ]
    return dict(pairs) | {new: old for old, new in pairs}
