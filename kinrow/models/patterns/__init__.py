"""The `patterns` and `votes` models, which look up the contents of small shapes in tables."""

from kinrow.models.patterns.model import PatternModel
from kinrow.models.patterns.votes import DRAW, VoteModel

__all__ = ["DRAW", "PatternModel", "VoteModel"]

MODELS = {model.kind: model for model in (PatternModel, VoteModel)}
