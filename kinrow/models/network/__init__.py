"""The `network` model: a multilayer perceptron over the whole board."""

from kinrow.models.network.model import (
    ACTIVATIONS,
    OUTPUT_ACTIVATIONS,
    PLANES,
    NetworkLayout,
    NetworkModel,
    NetworkSpec,
)

__all__ = [
    "ACTIVATIONS",
    "OUTPUT_ACTIVATIONS",
    "PLANES",
    "NetworkLayout",
    "NetworkModel",
    "NetworkSpec",
]

MODELS = {NetworkModel.kind: NetworkModel}
