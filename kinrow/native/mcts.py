"""Wraps the tree searches that run many positions at once, and pause for an evaluator in Python."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import check, created, ffi, lib, pointer
from kinrow.native.rules import Position, Rules
from kinrow.native.search import Choice, SearchSettings, Strategy

MAX_LEAVES: int = lib.KR_MAX_LEAVES
MAX_TREES: int = lib.KR_MAX_TREES

# From observations [n, plane, row, column] and masks [n, action], to logits [n, action] and values
# [n] for the side to move.
BatchEvaluator = Callable[[Array, Array], tuple[Array, Array]]


class MctsBatch:
    """Wraps a kr_mcts_batch. Only one thread may use it at a time."""

    def __init__(self, rules: Rules, settings: SearchSettings, trees: int, leaves: int = 1) -> None:
        player = ffi.new("kr_player *", Strategy(settings, None).fields())
        arguments = (rules.handle, player, trees, leaves)
        self._handle = created(lib.kr_mcts_batch_new, lib.kr_mcts_batch_free, *arguments)
        self._rules = rules  # the C batch points into it
        self._rows = trees * leaves

    def start(self, tree: int, position: Position, seed: int) -> None:
        check(lib.kr_mcts_batch_start(self._handle, tree, position.handle, seed))

    def collect(self) -> tuple[Array, Array]:
        """Returns the observations and legal masks of the waiting leaves, in new arrays."""
        observations = np.empty((self._rows, *self._rules.observation_shape), np.int8)
        masks = np.empty((self._rows, self._rules.actions), np.int8)
        count = check(
            lib.kr_mcts_batch_collect(self._handle, pointer(observations), pointer(masks))
        )
        return observations[:count], masks[:count].view(bool)

    def resume(self, logits: Array, values: Array) -> None:
        logits, values = (np.ascontiguousarray(array, np.float32) for array in (logits, values))
        if logits.shape != (values.size, self._rules.actions) or lib.kr_mcts_batch_resume(
            self._handle, values.size, pointer(logits), pointer(values)
        ):
            raise ValueError("each leaf needs a value and a row of logits, with no NaN")

    def result(self, tree: int) -> tuple[Choice, Array]:
        """Returns a tree's choice, and the visits of each action."""
        choice, visits = ffi.new("kr_choice *"), np.empty(self._rules.actions, np.uint32)
        check(lib.kr_mcts_batch_result(self._handle, tree, choice, pointer(visits)))
        return Choice.of(choice), visits

    def search(
        self,
        positions: Sequence[Position],
        seeds: Sequence[int],
        evaluate: BatchEvaluator,
        seconds: float = 0,
    ) -> list[tuple[Choice, Array]]:
        """Searches each position in a tree of its own, and returns their results. `seconds` is 0
        for no limit. If `evaluate` raises an exception, the batch cannot be used again."""
        deadline = time.perf_counter() + seconds
        for tree, (position, seed) in enumerate(zip(positions, seeds, strict=True)):
            self.start(tree, position, seed)
        while lib.kr_mcts_batch_searching(self._handle):
            if len((leaves := self.collect())[0]):
                self.resume(*evaluate(*leaves))
            if seconds and time.perf_counter() >= deadline:
                lib.kr_mcts_batch_halt(self._handle)
        return [self.result(tree) for tree in range(len(positions))]
