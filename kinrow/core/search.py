"""The handle to a search."""

import threading
from dataclasses import dataclass
from typing import Any, NamedTuple

from kinrow.core.lines import Lines
from kinrow.core.native import check, ffi, interruptible, lib, owned
from kinrow.core.network import Network
from kinrow.core.patterns import Patterns
from kinrow.core.rules import Position, Rules
from kinrow.core.table import Table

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
    "playouts": lib.KR_MCTS,
    "mcts": lib.KR_GUIDED_MCTS,
    "perfect": lib.KR_PERFECT,
    "lookup": lib.KR_LOOKUP,
}
_STYLES = {"random": lib.KR_UNIFORM, "careful": lib.KR_CAREFUL, "light": lib.KR_LIGHT}

Evaluator = Patterns | Network | Lines | Table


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
    heuristic: int = 0
    scale: int = 1
    extend: int = 0
    stops: bool = False
    reductions: bool = False
    playouts: bool = False
    threads: int = 1
    style: str = "random"
    softmax: float = -1.0
    open_ended: bool = False  # no limit was asked for, so a clock may lift the usual one


class Strategy(NamedTuple):
    settings: SearchSettings
    evaluator: Evaluator | None  # None for the game's heuristic

    def fields(self) -> dict[str, Any]:
        settings, evaluator = self
        codes = {"method": _METHODS[settings.method], "style": _STYLES[settings.style]}
        fields = {name: value for name, value in vars(settings).items() if name != "open_ended"}
        return fields | codes | ({evaluator.field: evaluator.handle} if evaluator else {})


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
