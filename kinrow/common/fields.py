"""Defines the types of settings in job files. Each reads the text that people write."""

import ast
import inspect
import sys
from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from kinrow.common import text
from kinrow.common.errors import InputError
from kinrow.common.sections import merge


@cache
def _attribute_docstrings(section: type) -> dict[str, str]:
    module = _parsed(section.__module__)
    body = next(
        node.body
        for node in module.body
        if isinstance(node, ast.ClassDef) and node.name == section.__name__
    )
    return {
        ast.unparse(field.target): " ".join(str(below.value.value).split())
        for field, below in pairwise(body)
        if isinstance(field, ast.AnnAssign)
        and isinstance(below, ast.Expr)
        and isinstance(below.value, ast.Constant)
    }


@cache
def _parsed(module: str) -> ast.Module:
    return ast.parse(inspect.getsource(sys.modules[module]))


class Settings(BaseModel):
    """A section of a job. A field's description is its line in `kinrow list`."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def descriptions(cls) -> dict[str, str]:
        """Returns each field's description, or else the docstring below it. Pydantic could read
        those as it makes each class, but that would be a quarter of a command's start-up."""
        found: dict[str, str] = {}
        for each in reversed(cls.__mro__[: cls.__mro__.index(Settings)]):
            found |= _attribute_docstrings(each)
        return {
            name: field.description or found.get(name, "")
            for name, field in cls.model_fields.items()
        }

    @model_validator(mode="before")
    @classmethod
    def _merge_sections(cls, given: Any) -> Any:
        """Merges the keys that are given for a section into that section's default here, so that
        setting one key changes no other. A section with no keys is as good as none."""
        if not isinstance(given, dict):
            return given
        merged = dict(given)
        for name, field in cls.model_fields.items():
            key, default = field.alias or name, field.default
            if isinstance(default, BaseModel) and isinstance(given.get(key) or {}, dict):
                own_defaults = default.model_dump(exclude_unset=True, by_alias=True)
                if given.get(key):
                    merged[key] = merge(own_defaults, given[key])
                else:
                    merged.pop(key, None)
        return merged


def _scalar(read: Callable[[Any], Any]) -> BeforeValidator:
    def checked(value: object) -> Any:
        if value is None:
            raise InputError("it has no value; give one, or leave the key out")
        if isinstance(value, dict | list):
            raise InputError("it takes a single value, not a list or further keys")
        return read(value)

    return BeforeValidator(checked)


def count(low: int, high: int) -> BeforeValidator:
    return _scalar(partial(text.whole, low=low, high=high))


def number(low: float, high: float) -> BeforeValidator:
    return _scalar(partial(text.real, low=low, high=high))


def choice(*names: str) -> BeforeValidator:
    return _scalar(partial(text.one_of, choices=names))


def _listed(value: object) -> object:
    return [] if value is None else [value] if isinstance(value, str | int) else value


def _options(value: object) -> object:
    """Joins a player's options into one line, if they are written as keys."""
    if isinstance(value, dict):
        return ",".join(f"{key}={item}" for key, item in value.items())
    return "" if value is None else value


ONE_OR_MORE = BeforeValidator(_listed)
Text = Annotated[str, _scalar(lambda value: str(value).strip())]
PlayerOptions = Annotated[
    str, _scalar(lambda value: "".join(str(value).lower().split())), BeforeValidator(_options)
]
Probability = Annotated[float, number(0, 1)]
Switch = Annotated[bool, _scalar(text.switch)]
Duration = Annotated[float, _scalar(text.duration)]
