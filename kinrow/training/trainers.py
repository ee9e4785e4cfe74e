"""A trainer holds a model that is being trained, with its optimiser's state, and fits it to games.

A new kind of model needs only a new trainer, and `learners/self_play.py` supplies the round.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from kinrow.common.arrays import Array
from kinrow.models.base import Arrays, Model
from kinrow.training.optimisers import TrainState
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import RoundSize
from kinrow.workers.tasks import Task

T = TypeVar("T")
M_co = TypeVar("M_co", bound=Model, covariant=True)


class Weights(ABC, Generic[M_co]):
    """A model with its optimiser's state. A learner passes its own four methods on to these."""

    @abstractmethod
    def model(self) -> M_co: ...

    @abstractmethod
    def state(self) -> Arrays: ...

    @abstractmethod
    def restore(self, model: Model, state: Arrays) -> None: ...

    @abstractmethod
    def start_from(self, model: Model) -> None: ...

    def begin_round(self, this: Round, size: RoundSize) -> None:
        """Makes the model ready to play, as by drawing its first weights or letting it grow."""


class Trainer(Weights[M_co]):
    """Weights that can be fitted to games."""

    @abstractmethod
    def fit(self, games: Any, this: Round, size: RoundSize) -> Steps[Metrics]:
        """Learns from these games, in as many shards as the round's size says."""


class DenseWeights(Weights[M_co]):
    """A network's weights, as [set, weight], all of which move at each step."""

    _train_state: TrainState | None = None

    @abstractmethod
    def _initial_weights(self, random: np.random.Generator) -> Array: ...

    @abstractmethod
    def _weights_of(self, model: Model) -> Array:
        """Returns a model's weights, or raises InputError if its architecture differs."""

    def begin_round(self, this: Round, size: RoundSize) -> None:
        if self._train_state is None:
            self._train_state = TrainState.starting(self._initial_weights(this.random))

    @property
    def train_state(self) -> TrainState:
        """The current state. Models share its weights, so change a copy and `update` with that."""
        assert self._train_state
        return self._train_state

    def update(self, train_state: TrainState) -> None:
        train_state.check_divergence()
        self._train_state = train_state

    def fit_shards(
        self, fit: Callable[..., tuple[TrainState, T]], shards: Sequence[object], *arguments: object
    ) -> Steps[list[T]]:
        """Runs `fit(train_state, shard, *arguments)` for each shard, and takes the mean of the
        states that they return. Returns their other results."""
        fitted = yield [Task(fit, self.train_state, shard, *arguments) for shard in shards]
        self.update(TrainState.mean([state for state, _ in fitted]))
        return [result for _, result in fitted]

    def state(self) -> Arrays:
        return self.train_state.optimiser_arrays()

    def restore(self, model: Model, state: Arrays) -> None:
        self._train_state = TrainState.restored(self._weights_of(model), state)

    def start_from(self, model: Model) -> None:
        self._train_state = TrainState.starting(self._weights_of(model))
