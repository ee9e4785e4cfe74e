"""Trains networks: their settings, their gradients, and the steps that follow from those."""

from typing import Annotated, NamedTuple

import numpy as np

from kinrow.core.errors import InputError
from kinrow.core.fields import (
    ONE_OR_MORE,
    Probability,
    SettingError,
    Settings,
    Switch,
    choice,
    count,
    number,
)
from kinrow.core.native import Array
from kinrow.core.network import MAX_UNITS
from kinrow.core.play import Positions
from kinrow.games.base import Game
from kinrow.learners.base import Learner, Round, S
from kinrow.learners.rates import falling_rate
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.network import ACTIVATIONS, PLANES, Blueprint, Form, NetworkModel

_ADAM_MEMORY = 0.999
_SLOWER, _FASTER = 0.2, 1.0015  # Brenninkmeijer and Hardeman's adaptive rate


class NetworkSettings(Settings):
    inputs: Annotated[str, choice(*PLANES)] = "sides"
    """a cell is signed (1, 0, -1), halves (1, 0.5, 0), an input for each of the sides, an input
    for each of the colours with one more for the side to move, or none"""
    features: Switch = False
    """also count the game's own features, such as Go's local shapes and liberties"""
    hidden: Annotated[list[Annotated[int, count(1, MAX_UNITS)]], ONE_OR_MORE] = [64]
    """the units of each hidden layer"""
    activation: Annotated[str, choice(*ACTIVATIONS)] = "leaky"
    """sigmoid, bipolar (2 sigmoid - 1), arctan, relu or leaky"""
    by_colour: Switch | None = None
    """a network for each side to move; default on in Go and Ants, whose sides differ"""

    def blueprint(self, game: Game, output_activation: str, rates_moves: bool) -> Blueprint:
        by_colour = game.sides_differ if self.by_colour is None else self.by_colour
        hidden = tuple(self.hidden)
        layers = (self.inputs, self.features, hidden, self.activation, output_activation)
        return Blueprint(game, Form(*layers, rates_moves, by_colour))


class OptimiserSettings(Settings):
    method: Annotated[str, choice("adam", "sgd")] = "adam"
    """Kingma and Ba's Adam, or plain gradient descent"""
    rate: Annotated[float, number(0, 100)] = 0.002
    momentum: Annotated[float, number(0, 0.9999)] = 0.9
    """the share of each step that is the one before"""
    halved_after: Annotated[int, count(1, 10**9)] | None = None
    """rounds until the rate is a half; after twice as many it is a third, and so on"""
    shrink: Probability = 0
    """each step takes this times the rate from every weight, as a share of it"""
    adaptive: Switch = False
    """times the rate by 0.2 when a step raises its batch's cost, and otherwise by 1.0015"""

    def refuse_adaptive(self) -> None:
        if self.adaptive:
            raise SettingError("adaptive", "it needs a cost with fixed targets; turn it off here")

    def rate_in(self, round_number: int) -> float:
        return falling_rate(self.rate, self.halved_after or np.inf, round_number)


def xavier_weights(blueprint: Blueprint, random: np.random.Generator) -> Array:
    """Glorot and Bengio's start. Biases are 0."""
    weights = np.zeros((blueprint.sets, blueprint.size), np.float32)
    for layer in (layer for own in weights for layer in blueprint.layers(own)):
        layer[1:] = random.normal(0, np.sqrt(2 / sum(layer[1:].shape)), layer[1:].shape)
    return weights


def same_form(blueprint: Blueprint, model: Model) -> NetworkModel:
    if not isinstance(model, NetworkModel):
        raise InputError(f"it is a {model.kind} model, and this learner needs a network")
    theirs, ours = vars(model.blueprint.form), vars(blueprint.form)
    if changes := [
        f"{k} ({theirs[k]} there, {ours[k]} here)" for k in ours if ours[k] != theirs[k]
    ]:
        raise InputError(f"its network differs in {'; '.join(changes)}")
    return model


def turn_some(game: Game, positions: Positions, first: int) -> Array:
    """Turns the boards in place, an equal run by each symmetry from the `first`. Gives each one's.

    A game's features are the same under its symmetries.
    """
    images = game.cell_images
    turns = np.empty(len(positions.boards), np.intp)
    cuts = np.arange(len(images) + 1) * len(turns) // len(images)
    for part in range(len(images)):
        run, turn = slice(*cuts[part : part + 2]), (first + part) % len(images)
        turns[run] = turn
        positions.boards[run] = positions.boards[run].take(np.argsort(images[turn]), axis=1)
    return turns


class Pass:
    """A batch's way through one set of weights, kept for its way back.

    With `taken`, each position has only that one of its outputs, which saves most of a layer.
    """

    def __init__(
        self, blueprint: Blueprint, weights: Array, inputs: Array, taken: Array | None = None
    ) -> None:
        self._blueprint = blueprint
        self._layers = blueprint.layers(weights)
        self._activation = ACTIVATIONS[blueprint.form.activation]
        self._inputs = [inputs]
        self._sums: list[Array] = []
        for layer in self._layers[:-1]:
            self._sums.append(self._inputs[-1] @ layer[1:])
            self._sums[-1] += layer[0]
            self._inputs.append(self._activation.of(self._sums[-1]))
        last, self._taken = self._layers[-1], taken
        self.sums: Array  # [position, output], before their activation
        if taken is None:
            self.sums = self._inputs[-1] @ last[1:] + last[0]
        else:
            self._columns = np.ascontiguousarray(last[1:].T).take(taken, axis=0)
            self.sums = (np.vecdot(self._inputs[-1], self._columns) + last[0][taken])[:, None]

    def _back_from_taken(self, errors: Array, slopes: Array) -> Array:
        assert self._taken is not None
        order = np.argsort(self._taken.astype(np.int16), kind="stable")
        counts = np.bincount(self._taken, minlength=slopes.shape[1])
        pulls = self._inputs[-1].take(order, axis=0)
        pulls *= errors[order]
        slopes[0], slopes[1:] = np.bincount(self._taken, errors[:, 0], len(counts)), 0
        slopes[1:, counts > 0] = np.add.reduceat(pulls, (counts.cumsum() - counts)[counts > 0]).T
        onward: Array = self._columns * errors
        return onward

    def gradient(self, errors: Array) -> Array:
        """Of the total of `errors` times `sums`, as a set of weights."""
        gradient = np.empty(self._blueprint.size, np.float32)
        for layer, slopes in reversed(list(enumerate(self._blueprint.layers(gradient)))):
            if layer == len(self._sums) and self._taken is not None:
                errors = self._back_from_taken(errors, slopes)
            else:
                slopes[0] = np.ones(len(errors), np.float32) @ errors
                np.matmul(self._inputs[layer].T, errors, out=slopes[1:])
                if layer:
                    errors = np.dot(errors, self._layers[layer][1:].T)
            if layer:
                errors *= self._activation.slope(self._sums[layer - 1], self._inputs[layer])
        return gradient


class Trainee(NamedTuple):
    """A network's weights, with what its optimiser remembers. Each has a row for each set."""

    weights: Array
    velocities: Array
    energies: Array  # Adam's mean squared gradients
    steps: Array  # float64
    pace: Array  # float64: the adaptive rate, over the rate in the settings

    @classmethod
    def starting(cls, weights: Array) -> "Trainee":
        moments = np.zeros_like(weights), np.zeros_like(weights)
        return cls(weights.copy(), *moments, np.zeros(len(weights)), np.ones(len(weights)))

    @classmethod
    def restored(cls, weights: Array, state: Arrays) -> "Trainee":
        blank = cls.starting(weights).memories()
        return cls(weights, *(checked(state, k, a.dtype, a.shape) for k, a in blank.items()))

    def memories(self) -> Arrays:
        return dict(zip(self._fields[1:], self[1:], strict=True))

    def copy(self) -> "Trainee":
        return Trainee._make(array.copy() for array in self)

    def finite_weights(self) -> Array:
        if not np.isfinite(self.weights).all():
            raise InputError("the network's weights have overflowed; lower the optimiser's rate")
        return self.weights

    def model(self, blueprint: Blueprint) -> NetworkModel:
        return NetworkModel(blueprint, self.finite_weights())

    def step(self, own: int, gradient: Array, settings: OptimiserSettings, rate: float) -> None:
        """Moves a set of weights along a gradient, in place."""
        velocity, energy = self.velocities[own], self.energies[own]
        self.steps[own] += 1
        rate *= float(self.pace[own])
        velocity += (1 - settings.momentum) * (gradient - velocity)
        if settings.shrink:
            self.weights[own] *= 1 - settings.shrink * rate
        if settings.method == "adam":
            steps = float(self.steps[own])
            rate *= (1 - _ADAM_MEMORY**steps) ** 0.5 / (1 - settings.momentum**steps)
            # The small terms keep unused weights' moments from becoming slow subnormal numbers.
            velocity += 1e-30
            energy += (1 - _ADAM_MEMORY) * (gradient * gradient + 1e-14 - energy)
            velocity = velocity / np.sqrt(energy)
        self.weights[own] += rate * velocity

    def adapt(self, own: int, cost_rose: bool) -> None:
        self.pace[own] = max(self.pace[own] * (_SLOWER if cost_rose else _FASTER), 1e-9)


def rows_of_sets(blueprint: Blueprint, to_move: Array) -> list[Array | slice]:
    """The positions that each set of weights judges."""
    return [to_move == 0, to_move == 1] if blueprint.form.by_colour else [slice(None)]


class NetworkLearner(Learner[S]):
    """What the learners that train one network have in common."""

    _blueprint: Blueprint
    _trainee: Trainee | None = None

    def _current(self, this: Round) -> Trainee:
        return self._trainee or Trainee.starting(xavier_weights(self._blueprint, this.random))

    def model(self) -> Model:
        assert self._trainee
        return self._trainee.model(self._blueprint)

    def state(self) -> Arrays:
        assert self._trainee
        return self._trainee.memories()

    def restore(self, model: Model, state: Arrays) -> None:
        self._trainee = Trainee.restored(same_form(self._blueprint, model).weights, state)

    def start_from(self, model: Model) -> None:
        self._trainee = Trainee.starting(same_form(self._blueprint, model).weights)
