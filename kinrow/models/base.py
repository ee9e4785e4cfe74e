"""What every model has."""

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
    default_search = ""  # the options that suit it, such as search=mcts
    may_resign: ClassVar[bool] = False  # whether its values are sound enough to give a game up by
    fits_other_boards: ClassVar[bool] = False  # whether loading it for one is enough to play there
    scale: int  # the search score that stands for tanh(1), about 88% of the points
    game: Game

    @property
    @abstractmethod
    def evaluator(self) -> Evaluator: ...

    def for_game(self, game: Game) -> Self:
        """The same weights for another size, komi or rule of its game, where they mean the same."""
        raise InputError(f"the model is for {self.game}, and cannot play {game}")

    def with_search(self, options: str) -> Self:
        """The same model with these options as its usual ones, or with none those of its kind."""
        if (options := options or type(self).default_search) == self.default_search:
            return self
        clone = copy.copy(self)
        clone.default_search = options
        return clone

    @abstractmethod
    def header(self) -> dict[str, Any]:
        """What the file's JSON header needs to say, beside the game and kind."""

    @abstractmethod
    def arrays(self) -> Arrays: ...

    def packed_arrays(self) -> Arrays:
        """In a form that compresses well, and gives the same evaluations."""
        return self.arrays()

    @classmethod
    @abstractmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        """The model from a file, which may hold anything. Raises InputError with the fault."""


def checked(arrays: Arrays, name: str, dtype: DTypeLike, shape: tuple[int, ...]) -> Array:
    """An array from a file, once it is known to be as expected."""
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


def checked_by_phase(arrays: Arrays, name: str, dtype: DTypeLike, shape: tuple[int, ...]) -> Array:
    """The same for [..., phase, entry]. A file may hold one phase that stands for them all."""
    if len(shape) > 1 and name in arrays and arrays[name].shape == (*shape[:-2], 1, shape[-1]):
        arrays = {name: arrays[name].repeat(shape[-2], axis=-2)}
    return checked(arrays, name, dtype, shape)
