"""Multilayer perceptrons: their settings, first weights, and forward and backward passes."""

from typing import Annotated

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.fields import (
    ONE_OR_MORE,
    Settings,
    Switch,
    choice,
    count,
)
from kinrow.games.base import Game
from kinrow.models.network import ACTIVATIONS, PLANES, NetworkLayout, NetworkSpec
from kinrow.native.network import MAX_UNITS
from kinrow.native.play import Positions


class NetworkSettings(Settings):
    inputs: Annotated[str, choice(*PLANES)] = "sides"
    """how a cell is encoded. signed: 1, 0 or -1 for own, empty or opposing; halves: 1, 0.5 or 0;
    sides: an input for own and one for opposing; colours: an input for each colour, with one more
    for the side to move; none: only the features"""
    features: Switch = False
    """also count the game's own features, where it has any, such as local shapes or mobility"""
    hidden: Annotated[list[Annotated[int, count(1, MAX_UNITS)]], ONE_OR_MORE] = [64]
    """the units of each hidden layer"""
    activation: Annotated[str, choice(*ACTIVATIONS)] = "leaky"
    """sigmoid, bipolar (2 sigmoid - 1), arctan, relu or leaky"""
    by_colour: Switch | None = None
    """a network for each side to move; default on where the rules treat the sides differently"""

    def layout(self, game: Game, output_activation: str, policy_head: bool) -> NetworkLayout:
        by_colour = game.sides_differ if self.by_colour is None else self.by_colour
        hidden = tuple(self.hidden)
        layers = (self.inputs, self.features, hidden, self.activation, output_activation)
        return NetworkLayout(game, NetworkSpec(*layers, policy_head, by_colour))


def xavier_weights(layout: NetworkLayout, random: np.random.Generator) -> Array:
    """Glorot and Bengio's initialisation. Biases are 0."""
    weights = np.zeros((layout.sets, layout.size), np.float32)
    for layer in (layer for each in weights for layer in layout.layers(each)):
        layer[1:] = random.normal(0, np.sqrt(2 / sum(layer[1:].shape)), layer[1:].shape)
    return weights


def augment(game: Game, positions: Positions, first: int) -> Array:
    """Data augmentation, in place: an equal share of the boards goes under each symmetry, starting
    with number `first`. Gives each board's symmetry. Features are the same under all of them.
    """
    images = game.cell_images
    symmetries = np.empty(len(positions.boards), np.intp)
    cuts = np.arange(len(images) + 1) * len(symmetries) // len(images)
    for part in range(len(images)):
        run, symmetry = slice(*cuts[part : part + 2]), (first + part) % len(images)
        symmetries[run] = symmetry
        positions.boards[run] = positions.boards[run].take(np.argsort(images[symmetry]), axis=1)
    return symmetries


class NetworkPass:
    """A forward pass through one set of weights, which keeps what the backward pass needs.

    `taken` names one output for each position. Only that is computed, which saves most of a layer.
    """

    def __init__(
        self, layout: NetworkLayout, weights: Array, inputs: Array, taken: Array | None = None
    ) -> None:
        self._layout = layout
        self._layers = layout.layers(weights)
        self._activation = ACTIVATIONS[layout.spec.activation]
        self._inputs = [inputs]
        self._sums: list[Array] = []
        for layer in self._layers[:-1]:
            self._sums.append(self._inputs[-1] @ layer[1:])
            self._sums[-1] += layer[0]
            self._inputs.append(self._activation.apply(self._sums[-1]))
        last, self._taken = self._layers[-1], taken
        self.sums: Array  # [position, output], before their activation
        if taken is None:
            self.sums = self._inputs[-1] @ last[1:] + last[0]
        else:
            self._columns = np.ascontiguousarray(last[1:].T).take(taken, axis=0)
            self.sums = (np.vecdot(self._inputs[-1], self._columns) + last[0][taken])[:, None]

    def _backward_from_taken(self, errors: Array, layer_gradient: Array) -> Array:
        assert self._taken is not None
        order = np.argsort(self._taken.astype(np.int16), kind="stable")
        counts = np.bincount(self._taken, minlength=layer_gradient.shape[1])
        products = self._inputs[-1].take(order, axis=0)
        products *= errors[order]
        layer_gradient[0], layer_gradient[1:] = (
            np.bincount(self._taken, errors[:, 0], len(counts)),
            0,
        )
        layer_gradient[1:, counts > 0] = np.add.reduceat(
            products, (counts.cumsum() - counts)[counts > 0]
        ).T
        hidden_errors: Array = self._columns * errors
        return hidden_errors

    def gradient(self, errors: Array) -> Array:
        """The gradient of the sum of `errors` times `sums`, laid out as a set of weights."""
        gradient = np.empty(self._layout.size, np.float32)
        for layer, layer_gradient in reversed(list(enumerate(self._layout.layers(gradient)))):
            if layer == len(self._sums) and self._taken is not None:
                errors = self._backward_from_taken(errors, layer_gradient)
            else:
                layer_gradient[0] = np.ones(len(errors), np.float32) @ errors
                np.matmul(self._inputs[layer].T, errors, out=layer_gradient[1:])
                if layer:
                    errors = np.dot(errors, self._layers[layer][1:].T)
            if layer:
                errors *= self._activation.derivative(self._sums[layer - 1], self._inputs[layer])
        return gradient


def rows_by_side(layout: NetworkLayout, to_move: Array) -> list[Array | slice]:
    """The positions that each set of weights evaluates."""
    return [to_move == 0, to_move == 1] if layout.spec.by_colour else [slice(None)]
