"""The base class of models, and the checks on the arrays of their files."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import DTypeLike

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, quoted
from kinrow.common.shared import Shared
from kinrow.games.base import Game, State
from kinrow.native.model import Evaluator
from kinrow.native.search import MAX_SCORE, Searcher, SearchSettings, Strategy

Arrays = dict[str, Array]

ILLEGAL_LOGIT = -1e4
_STATES_A_CALL = 1024  # so that Ctrl-C does not wait long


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

    def __repr__(self) -> str:
        return f"<{self.kind} model for {self.game}>"

    def evaluate(self, states: Iterable[State]) -> tuple[Array | None, Array]:
        """Returns logits [n, actions], or None if the model has no policy, and values [n] from -1
        to 1 for the side to move. Both are float32. A finished game has its result as its value."""
        states, actions = self.own_states(states), self.game.actions
        values = np.empty(len(states), np.float32)
        logits = np.full((len(states), actions * self.evaluator.has_policy), ILLEGAL_LOGIT, "f")
        for first in range(0, len(states), _STATES_A_CALL):
            rows = slice(first, first + _STATES_A_CALL)
            values[rows] = self._evaluate(states[rows], logits[rows])
        return logits if self.evaluator.has_policy else None, values

    def _evaluate(self, states: Sequence[State], logits: Array) -> Array:
        """Returns the values, and writes any logits."""
        positions = [state.position for state in states]
        scores = self._searcher.evaluate_all(positions, logits if logits.size else None)
        values: Array = np.where(
            abs(scores) > MAX_SCORE, np.sign(scores), np.tanh(scores / self.scale)
        )
        return values

    @cached_property
    def _searcher(self) -> Searcher:
        method = "alphabeta" if self.searches else "lookup"
        return Searcher(self.game.rules, Strategy(SearchSettings(method), self.evaluator))

    def own_states(self, states: Iterable[State]) -> list[State]:
        """Checks what a user gives as the states of this model's game."""
        if not isinstance(states, Iterable) or isinstance(states, str | np.ndarray):
            raise InputError(f"give a list of states, as in [state], not {quoted(states)}")
        own, rules = self.game.own_state, self.game.rules
        return [
            each if type(each) is State and each.position.rules is rules else own(each, "the model")
            for each in states
        ]

    def inputs(self, states: Iterable[State]) -> Arrays:
        """Returns the inputs of the model's ONNX export for these states, by their names."""
        raise InputError(f"a {self.kind} model has no ONNX export, and so no inputs for one")

    def _observations(self, states: Sequence[State]) -> Array:
        for number in (n for n, state in enumerate(states) if state.over):
            raise InputError(f"state {number} is a finished game, which no network evaluates")
        observations = np.array([state.observation() for state in states], np.float32)
        return observations.reshape(-1, *self.game.observation_shape)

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
