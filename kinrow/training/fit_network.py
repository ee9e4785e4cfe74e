"""The settings and weights of a perceptron, and the trainer that fits one to positions' values."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, blaming
from kinrow.common.fields import ONE_OR_MORE, Settings, Switch, choice, count
from kinrow.games.base import Game
from kinrow.models.base import Model
from kinrow.models.network import NetworkLayout, NetworkModel, NetworkSpec
from kinrow.models.network.gradient import NetworkPass, rows_by_side, xavier_weights
from kinrow.models.network.model import ACTIVATIONS, PLANES
from kinrow.native.network import MAX_UNITS
from kinrow.native.play import Positions
from kinrow.training.dataset import LabelledGames
from kinrow.training.optimisers import OptimiserSettings, TrainState
from kinrow.training.rounds import Metrics, Round, Steps
from kinrow.training.shards import RoundSize, mean_measured
from kinrow.training.trainers import DenseWeights, Trainer
from kinrow.workers.tasks import Task

_SIGMOID = ACTIVATIONS["sigmoid"]

Symmetries = Annotated[
    Switch, Field(description="data augmentation: rotate or mirror the positions that are learnt")
]


class NetworkSettings(Settings):
    inputs: Annotated[str, choice(*PLANES)] = "sides"
    """how a cell is encoded. signed: 1, 0 or -1 for own, empty or opposing; halves: 1, 0.5 or 0;
    sides: an input for own and one for opposing; colours: an input for each colour, with one more
    for the side to move; none: only the features"""
    features: Switch = False
    """also give it the game's own features, where it has any, such as local shapes or mobility"""
    hidden: Annotated[list[Annotated[int, count(1, MAX_UNITS)]], ONE_OR_MORE] = [64]
    """the number of units in each hidden layer"""
    activation: Annotated[str, choice(*ACTIVATIONS)] = "leaky"
    """of the hidden units: sigmoid, bipolar (2 sigmoid - 1), arctan, relu or leaky (leaky ReLU)"""
    by_colour: Switch | None = None
    """a network for each side to move; by default on where the rules treat the sides differently"""

    def layout(self, game: Game, output_activation: str, policy_head: bool) -> NetworkLayout:
        by_colour = game.sides_differ if self.by_colour is None else self.by_colour
        hidden = tuple(self.hidden)
        layers = (self.inputs, self.features, hidden, self.activation, output_activation)
        with blaming("network"):
            return NetworkLayout(game, NetworkSpec(*layers, policy_head, by_colour))


class DescentSettings(Settings):
    cost: Annotated[str, choice("cross-entropy", "quadratic")] = "cross-entropy"
    """the loss on the chance of winning: cross-entropy or quadratic"""
    batch_size: Annotated[int, count(1, 100_000)] = 256
    """positions in each gradient step, rounded to whole games"""
    symmetries: Symmetries = True


class ValueFitSettings(Settings):
    network: NetworkSettings = NetworkSettings()
    optimiser: OptimiserSettings = OptimiserSettings()
    descent: DescentSettings = DescentSettings()


def augment(game: Game, positions: Positions, first: int) -> Array:
    """Turns an equal share of the boards by each symmetry, in place, starting with number `first`.
    Returns each board's symmetry. Features are the same under all of them."""
    images = game.cell_images
    symmetries = np.empty(len(positions.boards), np.intp)
    cuts = np.arange(len(images) + 1) * len(symmetries) // len(images)
    for part in range(len(images)):
        run, symmetry = slice(*cuts[part : part + 2]), (first + part) % len(images)
        symmetries[run] = symmetry
        positions.boards[run] = positions.boards[run].take(np.argsort(images[symmetry]), axis=1)
    return symmetries


def costs(kind: str, sums: Array, chances: Array) -> Array:
    if kind == "quadratic":
        return np.asarray(0.5 * (_SIGMOID.apply(sums) - chances) ** 2)
    total: Array = np.logaddexp(0, sums) - chances * sums
    return total


def output_errors(kind: str, sums: Array, chances: Array) -> Array:
    """Returns minus the derivative of each cost with respect to its sum."""
    outputs = _SIGMOID.apply(sums)
    errors: Array = chances - outputs
    return errors * (_SIGMOID.derivative(sums, outputs) if kind == "quadratic" else 1)


def _minibatches(
    layout: NetworkLayout, dataset: LabelledGames, size: int, symmetries: bool
) -> Iterator[tuple[int, Array, Array]]:
    """Yields the number of a set of weights, positions' inputs, and the chances that the side
    to move wins, as [position, 1]."""
    if not dataset.target_count:
        return
    games = max(1, round(size * layout.sets * len(dataset) / dataset.target_count))
    for step, (piece, targets) in enumerate(dataset.batches(games)):
        wanted = ~np.isnan(targets)
        positions = layout.replay(piece, wanted)
        if symmetries:
            augment(layout.game, positions, step)
        inputs, chances = layout.inputs(positions), (1 + targets[wanted, None]) / 2
        for index, rows in enumerate(rows_by_side(layout, positions.to_move)):
            if len(chances[rows]):
                yield index, inputs[rows], chances[rows]


def mean_cost(model: NetworkModel, dataset: LabelledGames, kind: str) -> float | None:
    """Returns the mean cost, or None if there are no positions to measure it on."""
    total, positions = 0.0, 0
    for index, inputs, chances in _minibatches(model.layout, dataset, 512, symmetries=False):
        sums = NetworkPass(model.layout, model.weights[index], inputs).sums
        total += float(costs(kind, sums, chances).sum())
        positions += len(chances)
    return total / positions if positions else None


def network_error(model: NetworkModel, dataset: LabelledGames) -> float | None:
    """Returns the mean squared error of the values, which span twice the range of the chances."""
    cost = mean_cost(model, dataset, "quadratic")
    return None if cost is None else 8 * cost


@np.errstate(over="ignore", invalid="ignore")  # the caller checks for divergence
def fit_network(
    start: TrainState,
    dataset: LabelledGames,
    layout: NetworkLayout,
    descent: DescentSettings,
    optimiser: OptimiserSettings,
    rate: float,
) -> tuple[TrainState, float | None]:
    """Runs one epoch. Also returns the mean cost of the minibatches, each before its step."""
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


class NetworkWeights(DenseWeights[NetworkModel]):
    """A perceptron's weights. They start uniform within `initial_range` of 0, if that is given."""

    def __init__(self, layout: NetworkLayout, initial_range: float | None = None) -> None:
        self.layout = layout
        self._initial_range = initial_range

    def _initial_weights(self, random: np.random.Generator) -> Array:
        if (limit := self._initial_range) is None:
            return xavier_weights(self.layout, random)
        shape = (self.layout.sets, self.layout.size)
        return random.uniform(-limit, limit, shape).astype(np.float32)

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


class ValueTrainer(NetworkWeights, Trainer[NetworkModel]):
    def __init__(self, game: Game, settings: ValueFitSettings) -> None:
        super().__init__(settings.network.layout(game, "sigmoid", policy_head=False))
        self._settings = settings

    def memory(self, shards: int) -> int:
        return (48 + 32 * shards) * self.layout.size

    def fit(self, games: LabelledGames, this: Round, size: RoundSize) -> Steps[Metrics]:
        descent, optimiser = self._settings.descent, self._settings.optimiser
        rate = optimiser.rate_in(this.number)
        arguments = (self.layout, descent, optimiser, rate)
        costs = yield from self.fit_shards(fit_network, games.shards(size.shards), *arguments)
        adapted = {"rate": rate * self.train_state.rate_scale.mean()} if optimiser.adaptive else {}
        return {"cost": mean_measured(costs), **adapted}

    def error_task(self, games: LabelledGames) -> Task:
        return Task(network_error, self.model(), games)
