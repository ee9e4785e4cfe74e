"""What a learner needs from outside its own settings. The runner reads the files for it."""

from collections.abc import Iterable
from typing import Protocol

from kinrow.formats.record import Record
from kinrow.models.base import Arrays, Model
from kinrow.players.player import Player

DEFAULT_CORES = 2  # the number of cores that a learner's settings are written for


class Inputs(Protocol):
    """Resolves the names in a learner's settings, and raises InputError for one that is wrong."""

    cores: int  # the job's `cores`, which is independent of the number of workers

    def player(self, name: str) -> Player:
        """Returns a built-in player or a stored model, with its options."""

    def records(self, name: str) -> Iterable[Record]:
        """Reads the games in a file."""

    def checkpoint(self, name: str) -> tuple[Model, Arrays]:
        """Reads the model and the learner's state from a checkpoint, or from a run's newest."""
