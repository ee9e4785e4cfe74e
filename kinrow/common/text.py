"""Reads numbers, durations and lists of options as people write them, and writes them back."""

import errno
import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

from kinrow.common.errors import InputError, quoted, unknown

T = TypeVar("T")

_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_SWITCHES = {"on": True, "true": True, "yes": True, "1": True}
_SWITCHES |= {"off": False, "false": False, "no": False, "0": False}
MAX_SEED = 2**64 - 1
_MAX_SECONDS = 366 * 86400


def _decimal(value: object, wanted: str) -> Decimal:
    text = str(value).strip()
    if len(text) > 100 or not _NUMBER.fullmatch(text):
        raise InputError(f"{quoted(value)} is not {wanted}")
    return Decimal(text)


def whole(value: object, low: int = 0, high: int = MAX_SEED) -> int:
    """Reads a count such as 1000000, 1_000_000 or 1e6. A leading zero does not make it octal."""
    wanted = f"a whole number from {low:,} to {high:,}"
    number = _decimal(value, wanted)
    if not low <= number <= high or number != number.to_integral_value():
        raise InputError(f"{quoted(value)} is not {wanted}")
    return int(number)


def real(value: object, low: float, high: float) -> float:
    wanted = f"a number from {low:g} to {high:g}"
    number = float(_decimal(value, wanted))
    if not low <= number <= high:
        raise InputError(f"{quoted(value)} is not {wanted}")
    return number


def elo_range(value: object) -> tuple[float, float]:
    """Reads two Elo differences, given as `0,10` or as a pair of numbers."""
    given = value if isinstance(value, tuple | list) else str(value).split(",")
    ends = [real(end, -1000, 1000) for end in given]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError("give two Elo differences, the lower first, as in 0,10")
    return ends[0], ends[1]


def switch(value: object) -> bool:
    try:
        return _SWITCHES[str(value).strip().lower()]
    except KeyError:
        raise InputError(f"{quoted(value)} is neither on nor off") from None


def one_of(value: object, choices: tuple[str, ...]) -> str:
    name = str(value).strip().lower()
    if name not in choices:
        raise InputError(unknown("value", str(value), choices))
    return name


def duration(value: object) -> float:
    """Reads 100ms, 90m, 1h30m, 2:00:00, Slurm's 1-12:00:00 or a bare number, as seconds."""
    from pytimeparse2 import parse

    text = str(value).strip()
    if re.fullmatch(r"\d+:\d+", text):
        raise InputError(
            f"{quoted(value)} could be hours or minutes; write {text}:00 or 0:{text} for h:mm:ss"
        )
    seconds: Any = None
    if _NUMBER.fullmatch(text):
        seconds = float(text)
    elif len(text) <= 100 and not re.search(r"\d,\d", text):
        seconds = parse(re.sub(r"^(\d+)-(?=\d+:\d+:\d+$)", r"\1 days ", text))
    if seconds is None or not math.isfinite(seconds) or not 0 < seconds <= _MAX_SECONDS:
        raise InputError(
            f"{quoted(value)} is not a duration above 0 and up to a year, "
            "such as 100ms, 90m, 2h or 2:00:00"
        )
    return float(seconds)


def argument(name: str, read: Callable[..., T], *value_and_bounds: Any) -> T:
    """Reads a function's argument, and names it if it is wrong."""
    try:
        return read(*value_and_bounds)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def optional(name: str, read: Callable[..., T], value: Any, *bounds: Any) -> T | None:
    """Reads an argument as `argument` does, but lets None through."""
    return None if value is None else argument(name, read, value, *bounds)


def duration_text(seconds: float) -> str:
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """Writes a share as a percentage. Only a share of 1 is shown as 100%."""
    return f"{min(share, 0.999) if share < 1 else share:.1%}"


def move_time_text(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1000 * seconds:.1f} ms"


@dataclass(frozen=True)
class Option:
    read: Callable[[str], Any]
    help: str


def read_options(text: str, options: Mapping[str, Option], owner: str) -> dict[str, Any]:
    """Reads `key=value,...`. `owner` says whose options they are, for messages."""
    values: dict[str, Any] = {}
    for item in filter(str.strip, text.split(",")):
        written, equals, value = (part.strip() for part in item.partition("="))
        key = written.lower()
        if key not in options:
            raise InputError(f"{owner}: {unknown('option', written, options)}")
        if not equals:
            raise InputError(f"{owner}: option {key} needs a value, as in {key}=...")
        if key in values:
            raise InputError(f"{owner}: option {key} is given twice; keep one")
        values[key] = argument(f"{owner}: option {key}", options[key].read, value)
    return values


def one_line(text: str) -> str:
    """Replaces each run of spaces, line ends and control characters with one space."""
    if not text.isprintable():
        text = "".join(c if c.isprintable() else " " for c in text)
    return " ".join(text.split())


def path_text(value: Any) -> str:
    """Reads a path, which Python may give as text, as bytes or as a Path."""
    try:
        name = os.fsdecode(value)
        os.lstat(name)
    except (TypeError, ValueError):
        raise InputError(f"{quoted(value)} is not a path") from None
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            raise InputError(f"{quoted(value)} is too long for a path") from None
    return name
