"""Collects the registries of a package's modules, so that a new game or learner edits no list."""

import pkgutil
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from kinrow.common.errors import InputError


def discover(package: str, attribute: str) -> dict[str, Any]:
    """Merges the dictionaries named `attribute` in the modules of a package."""
    found: dict[str, Any] = {}
    for module in pkgutil.iter_modules(import_module(package).__path__):
        found |= getattr(import_module(f"{package}.{module.name}"), attribute, {})
    return found


def require_extra(extra: str, module: str) -> None:
    if find_spec(module) is None:
        raise InputError(f"this needs {module}; install kinrow with its extra, '.[{extra}]'")
