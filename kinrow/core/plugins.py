"""Finds what a package's modules offer, so that adding a game or a learner edits no list."""

import pkgutil
from importlib import import_module
from typing import Any


def offered(package: str, attribute: str) -> dict[str, Any]:
    """The union of the dictionaries named `attribute` in the modules of a package."""
    found: dict[str, Any] = {}
    for module in pkgutil.iter_modules(import_module(package).__path__):
        found |= getattr(import_module(f"{package}.{module.name}"), attribute, {})
    return found
