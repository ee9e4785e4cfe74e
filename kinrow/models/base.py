"""The base class of models, and the checks on the arrays of their files."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import DTypeLike

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.common.shared import Shared
from kinrow.games.base import Game
from kinrow.native.model import Evaluator

Arrays = dict[str, Array]


class Model(Shared, ABC):
    kind: ClassVar[str]
    searches: ClassVar[bool] = True  # False for a model that looks up moves and has no evaluation
    default_search = ""  # the player options that suit it, such as search=mcts
    may_resign: ClassVar[bool] = False  # whether its values are reliable enough to resign on
    fits_other_boards: ClassVar[bool] = False  # whether it plays other sizes without being asked to
    array_names: ClassVar[tuple[str, ...]] = ("weights",)  # the attributes that its file holds
    scale: int  # the search score that stands for tanh(1), about 88% of the points
    game: Game

    @property
    @abstractmethod
    def evaluator(self) -> Evaluator: ...

    def for_game(self, game: Game) -> Self:
        """Returns the same weights for another size, komi or rule, where they mean the same
        there."""
        raise InputError(f"the model is for {self.game}, and cannot play {game}")

    def with_search(self, options: str) -> Self:
        """Returns the model with these default options, or with its kind's if they are empty."""
        if (options := options or type(self).default_search) == self.default_search:
            return self
        clone = copy.copy(self)
        clone.default_search = options
        return clone

    def header(self) -> dict[str, Any]:
        """Returns the fields of the file's JSON header, other than the game and the kind."""
        return {}

    def arrays(self) -> Arrays:
        return {name: getattr(self, name) for name in self.array_names}

    @classmethod
    @abstractmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        """Makes the model from a file's contents, which are not trusted. Raises InputError."""


def checked(arrays: Arrays, name: str, dtype: DTypeLike, shape: tuple[int, ...]) -> Array:
    """Returns an array from a file, after checking its type, its shape and that it is finite."""
    if name not in arrays:
        raise InputError(f"its array '{name}' is missing")
    array = arrays[name]
    if array.dtype != dtype or array.shape != shape:
        raise InputError(
            f"its array '{name}' is {array.dtype} {array.shape}, not {np.dtype(dtype)} {shape}"
        )
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise InputError(f"its array '{name}' holds numbers that are not finite")
    return array
