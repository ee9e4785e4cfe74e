"""A plain network as ONNX. NetworkLayout.inputs and NetworkPass compute the same in NumPy."""

from collections.abc import Callable

import numpy as np
from onnx import TensorProto

from kinrow.exporting.graph import Graph, Tensor
from kinrow.models.base import ILLEGAL_LOGIT
from kinrow.models.network.model import FEATURE_UNIT, PLANES, NetworkModel
from kinrow.native.network import UNIT
from kinrow.native.search import MAX_SCORE

_ACTIVATIONS: dict[str, Callable[[Graph, Tensor], Tensor]] = {
    "sigmoid": lambda g, sums: g("Sigmoid", sums),
    "bipolar": lambda g, sums: g("Tanh", g("Mul", sums, 0.5)),
    "arctan": lambda g, sums: g("Atan", sums),
    "relu": lambda g, sums: g("Relu", sums),
    "leaky": lambda g, sums: g("LeakyRelu", sums, alpha=0.01),
}


def _board_inputs(
    g: Graph, model: NetworkModel, own: Tensor, opposed: Tensor, is_first: Tensor
) -> list[Tensor]:
    name, inputs = model.layout.spec.inputs, []
    if name == "colours":
        own, opposed = g.choose(is_first, own, opposed), g.choose(is_first, opposed, own)
    for empty, ours, theirs in np.array(PLANES[name], float):
        pieces = g("Add", g("Mul", own, ours - empty), g("Mul", opposed, theirs - empty))
        inputs.append(g("Add", pieces, empty))
    return inputs + ([g("Sub", g("Mul", is_first, 2.0), 1.0)] if name == "colours" else [])


def _sums(g: Graph, model: NetworkModel, inputs: Tensor, is_first: Tensor) -> Tensor:
    """Returns the outputs before their activation, by the weights of the side to move."""
    by_side, activation = [], _ACTIVATIONS[model.layout.spec.activation]
    for weights in model.weights:
        units = inputs
        for number, layer in enumerate(model.layout.layers(weights)):
            units = g.dense(activation(g, units) if number else units, layer[1:], layer[0])
        by_side.append(units)
    sums = g.choose(is_first, *by_side) if by_side[1:] else by_side[0]
    return g("Clip", sums, -MAX_SCORE / UNIT, MAX_SCORE / UNIT)


def _action_values(g: Graph, sums: Tensor, outputs: Tensor) -> tuple[Tensor, Tensor]:
    """Returns the sum of each legal action, and the largest of them, or 0 if there is none."""
    padded = g("Pad", sums, [0, 1, 0, 0], ILLEGAL_LOGIT)
    logits = g("GatherElements", padded, g("Cast", outputs, to=TensorProto.INT64), axis=1)
    best = g("ReduceMax", logits, axes=[1])
    return logits, g.choose(g("ReduceMax", outputs, axes=[1]), best, 0.0)


def network_graph(model: NetworkModel) -> Graph:
    g, layout, actions = Graph(model), model.layout, model.game.actions
    observations, counted = (
        g.input("observations", *model.game.observation_shape),
        layout.feature_count,
    )
    features = g.input("features", layout.exported_features) if layout.exported_features else ""
    own, opposed = (g("Flatten", g.columns(observations, n, n + 1)) for n in (0, 1))
    is_first = g.first_moves(observations)
    if layout.spec.policy_head:  # a forced pass is worth what the position after it is
        passes = g.columns(features, counted + actions, counted + actions + 1)
        is_odd = g("Mod", passes, 2.0, fmod=1)
        own, opposed = g.choose(is_odd, opposed, own), g.choose(is_odd, own, opposed)
        is_first = g("Abs", g("Sub", is_first, is_odd))
    inputs = _board_inputs(g, model, own, opposed, is_first)
    inputs += [g("Mul", g.columns(features, 0, counted), FEATURE_UNIT)] if counted else []
    value = _sums(g, model, g("Concat", *inputs, axis=1), is_first)
    if layout.spec.policy_head:
        outputs = g.columns(features, counted, counted + actions)
        logits, best = _action_values(g, value, outputs)
        value = g.choose(is_odd, g("Neg", best), best)
        only_pass = g("Pad", value, [0, actions - 1, 0, 0], ILLEGAL_LOGIT)
        g.output("logits", g.choose(passes, only_pass, logits), actions)
    g.output("values", g("Squeeze", g("Tanh", g("Mul", value, UNIT / model.scale)), [1]))
    return g
