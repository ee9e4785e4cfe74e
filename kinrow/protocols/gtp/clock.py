"""Keeps one side's clock, under any of the time systems that GTP and its extensions have."""

import math
from dataclasses import dataclass

from kinrow.common.errors import InputError
from kinrow.common.text import real, whole
from kinrow.games.base import State
from kinrow.native.search import Clock
from kinrow.protocols.serving import time_share


def _seconds(word: str) -> float:
    return real(word, 0, 1e12)


@dataclass
class GtpClock:
    """A clock with main time, and then periods in which to play a number of stones."""

    left: float = math.inf
    period: float = 0
    period_stones: int = 0
    increment: float = 0
    counts_periods: bool = False  # whether time_left gives the periods left in place of stones
    stones: int = 0  # left to play in this period; 0 during main time

    @staticmethod
    def canadian(main: str, period: str, stones: str) -> "GtpClock":
        """Reads the arguments of time_settings."""
        seconds, each, count = _seconds(main), _seconds(period), whole(stones)
        if (each > 0 and not count) or not seconds + each:
            return GtpClock()
        clock = GtpClock(seconds, each, count * (each > 0))
        clock.spend(0)
        return clock

    @staticmethod
    def named(*words: str) -> "GtpClock":
        """Reads the arguments of kgs-time_settings or kata-time_settings."""
        match [word.lower() for word in words]:
            case ["none", *_]:
                return GtpClock()
            case ["absolute", main]:
                return GtpClock(_seconds(main))
            case ["canadian", main, period, stones]:
                return GtpClock.canadian(main, period, stones)
            case ["byoyomi", main, period, periods]:
                clock = GtpClock.canadian(main, period if whole(periods) else "0", "1")
                clock.counts_periods = True
                return clock
            case ["fischer", main, increment]:
                return GtpClock(_seconds(main), increment=_seconds(increment))
        raise InputError("it is not a time system")

    def set(self, seconds: str, stones: str) -> None:
        """Takes the arguments of time_left."""
        left, count = max(real(seconds, -1e12, 1e12), 0), whole(stones)
        self.left, self.stones = left, min(count, 1) if self.counts_periods else count

    def allowance(self, state: State) -> tuple[float, Clock | None]:
        """Returns the most seconds for the next move, or else a clock for the search to manage."""
        if self.stones:
            return self.left / self.stones, None
        if self.period_stones or self.left == math.inf:
            return time_share(self.left, state) + self.period / max(self.period_stones, 1), None
        return math.inf, Clock(self.left, self.increment)

    def spend(self, seconds: float) -> None:
        """Charges a move's time, in case the controller does not say how much is left."""
        self.left += self.increment - seconds
        if self.stones:
            self.stones -= 1
            if not self.stones:
                self.left, self.stones = self.period, self.period_stones
        elif self.left <= 0 and self.period_stones:
            self.left, self.stones = self.period + self.left, self.period_stones
