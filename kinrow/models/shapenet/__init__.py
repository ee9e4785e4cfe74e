"""The `shapenet` model: a small network over the shapes of patterns."""

from kinrow.models.shapenet.model import NetworkSize, ShapeNetModel
from kinrow.models.shapenet.tables import ShapeSet

__all__ = ["NetworkSize", "ShapeNetModel", "ShapeSet"]

MODELS = {ShapeNetModel.kind: ShapeNetModel}
