"""The `resnet` model: a residual convolutional network."""

from kinrow.models.resnet.model import ResnetLayout, ResnetModel, ResnetSpec

__all__ = ["ResnetLayout", "ResnetModel", "ResnetSpec"]

MODELS = {ResnetModel.kind: ResnetModel}
