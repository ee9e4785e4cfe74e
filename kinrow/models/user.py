"""The `user` model: the arrays and settings of a user's learner. Its file runs no code."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model
from kinrow.native.model import Evaluator

_PREFIX = "weights."


class UserModel(Model):
    kind = "user"

    def __init__(self, game: Game, learner: str, settings: dict[str, Any], weights: Arrays) -> None:
        self.game = game
        self.scale = game.heuristic_scale
        self.learner = learner  # the job's `learner.kind`: a label, never to be imported
        self.settings = settings
        self.weights = weights

    @property
    def evaluator(self) -> Evaluator:
        raise InputError("the model of a user's learner plays only through its own evaluate")

    @cached_property
    def evaluators(self) -> dict[str, Any]:
        """Caches the user's objects that this process has made for the model, by their class's
        name."""
        return {}

    def header(self) -> dict[str, Any]:
        return {"learner": self.learner, "settings": self.settings}

    def arrays(self) -> Arrays:
        return {_PREFIX + name: array for name, array in self.weights.items()}

    @classmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        learner, settings = header.get("learner"), header.get("settings")
        if not (isinstance(learner, str) and isinstance(settings, dict)):
            raise InputError("its header has no learner and settings")
        weights = {n.removeprefix(_PREFIX): a for n, a in arrays.items() if n.startswith(_PREFIX)}
        return cls(game, learner, settings, weights)


MODELS = {UserModel.kind: UserModel}
