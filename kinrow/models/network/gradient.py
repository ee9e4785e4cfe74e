"""A perceptron's first weights, and its forward and backward passes."""

import numpy as np

from kinrow.common.arrays import Array
from kinrow.models.network.model import ACTIVATIONS, NetworkLayout


def xavier_weights(layout: NetworkLayout, random: np.random.Generator) -> Array:
    """Draws weights by Glorot and Bengio's initialisation. Biases are 0."""
    weights = np.zeros((layout.sets, layout.size), np.float32)
    for layer in (layer for each in weights for layer in layout.layers(each)):
        layer[1:] = random.normal(0, np.sqrt(2 / sum(layer[1:].shape)), layer[1:].shape)
    return weights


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
        layer_gradient[0] = np.bincount(self._taken, errors[:, 0], len(counts))
        layer_gradient[1:] = 0
        layer_gradient[1:, counts > 0] = np.add.reduceat(
            products, (counts.cumsum() - counts)[counts > 0]
        ).T
        hidden_errors: Array = self._columns * errors
        return hidden_errors

    def gradient(self, errors: Array) -> Array:
        """Returns the gradient of the sum of `errors` times `sums`, as a set of weights."""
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
    """Selects the positions that each set of weights evaluates."""
    return [to_move == 0, to_move == 1] if layout.spec.by_colour else [slice(None)]
