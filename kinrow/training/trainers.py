"""A trainer holds a model that is being trained, with its optimiser's state."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import numpy as np

from kinrow.common.arrays import Array
from kinrow.models.base import Arrays, Model
from kinrow.training.optimisers import TrainState
from kinrow.training.rounds import Round, Steps
from kinrow.workers.tasks import Task

T = TypeVar("T")
M_co = TypeVar("M_co", bound=Model, covariant=True)


class Trainer(ABC, Generic[M_co]):
    """Its methods are those of Learner, for the model and the optimiser alone."""

    @abstractmethod
    def model(self) -> M_co: ...

    @abstractmethod
    def state(self) -> Arrays: ...

    @abstractmethod
    def restore(self, model: Model, state: Arrays) -> None: ...

    @abstractmethod
    def start_from(self, model: Model) -> None: ...


class DenseTrainer(Trainer[M_co]):
    """For a network, every weight of which takes each step. Weights are [set, weight]."""

    _train_state: TrainState | None = None

    @abstractmethod
    def _initial_weights(self, random: np.random.Generator) -> Array: ...

    @abstractmethod
    def _weights_of(self, model: Model) -> Array:
        """Raises InputError for a model of another kind or architecture."""

    def initialise(self, this: Round) -> None:
        """Draws random weights, unless there are weights already."""
        if self._train_state is None:
            self._train_state = TrainState.starting(self._initial_weights(this.random))

    @property
    def train_state(self) -> TrainState:
        """Models share its weights, so change only a copy, and pass that to `update`."""
        assert self._train_state
        return self._train_state

    def update(self, train_state: TrainState) -> None:
        train_state.check_divergence()
        self._train_state = train_state

    def fit_shards(
        self, fit: Callable[..., tuple[TrainState, T]], shards: Sequence[object], *arguments: object
    ) -> Steps[list[T]]:
        """Runs `fit(train_state, shard, *arguments)` for each shard, and takes the mean of the
        states that they give. Returns what else each gave."""
        fitted = yield [Task(fit, self.train_state, shard, *arguments) for shard in shards]
        self.update(TrainState.mean([state for state, _ in fitted]))
        return [result for _, result in fitted]

    def state(self) -> Arrays:
        return self.train_state.optimiser_arrays()

    def restore(self, model: Model, state: Arrays) -> None:
        self._train_state = TrainState.restored(self._weights_of(model), state)

    def start_from(self, model: Model) -> None:
        self._train_state = TrainState.starting(self._weights_of(model))
