"""A residual network as ONNX. csrc/eval/resnet/ has the same inputs and layers."""

import math

import numpy as np

from kinrow.common.arrays import Array
from kinrow.exporting.graph import COLOUR_PLANE, Graph, Tensor
from kinrow.models.base import Arrays
from kinrow.models.resnet.model import (
    FIRST_PLANE,
    VALUE_OUTPUTS,
    ResnetLayout,
    ResnetModel,
    lead_input,
)
from kinrow.native.resnet import POOLED


def _inputs(g: Graph, layout: ResnetLayout) -> tuple[Tensor, Tensor]:
    """Returns the planes that the stem reads, and whether the first player is to move."""
    game, planes = layout.game, layout.game.rules.planes
    board, rest = (game.height, game.width), layout.inputs - FIRST_PLANE - planes
    observations = g.input("observations", planes, *board)
    colour = g.columns(observations, COLOUR_PLANE, COLOUR_PLANE + 1)
    ones = g("Add", g("Mul", colour, 0.0), 1.0)
    side = g("Mul", g("Sub", colour, 0.5), 2.0 * lead_input(game))
    parts = [ones, side, g.columns(observations, 0, COLOUR_PLANE)]
    parts += [ones if game.rules.side_symmetry else colour]
    parts += [g.columns(observations, COLOUR_PLANE + 1, planes)] * (planes > COLOUR_PLANE + 1)
    if layout.spec.features:
        parts.append(g.input("features", rest, *board))
    inputs, is_first = g("Concat", *parts, axis=1), g.first_moves(observations)
    if game.rules.side_symmetry:
        by_cell = g("Reshape", inputs, [0, 0, layout.area])
        turned = g("Gather", by_cell, np.argsort(layout.side_images[0]), axis=2)
        by_cell = g.choose(g("Unsqueeze", is_first, [2]), by_cell, turned)
        inputs = g("Reshape", by_cell, [0, 0, *board])
    return inputs, is_first


def _convolve(g: Graph, planes: Tensor, filters: Array, bias: Array) -> Tensor:
    """`filters` are [tap, input, output], for 3x3 taps or for one."""
    side = math.isqrt(len(filters))
    kernels = filters.reshape(side, side, *filters.shape[1:]).transpose(3, 2, 0, 1)
    return g("Conv", planes, kernels, bias, pads=[side // 2] * 4)


def _trunk(g: Graph, layout: ResnetLayout, parts: Arrays, inputs: Tensor) -> Tensor:
    stem = parts["stem"] * layout.input_scales[:, None]
    used = layout.inputs if layout.spec.features else FIRST_PLANE + layout.game.rules.planes
    trunk = g("Relu", _convolve(g, inputs, stem[:, :used], parts["stem_bias"]))
    for n in range(layout.spec.blocks):
        means = g("GlobalAveragePool", trunk)
        biases = _convolve(g, means, parts[f"pooling{n}"][None], np.zeros(layout.spec.channels))
        first = _convolve(g, trunk, parts[f"first{n}"], parts[f"first{n}_bias"])
        inner = g("Relu", g("Add", first, biases))
        second = _convolve(g, inner, parts[f"second{n}"], parts[f"second{n}_bias"])
        trunk = g("Relu", g("Add", second, trunk))
    return trunk


def _logits(g: Graph, layout: ResnetLayout, parts: Arrays, head: Tensor, outputs: Tensor) -> Tensor:
    def by_cell(first: int, count: int) -> Tensor:
        return g("Transpose", g.columns(head, first, first + count), perm=[0, 2, 3, 1])

    actions, pieces = layout.game.actions, []
    if layout.policy_planes:
        planes = by_cell(1, layout.policy_planes)
        pieces.append(g("Flatten", g("ReduceSum", planes, [1]) if layout.by_column else planes))
    pieces.append(g.columns(outputs, VALUE_OUTPUTS, layout.outputs))
    logits = g.columns(g("Concat", *pieces, axis=1), 0, actions)
    if not layout.flat_planes:
        return logits
    flat = g("Flatten", by_cell(1 + layout.policy_planes, layout.flat_planes))
    matrix = parts["flat"][:, :actions] * layout.flat_scale
    return g("Add", logits, g.dense(flat, matrix, parts["flat_bias"][:actions]))


def resnet_graph(model: ResnetModel) -> Graph:
    g, layout = Graph(model), model.layout
    parts = layout.parts(model.weights)
    inputs, is_first = _inputs(g, layout)
    head = _convolve(g, _trunk(g, layout, parts, inputs), parts["head"][None], parts["head_bias"])
    active = g("Relu", g.columns(head, layout.head - POOLED, layout.head))
    pooled = g("Concat", g("GlobalAveragePool", active), g("GlobalMaxPool", active), axis=1)
    hidden = g("Relu", g.dense(g("Flatten", pooled), parts["hidden"], parts["hidden_bias"]))
    outputs = g.dense(hidden, parts["outputs"], parts["outputs_bias"])
    logits = _logits(g, layout, parts, head, outputs)
    if model.game.rules.side_symmetry:
        logits = g.choose(is_first, logits, g("Gather", logits, layout.side_images[1], axis=1))
    g.output("logits", logits, model.game.actions)
    values = g("Tanh", g.columns(outputs, 0, VALUE_OUTPUTS))
    g.output("values", g("MatMul", values, layout.value_shares))
    return g
