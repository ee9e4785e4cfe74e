"""Reads a clock for a whole game, written as engine matches write it: 40+0.4."""

import re
from typing import NamedTuple

from kinrow.common.errors import InputError, quoted
from kinrow.common.text import duration


class TimeControl(NamedTuple):
    seconds: float  # each side's time at the start
    increment: float = 0.0  # the seconds added after each move

    def __str__(self) -> str:
        return f"{self.seconds:.10g}+{self.increment:.10g}"


def time_control(value: object) -> TimeControl:
    """Reads 40+0.4, 5m+3s, 60 or a pair of numbers."""
    parts = [*map(str, value)] if isinstance(value, tuple | list) else str(value).split("+")
    if len(parts) == 2 and re.fullmatch(r"\s*(0+\.?0*|\.0+)\s*m?s?\s*", parts[1]):
        parts.pop()
    if not 1 <= len(parts) <= 2 or "/" in parts[0]:
        raise InputError(
            f"{quoted(value)} is not a time control; give the seconds for the whole game and then "
            "any increment, as in 40+0.4"
        )
    return TimeControl(*map(duration, parts))
