"""Fits a network to the values of positions."""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.common.fields import Settings, Switch, choice, count
from kinrow.models.base import Model
from kinrow.models.network import ACTIVATIONS, NetworkLayout, NetworkModel
from kinrow.training.dataset import Dataset
from kinrow.training.layers import NetworkPass, augment, rows_by_side, xavier_weights
from kinrow.training.optimisers import OptimiserSettings, TrainState
from kinrow.training.rounds import Round, Steps
from kinrow.training.shards import mean_measured
from kinrow.training.trainers import DenseTrainer

_SIGMOID = ACTIVATIONS["sigmoid"]


class DescentSettings(Settings):
    cost: Annotated[str, choice("cross-entropy", "quadratic")] = "cross-entropy"
    """the loss on the chance of winning: cross-entropy or quadratic"""
    batch_size: Annotated[int, count(1, 100_000)] = 256
    """positions a step, roughly: it takes whole games"""
    symmetries: Switch = True
    """learn each position under one of the board's symmetries"""


class _Examples(NamedTuple):
    weight_set: int
    inputs: Array
    chances: Array  # [position, 1]: of the side to move winning


def costs(kind: str, sums: Array, chances: Array) -> Array:
    if kind == "quadratic":
        return np.asarray(0.5 * (_SIGMOID.apply(sums) - chances) ** 2)
    total: Array = np.logaddexp(0, sums) - chances * sums
    return total


def output_errors(kind: str, sums: Array, chances: Array) -> Array:
    """Minus the derivative of each cost by its sum."""
    outputs = _SIGMOID.apply(sums)
    errors: Array = chances - outputs
    return errors * (_SIGMOID.derivative(sums, outputs) if kind == "quadratic" else 1)


def _minibatches(
    layout: NetworkLayout, dataset: Dataset, size: int, symmetries: bool
) -> Iterator[_Examples]:
    if not dataset.target_count:
        return
    games = max(1, round(size * layout.sets * len(dataset) / dataset.target_count))
    for step, (piece, targets) in enumerate(dataset.pieces(games)):
        wanted = ~np.isnan(targets)
        positions = layout.replay(piece, wanted)
        if symmetries:
            augment(layout.game, positions, step)
        inputs, chances = layout.inputs(positions), (1 + targets[wanted, None]) / 2
        for index, rows in enumerate(rows_by_side(layout, positions.to_move)):
            if len(chances[rows]):
                yield _Examples(index, inputs[rows], chances[rows])


def mean_cost(model: NetworkModel, dataset: Dataset, kind: str) -> float | None:
    """None if there are no positions to measure it on."""
    total, positions = 0.0, 0
    for index, inputs, chances in _minibatches(model.layout, dataset, 512, symmetries=False):
        sums = NetworkPass(model.layout, model.weights[index], inputs).sums
        total += float(costs(kind, sums, chances).sum())
        positions += len(chances)
    return total / positions if positions else None


def network_error(model: NetworkModel, dataset: Dataset) -> float | None:
    """The mean squared error of the values, which span twice the range of the chances."""
    cost = mean_cost(model, dataset, "quadratic")
    return None if cost is None else 8 * cost


@np.errstate(over="ignore", invalid="ignore")  # the caller checks for divergence
def fit_network(
    start: TrainState,
    dataset: Dataset,
    layout: NetworkLayout,
    descent: DescentSettings,
    optimiser: OptimiserSettings,
    rate: float,
) -> tuple[TrainState, float | None]:
    """One epoch. Gives the mean cost of the minibatches too, each before its step."""
    state, means = start.copy(), []
    for index, inputs, chances in _minibatches(
        layout, dataset, descent.batch_size, descent.symmetries
    ):
        forward = NetworkPass(layout, state.weights[index], inputs)
        means.append(costs(descent.cost, forward.sums, chances).mean())
        errors = output_errors(descent.cost, forward.sums, chances) / len(chances)
        state.step(index, forward.gradient(errors), optimiser, rate)
        if optimiser.adaptive:
            sums = NetworkPass(layout, state.weights[index], inputs).sums
            state.adapt(index, costs(descent.cost, sums, chances).mean() > means[-1])
    return state, float(np.mean(means)) if means else None


class NetworkTrainer(DenseTrainer[NetworkModel]):
    def __init__(self, layout: NetworkLayout) -> None:
        self.layout = layout

    def memory(self, shards: int) -> int:
        return (48 + 32 * shards) * self.layout.size

    def _initial_weights(self, random: np.random.Generator) -> Array:
        return xavier_weights(self.layout, random)

    def _weights_of(self, model: Model) -> Array:
        if not isinstance(model, NetworkModel):
            raise InputError(f"it is a {model.kind} model, and this learner needs a network")
        theirs, ours = vars(model.layout.spec), vars(self.layout.spec)
        changes = [f"{k} ({theirs[k]} there, {ours[k]} here)" for k in ours if ours[k] != theirs[k]]
        if changes:
            raise InputError(f"its network differs in {'; '.join(changes)}")
        return model.weights

    def model(self) -> NetworkModel:
        return NetworkModel(self.layout, self.train_state.weights)

    def fit(
        self,
        dataset: Dataset,
        descent: DescentSettings,
        optimiser: OptimiserSettings,
        this: Round,
        shards: int = 1,
    ) -> Steps[float | None]:
        """One epoch of a value network, and its mean cost."""
        settings = (self.layout, descent, optimiser, optimiser.rate_in(this.number))
        costs = yield from self.fit_shards(fit_network, dataset.shards(shards), *settings)
        return mean_measured(costs)
