"""What a learner needs beside its own settings. The runner reads it, and the learner asks."""

from collections.abc import Iterable
from typing import Protocol

from kinrow.formats.record import Record
from kinrow.models.base import Arrays, Model
from kinrow.players.player import Player

DEFAULT_CORES = 2  # a learner's settings are written for so many


class Inputs(Protocol):
    """Each method raises InputError for a name that it cannot resolve."""

    cores: int  # that the recipe is cut for; never the number of workers

    def player(self, name: str) -> Player:
        """A built-in player or a stored model, with its options."""

    def records(self, name: str) -> Iterable[Record]:
        """The games in a file."""

    def checkpoint(self, name: str) -> tuple[Model, Arrays]:
        """The model and the learner's state in a checkpoint, or in a run's newest."""
