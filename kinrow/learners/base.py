"""What a learner is. It knows no files, processes or signals: it proposes tasks, learns from their
results, and gives its state as arrays."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from kinrow.core.errors import InputError
from kinrow.core.fields import SettingError, Settings
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model
from kinrow.workers.tasks import Task

T = TypeVar("T")
S = TypeVar("S", bound=Settings)

# Yields lists of tasks, is sent each list's results in order, and returns a T.
Steps = Generator[list[Task], list[Any], T]


class Round:
    """A round's number, from 1, and all its randomness.

    Nothing random is carried from round to round, so a checkpoint needs no generator's state.
    """

    def __init__(self, job_seed: int, number: int, purpose: int = 0) -> None:
        self.number = number
        self._seeds = np.random.SeedSequence(job_seed, spawn_key=(number, purpose))
        self.random = np.random.default_rng(self.seed())

    def seed(self) -> int:
        """The next task's seed."""
        return int(self._seeds.spawn(1)[0].generate_state(1, np.uint64)[0])


class Report(NamedTuple):
    games: int  # played in the round
    metrics: dict[str, float]
    warning: str | None = None


class Learner(ABC, Generic[S]):
    """Making one is cheap, and raises SettingError if the settings do not suit the game."""

    summary: ClassVar[str]
    settings_type: ClassVar[type[Settings]]
    searches: ClassVar[bool] = True  # as its model does

    def __init__(self, game: Game, settings: S) -> None:
        self.game = game
        self.settings = settings

    @abstractmethod
    def memory(self) -> int:
        """Roughly the most bytes that one process will need."""

    def prepare(self) -> None:
        """Called before a new run's first round, but not when one is carried on."""

    @abstractmethod
    def play_round(self, this: Round) -> Steps[Report]: ...

    @abstractmethod
    def model(self) -> Model:
        """The best player so far, once a round has been played."""

    @abstractmethod
    def state(self) -> Arrays:
        """All that the next round needs beside the model."""

    @abstractmethod
    def restore(self, model: Model, state: Arrays) -> None: ...

    @abstractmethod
    def start_from(self, model: Model) -> None:
        """Begins from another run's model of this game. Raises InputError if it cannot."""


@contextmanager
def about(key: str) -> Iterator[None]:
    """Blames a setting for any bad input found inside."""
    try:
        yield
    except SettingError as error:
        raise SettingError(f"{key}.{error.key}", error) from None
    except InputError as error:
        raise SettingError(key, error) from None
