"""The handle to a search."""

import threading
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.library import check, ffi, interruptible, lib, owned, pointer
from kinrow.native.model import Evaluator
from kinrow.native.rules import Position, Rules

MAX_PLY: int = lib.KR_MAX_PLY
MAX_SCORE: int = lib.KR_MAX_SCORE
MAX_MARGIN: int = lib.KR_MAX_MARGIN
MAX_THREADS: int = lib.KR_MAX_THREADS
WIN: int = lib.KR_WIN
QUIESCENCE_ON: int = lib.KR_QUIESCENCE_ON
QUIESCENCE_OFF: int = lib.KR_QUIESCENCE_OFF

_METHODS = {
    "random": lib.KR_RANDOM,
    "minimax": lib.KR_MINIMAX,
    "alphabeta": lib.KR_ALPHABETA,
    "ordered": lib.KR_ORDERED,
    "full": lib.KR_FULL,
    "playouts": lib.KR_PLAYOUT_MCTS,
    "mcts": lib.KR_EVALUATOR_MCTS,
    "perfect": lib.KR_PERFECT,
    "lookup": lib.KR_LOOKUP,
    "batched": lib.KR_BATCHED_MCTS,
}
_STYLES = {"random": lib.KR_UNIFORM, "careful": lib.KR_CAREFUL, "light": lib.KR_LIGHT}


@dataclass(frozen=True)
class SearchSettings:
    """As kr_player in kinrow.h, less the evaluator."""

    method: str
    depth: int = 1
    nodes: int = 0
    seconds: float = 0.0
    quiescence: int = QUIESCENCE_OFF
    epsilon: float = 0.0
    blunder_rate: float = 0.0
    heuristic: int = 0
    scale: int = 1
    extend: int = 0
    reductions: bool = False
    reuse: bool = False
    threads: int = 1
    memory: int = 0
    style: str = "random"
    softmax: float = -1.0
    game_options: tuple[int, ...] = ()
    open_ended: bool = False  # no limit was asked for, so a clock may lift the usual one

    @property
    def is_brief(self) -> bool:
        """Whether a search surely ends so soon that Ctrl-C can wait for it."""
        if self.method == "perfect":  # it minds no limit
            return False
        if self.method in ("random", "lookup") or 0 < self.seconds <= 0.1:
            return True
        if self.method in ("playouts", "mcts"):
            return 0 < self.nodes <= 200
        shallow = self.depth <= (2 if self.method == "full" else 1)
        is_small = shallow and not self.extend and self.quiescence <= QUIESCENCE_OFF
        return is_small or 0 < self.nodes <= 20_000


class Strategy(NamedTuple):
    settings: SearchSettings
    evaluator: Evaluator | None  # None for the game's heuristic

    def fields(self) -> dict[str, Any]:
        settings, evaluator = self
        codes = {"method": _METHODS[settings.method], "style": _STYLES[settings.style]}
        fields = {name: value for name, value in vars(settings).items() if name != "open_ended"}
        # A search that only a clock limits varies from run to run anyway.
        fields["reuse"] = settings.reuse or (not settings.nodes and settings.seconds > 0)
        return fields | codes | ({"model": evaluator.handle} if evaluator else {})


class Choice(NamedTuple):
    move: int
    score: int
    depth: int
    nodes: int
    pv: list[int]
    helper_nodes: int
    deferred: int

    @staticmethod
    def of(choice: Any) -> "Choice":
        """From a kr_choice."""
        pv = list(choice.pv[0 : choice.pv_length])
        sharing = (choice.helper_nodes, choice.deferred)
        return Choice(choice.move, choice.score, choice.depth, choice.nodes, pv, *sharing)


class Searcher:
    def __init__(self, rules: Rules, strategy: Strategy) -> None:
        out = ffi.new("kr_searcher **")
        check(lib.kr_searcher_new(rules.handle, ffi.new("kr_player *", strategy.fields()), out))
        self._handle = owned(out[0], lib.kr_searcher_free)
        self._rules, self._strategy = rules, strategy  # the C searcher points into both
        self._is_brief = strategy.settings.is_brief
        self._busy = threading.Lock()  # C runs without the GIL, in this searcher's one workspace

    def choose(self, position: Position, seed: int) -> Choice:
        choice = ffi.new("kr_choice *")
        copy = position.copy()

        def search(stop: Any) -> int:
            return int(lib.kr_searcher_choose(self._handle, copy.handle, seed, stop, choice))

        with self._busy:
            if self._is_brief:  # starting a thread would take longer than many such searches
                check(search(ffi.NULL))
            else:
                interruptible(search)
        return Choice.of(choice)

    def visits(self) -> Array:
        """Of each action, at the root of the last tree search."""
        visits = np.empty(self._rules.actions, np.uint32)
        with self._busy:
            check(lib.kr_searcher_visits(self._handle, pointer(visits)))
        return visits

    def evaluate(self, position: Position) -> int:
        score = ffi.new("int32_t *")
        with self._busy:
            check(lib.kr_searcher_evaluate(self._handle, position.handle, score))
        return int(score[0])
