"""The handle to a search."""

import threading
from dataclasses import dataclass
from typing import Any, NamedTuple

from kinrow.core.native import check, ffi, interruptible, lib, owned
from kinrow.core.patterns import Patterns
from kinrow.core.rules import Position, Rules

MAX_PLY: int = lib.KR_MAX_PLY
MAX_SCORE: int = lib.KR_MAX_SCORE
WIN: int = lib.KR_WIN
QUIESCENCE_ON: int = lib.KR_QUIESCENCE_ON
QUIESCENCE_OFF: int = lib.KR_QUIESCENCE_OFF

_METHODS = {
    "random": lib.KR_RANDOM,
    "minimax": lib.KR_MINIMAX,
    "alphabeta": lib.KR_ALPHABETA,
    "ordered": lib.KR_ORDERED,
    "full": lib.KR_FULL,
}

Evaluator = Patterns


@dataclass(frozen=True)
class SearchSettings:
    """As kr_player in kinrow.h, less the evaluator."""

    method: str
    depth: int = 1
    nodes: int = 0
    seconds: float = 0.0
    quiescence: int = QUIESCENCE_OFF
    radius: int = 0
    epsilon: float = 0.0
    gamble: float = 0.0


class Strategy(NamedTuple):
    settings: SearchSettings
    evaluator: Evaluator | None  # None for the game's heuristic

    def fields(self) -> dict[str, Any]:
        return vars(self.settings) | {
            "method": _METHODS[self.settings.method],
            "patterns": self.evaluator.handle if self.evaluator else ffi.NULL,
        }


class Choice(NamedTuple):
    move: int
    score: int
    depth: int
    nodes: int
    line: list[int]


class Searcher:
    def __init__(self, rules: Rules, strategy: Strategy) -> None:
        out = ffi.new("kr_searcher **")
        check(lib.kr_searcher_new(rules.handle, ffi.new("kr_player *", strategy.fields()), out))
        self._handle = owned(out[0], lib.kr_searcher_free)
        self._borrowed = (rules, strategy)
        self._busy = threading.Lock()  # C runs without the GIL, in this searcher's one workspace

    def choose(self, position: Position, seed: int) -> Choice:
        choice = ffi.new("kr_choice *")
        copy = position.copy()
        with self._busy:
            interruptible(
                lambda stop: lib.kr_searcher_choose(self._handle, copy.handle, seed, stop, choice)
            )
        line = list(choice.line[0 : choice.line_length])
        return Choice(choice.move, choice.score, choice.depth, choice.nodes, line)

    def evaluate(self, position: Position) -> int:
        score = ffi.new("int32_t *")
        with self._busy:
            check(lib.kr_searcher_evaluate(self._handle, position.handle, score))
        return int(score[0])
