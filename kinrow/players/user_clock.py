"""A user's `choose` is told its clock only if it asks for it."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from kinrow.native.search import Clock


def told_of(clock: Clock | None, choose: Callable[..., Any]) -> Callable[..., Any]:
    asks = clock and "clock" in inspect.signature(choose).parameters
    return partial(choose, clock=clock) if asks else choose
