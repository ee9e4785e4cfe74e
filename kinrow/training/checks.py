"""How a learner says that a setting is wrong, or that it has no effect."""

from typing import NamedTuple

from kinrow.common.fields import Settings


class Unused(NamedTuple):
    """A setting, or a section of them, that the learner will not read. Keys are dotted."""

    key: str
    condition: str  # completes "it has no effect ..."
    switch: str | None = None  # the setting that turns it off, if one does


def unused_with(switch: str, value: object, *keys: str) -> list[Unused]:
    return [Unused(key, f"with {switch}: {value}", switch) for key in keys]


def changed_keys(settings: Settings, dotted: str) -> list[str]:
    """The settings at or under this key that are not at their defaults.

    A section has two defaults: its parent's, and its own for when the job gives part of it.
    """
    value, defaults = settings, [type(settings)()]
    for name in dotted.split("."):
        value, defaults = getattr(value, name), [getattr(each, name) for each in defaults]
        if isinstance(value, Settings):
            defaults.append(type(value)())
    if isinstance(value, Settings):
        names = type(value).model_fields
        return [key for name in names for key in changed_keys(settings, f"{dotted}.{name}")]
    return [] if value in defaults else [dotted]
