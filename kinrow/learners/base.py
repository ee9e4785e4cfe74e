"""What a learner is. It knows no files, processes or signals: it proposes tasks, learns from their
results, and gives its state as arrays."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from kinrow.common.errors import KinrowError
from kinrow.common.fields import Settings
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model
from kinrow.training.checks import Unused
from kinrow.training.dataset import Dataset
from kinrow.training.inputs import DEFAULT_CORES, Inputs
from kinrow.training.pipeline import Pipeline
from kinrow.training.replay_buffer import ReplayBuffer
from kinrow.training.rounds import Round, Steps
from kinrow.training.trainers import Trainer

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Report:
    """What a round did."""

    games: int
    metrics: Mapping[str, float | None]  # None where there was nothing to measure
    warning: str | None = None

    def __post_init__(self) -> None:
        for name, value in self.metrics.items():
            if value is not None and not math.isfinite(value):
                raise KinrowError(
                    f"training has diverged: its {name} is {value}. Lower the learning rate, and "
                    "start again with --restart"
                )


class Learner(ABC, Generic[S]):
    """Making one is cheap, and raises SettingError if the settings do not suit the game."""

    summary: ClassVar[str]
    settings_type: ClassVar[type[Settings]]
    searches: ClassVar[bool] = True  # as Model.searches

    def __init__(self, game: Game, settings: S, inputs: Inputs) -> None:
        self.game = game
        self.settings = settings
        self.inputs = inputs

    def scaled(self, count: int) -> int:
        """A round's games, samples or shards for the job's `cores`, from those in the settings."""
        return math.ceil(count * self.inputs.cores / DEFAULT_CORES)

    @abstractmethod
    def memory(self) -> int:
        """Roughly the most bytes that one process will need."""

    def full_round(self) -> int:
        """The first round that fills the job's cores. A projection of speed starts from it."""
        return 1

    def unused_settings(self) -> Iterable[Unused]:
        """Those that cannot act, given the game and the other settings."""
        return ()

    def total_games(self, budget: int) -> int:
        """The most games that a run with this budget of games plays."""
        return budget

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


class TrainerLearner(Learner[S]):
    """A learner whose state is one trainer's, and perhaps the games that it keeps."""

    _trainer: Trainer[Model]
    _buffer: ReplayBuffer[Dataset] | Pipeline | None = None

    def model(self) -> Model:
        return self._trainer.model()

    def state(self) -> Arrays:
        return self._trainer.state() | ({} if self._buffer is None else self._buffer.state())

    def restore(self, model: Model, state: Arrays) -> None:
        self._trainer.restore(model, state)
        if self._buffer is not None:
            self._buffer.restore(state)

    def start_from(self, model: Model) -> None:
        self._trainer.start_from(model)
