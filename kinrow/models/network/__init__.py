"""The `network` model: a multilayer perceptron over the whole board."""

from kinrow.models.network.model import NetworkLayout, NetworkModel, NetworkSpec

__all__ = ["NetworkLayout", "NetworkModel", "NetworkSpec"]

MODELS = {NetworkModel.kind: NetworkModel}
