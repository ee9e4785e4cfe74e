"""Mends the objects that another thread may be using when the process forks.

A child has only the thread that forked, so a lock that any other held would never be released.
"""

import os
from typing import Protocol
from weakref import WeakSet


class Forkable(Protocol):
    def after_fork(self) -> None: ...


FORKABLE: WeakSet[Forkable] = WeakSet()  # add an object, and each child calls its `after_fork`


def _mend_all() -> None:
    for each in list(FORKABLE):
        each.after_fork()


os.register_at_fork(after_in_child=_mend_all)
