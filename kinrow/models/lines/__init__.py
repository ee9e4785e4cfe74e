"""The `lines` model: a small network over the lines through each cell."""

from kinrow.models.lines.model import LineLayout, LineModel, LineSpec

__all__ = ["LineLayout", "LineModel", "LineSpec"]

MODELS = {LineModel.kind: LineModel}
