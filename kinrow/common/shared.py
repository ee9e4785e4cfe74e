"""Says what is pickled when a value goes to a worker, and how often."""

from functools import cached_property
from typing import Any


class LocalCaches:
    """Leaves cached properties out of pickles and copies, so each process builds its own C
    handles."""

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }


class Shared(LocalCaches):
    """Marks a large value that never changes and that many tasks use, such as a model.

    A pool sends it to each worker once, however deep in a task's arguments it lies, and drops it
    after a list of tasks that does not use it, or at the end of the round.
    """
