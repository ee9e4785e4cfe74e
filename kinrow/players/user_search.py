"""Runs the C tree search with a user's evaluator, which it calls back on batches of leaves."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import KinrowError
from kinrow.common.forks import FORKABLE
from kinrow.common.user_code import call_user
from kinrow.native.mcts import BatchEvaluator, MctsBatch
from kinrow.native.rules import Position, Rules
from kinrow.native.search import Choice, Searcher, SearchRequest, SearchSettings, Strategy

_MAX_SIMULATIONS = 10**9  # stands for no limit
_MOVES_TO_PLAN_FOR = 25  # the moves that a game clock is assumed to have to last
_LEAST_SECONDS = 1e-4
_MAX_VALUE = 1.001  # a little over 1, for rounding


def _as_floats(array: Any) -> Array:
    with np.errstate(over="ignore"):
        return np.asarray(array).astype(np.float32, casting="same_kind", copy=False)


def checked_evaluation(owner: str, given: Any, legal: Array) -> tuple[Array, Array]:
    """Checks the logits and values that an evaluator returned, and converts them to float32."""
    wanted = f"return logits of shape {legal.shape} and values of shape ({len(legal)},)"
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise KinrowError(f"{owner} returned {type(given).__name__}; {wanted}")
    logits, values = (call_user(f"reading what {owner} returned", _as_floats, a) for a in given)
    if logits.shape != legal.shape or values.shape not in ((len(legal),), (len(legal), 1)):
        raise KinrowError(f"{owner} returned shapes {logits.shape} and {values.shape}; {wanted}")
    if not (largest := np.abs(values).max()) <= _MAX_VALUE:
        value = "NaN" if np.isnan(largest) else f"{values.flat[np.abs(values).argmax()]:g}"
        raise KinrowError(f"{owner} returned a value of {value}; values go from -1 to 1")
    if np.isnan(logits).any(where=legal):
        raise KinrowError(f"{owner} returned NaN as the logit of a legal action")
    return logits, values


class UserSearcher:
    """Has the methods of a Searcher, and can also search `trees` positions at once."""

    def __init__(
        self,
        rules: Rules,
        settings: SearchSettings,
        evaluate: BatchEvaluator,
        owner: str,
        shape: tuple[int, int],  # trees, and leaves of each in a batch
    ) -> None:
        self._rules, self._evaluate, self._owner = rules, evaluate, f"{owner}: evaluate"
        self.trees, self._leaves = shape
        self._epsilon, self._seconds = settings.epsilon, settings.seconds
        self._settings = replace(
            settings,
            nodes=settings.nodes or _MAX_SIMULATIONS,
            reuse=not settings.nodes,
            memory=settings.memory // self.trees,
        )
        self._random = Searcher(rules, Strategy(SearchSettings("random"), None))
        self._batch: MctsBatch | None = None
        self._batch_trees = 0
        self._busy = threading.RLock()
        FORKABLE.add(self)

    def after_fork(self) -> None:
        self._busy = threading.RLock()

    def choose(self, position: Position, seed: int) -> Choice:
        return self.choose_many([position], [seed])[0][0]

    def move(self, position: Position, seed: int) -> int:
        return self.choose(position, seed).move

    def best_moves(self, position: Position, seed: int, request: SearchRequest) -> list[Choice]:
        """Returns only the best move. It spends a fixed share of a game clock."""
        limits = [self._seconds, request.seconds]
        if clock := request.clock:
            share = clock.remaining / min(
                clock.moves_to_go or _MOVES_TO_PLAN_FOR, _MOVES_TO_PLAN_FOR
            )
            limits.append(max(min(share + clock.increment, clock.remaining / 2), _LEAST_SECONDS))
        seconds = min(filter(None, limits), default=0.0)
        return [self.choose_many([position], [seed], seconds)[0][0]]

    def choose_many(
        self, positions: Sequence[Position], seeds: Sequence[int], seconds: float = 0.0
    ) -> list[tuple[Choice, Array]]:
        """Searches up to `trees` positions. Returns each one's choice and the visits of its
        actions."""
        with self._busy:
            # A failed search spoils the batch, so it is put back only after a success.
            batch, self._batch = self._batch, None
            if batch is None or self._batch_trees < len(positions):
                self._batch_trees = len(positions)
                batch = MctsBatch(self._rules, self._settings, len(positions), self._leaves)
            results = batch.search(positions, seeds, self._checked, seconds or self._seconds)
            self._batch = batch
        for place, seed in enumerate(seeds if self._epsilon else ()):
            if np.random.default_rng(seed).random() < self._epsilon:
                results[place] = self._random.choose(positions[place], seed), results[place][1]
        return results

    def _checked(self, observations: Array, legal: Array) -> tuple[Array, Array]:
        given = call_user(self._owner, self._evaluate, observations, legal.copy())
        return checked_evaluation(self._owner, given, legal)
