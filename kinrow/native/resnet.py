"""Wraps the C evaluator of a residual network, and the convolutions of its training."""

from math import prod
from typing import Any, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import check, ffi, lib, pointer
from kinrow.native.model import Evaluator
from kinrow.native.play import Transcripts
from kinrow.native.rules import Position, Rules

LANES: int = lib.KR_RESNET_LANES
POOLED: int = lib.KR_RESNET_POOLED
HIDDEN: int = lib.KR_RESNET_HIDDEN
MAX_CHANNELS: int = lib.KR_RESNET_MAX_CHANNELS
MAX_BLOCKS: int = lib.KR_RESNET_MAX_BLOCKS
SCALE: int = lib.KR_RESNET_SCALE
SIDE_INPUT: int = lib.KR_SIDE_INPUT

_ADDRESS = ffi.typeof("uintptr_t")
# G of csrc/eval/resnet/winograd.h, and its form for filters [9] and their transforms [25].
_G = np.array([[3, 0, 0], [-3, -3, -3], [-1, 1, -1], [1, 2, 4], [0, 0, 6]]) / 6
_TRANSFORM = np.kron(_G, _G).astype(np.float32)


def _calls(rules: Rules) -> Any:
    return lib.kr_alphazero_of(rules.handle)


def aligned_floats(*shape: int) -> Array:
    """Returns an empty float32 array that starts on a cache line, so that no vector spans two."""
    size = prod(shape)
    block = np.empty(size + 16, np.float32)
    start = -int(ffi.cast(_ADDRESS, ffi.from_buffer(block))) % 64 // 4
    return block[start : start + size].reshape(shape)


def transformed(filters: Array) -> Array:
    """Turns 3x3 filters [9, input, output] into the Winograd form [25, input, output] of the C
    core."""
    out = aligned_floats(25, *filters.shape[1:])
    np.matmul(_TRANSFORM, filters.reshape(9, -1), out=out.reshape(25, -1))
    return out


def input_count(rules: Rules, features: bool) -> int:
    return int(_calls(rules).input_count(rules.handle, features))


def encode(position: Position, features: bool) -> Array:
    """Returns a position's inputs, as int8 [cell, input]."""
    rules = position.rules
    inputs = np.empty((rules.width * rules.height, input_count(rules, features)), np.int8)
    check(_calls(rules).encode(position.handle, features, pointer(inputs)))
    return inputs


class Examples(NamedTuple):
    """Positions as a network trains on them. kr_examples describes the fields."""

    inputs: Array
    legal: Array
    owners: Array


def examples(rules: Rules, features: bool, games: Transcripts, wanted: Array) -> Examples:
    """Returns the positions before the moves that `wanted` marks. It has an int8 for each move."""
    count, area = int(wanted.sum()), rules.width * rules.height
    shapes = (area, input_count(rules, features)), (rules.actions,), (area,)
    rows = Examples(*(np.empty((count, *shape), np.int8) for shape in shapes))
    transcripts = ffi.new("kr_transcripts *", [len(games.plies), *map(pointer, (*games, wanted))])
    out = ffi.new("kr_examples *", [pointer(array) for array in rows])
    check(_calls(rules).examples(rules.handle, features, transcripts, out))
    return rows


class Prediction(NamedTuple):
    """A network's outputs, with a row for each position, from the view of its side to move."""

    logits: Array  # [action]
    values: Array  # [2]: the result and the margin, each from -1 to 1
    owners: Array  # [cell], before their tanh


class Resnet(Evaluator):
    """A residual network in the C core, made from the fields of kr_resnet."""

    def __init__(self, rules: Rules, weights: Array, **spec: float) -> None:
        board = {"width": rules.width, "height": rules.height, "actions": rules.actions}
        fields = board | spec | {"weight_count": weights.size, "weights": pointer(weights)}
        super().__init__(lib.kr_resnet_new, ffi.new("kr_resnet *", fields))
        self._rules = rules
        self._input_shape = (rules.width * rules.height, spec["inputs"])

    def predict(self, inputs: Array) -> Prediction:
        """Runs the network on int8 inputs [position, cell, input]."""
        rules, count = self._rules, len(inputs)
        if inputs.shape[1:] != self._input_shape:
            raise ValueError(f"a position's inputs are {self._input_shape}, not {inputs.shape[1:]}")
        widths = rules.actions, 2, inputs.shape[1]
        out = Prediction(*(np.empty((count, width), np.float32) for width in widths))
        call = _calls(rules).predict
        check(call(rules.handle, self.handle, pointer(inputs), count, *map(pointer, out)))
        return out


class Convolutions:
    """Convolves float32 planes [position, cell, channel] with 3x3 filters [9, input, output]."""

    def __init__(self, rules: Rules) -> None:
        self._rules, self._calls = rules, _calls(rules)
        self._board = rules.width, rules.height

    def _layer(self, planes: Array, out: Array, **others: Array | None) -> Any:
        layer = ffi.new("kr_convolution *", [len(out), *self._board, planes.shape[2], out.shape[2]])
        for name, array in (others | {"in": planes, "out": out}).items():
            if array is not None:
                setattr(layer, name, pointer(array))
        return layer

    def apply(
        self,
        planes: Array,
        filters: Array,
        biases: Array | float,
        out: Array,
        residual: Array | None = None,
        gate: Array | None = None,
    ) -> None:
        """Writes the ReLU of the convolution to `out`. With a `gate`, writes the convolution where
        the gate is positive, and 0 elsewhere. `biases` may have a row for each position."""
        rows = np.empty((len(out), out.shape[2]), np.float32)
        rows[:] = biases
        filters = transformed(filters)
        layer = self._layer(planes, out, filters=filters, biases=rows, residual=residual, gate=gate)
        check(self._calls.convolve(self._rules.handle, layer))

    def filter_gradient(self, planes: Array, by_sums: Array) -> Array:
        """Returns the gradient of a layer's filters, from its input and the gradient of its
        sums."""
        gradient = aligned_floats(25, planes.shape[2] * by_sums.shape[2])
        layer = self._layer(planes, by_sums)
        check(self._calls.filter_gradient(self._rules.handle, layer, pointer(gradient)))
        by_filters: Array = _TRANSFORM.T @ gradient
        return by_filters.reshape(9, planes.shape[2], -1)
