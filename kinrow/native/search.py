"""Wraps the C core's searches."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.forks import FORKABLE
from kinrow.native.library import check, created, ffi, lib, owned, pointer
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
_PLAIN_REQUEST = ffi.new("kr_request *")
_STYLES = {"random": lib.KR_UNIFORM, "careful": lib.KR_CAREFUL, "light": lib.KR_LIGHT}


@dataclass(frozen=True)
class SearchSettings:
    """A player's search and its limits. kr_player describes the fields."""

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
    hash: int = 0
    solve: int = 0
    style: str = "random"
    softmax: float = -1.0
    game_options: tuple[int, ...] = ()
    open_ended: bool = False  # no limit was asked for, so a clock may lift the default one

    @property
    def is_brief(self) -> bool:
        """Tells whether a search is sure to end so soon that Ctrl-C can wait for it."""
        if self.method == "perfect":  # the solver ignores limits
            return False
        if self.method in ("random", "lookup") or 0 < self.seconds <= 0.1:
            return True
        if self.method in ("playouts", "mcts"):
            return 0 < self.nodes <= 200
        shallow = self.depth <= (2 if self.method == "full" else 1)
        is_small = shallow and not self.extend and self.quiescence <= QUIESCENCE_OFF
        return is_small or 0 < self.nodes <= 20_000


class Strategy(NamedTuple):
    """All that the C core needs to know of a player."""

    settings: SearchSettings
    evaluator: Evaluator | None  # None for the game's heuristic
    book: Array | None = None  # for an exact solver, from Solver.book

    def fields(self) -> dict[str, Any]:
        settings, evaluator, book = self
        codes = {"method": _METHODS[settings.method], "style": _STYLES[settings.style]}
        fields = {name: value for name, value in vars(settings).items() if name != "open_ended"}
        # A search that only a clock limits varies from run to run anyway.
        fields["reuse"] = settings.reuse or (not settings.nodes and settings.seconds > 0)
        if book is not None:
            fields |= {"book": ffi.from_buffer("kr_book_entry[]", book), "book_size": len(book)}
        return fields | codes | ({"model": evaluator.handle} if evaluator else {})


class Choice(NamedTuple):
    """A search's result. kr_choice describes the fields."""

    move: int
    score: int
    depth: int
    nodes: int
    pv: list[int]
    helper_nodes: int
    deferred: int
    visits: int

    @staticmethod
    def of(choice: Any) -> "Choice":
        """Copies a kr_choice."""
        pv = list(choice.pv[0 : choice.pv_length])
        counts = (choice.helper_nodes, choice.deferred, choice.visits)
        return Choice(choice.move, choice.score, choice.depth, choice.nodes, pv, *counts)


class Clock(NamedTuple):
    """The time that a player has left for the game, in seconds."""

    remaining: float
    increment: float = 0.0  # added after each move
    moves_to_go: int = 0  # until more time is given; 0 if it must last the game


class SearchRequest(NamedTuple):
    """Extra limits and outputs for one search. The player's own limits still hold."""

    clock: Clock | None = None
    seconds: float = 0.0  # the most for this move; 0 for no limit
    top: int = 1  # how many of the best moves to give
    watch: Callable[[list[Choice]], bool] | None = None  # is shown them; True ends the search


class Searcher:
    def __init__(self, rules: Rules, strategy: Strategy) -> None:
        self._rules, self._strategy = rules, strategy  # the C searcher points into both
        self._is_brief = strategy.settings.is_brief
        self._make_workspace()
        FORKABLE.add(self)

    def _make_workspace(self) -> None:
        rules, player = self._rules.handle, ffi.new("kr_player *", self._strategy.fields())
        self._handle = created(lib.kr_searcher_new, lib.kr_searcher_free, rules, player)
        self._busy = threading.Lock()  # C runs without the GIL, in this searcher's one workspace
        # A search reads a copy of its position, since another thread may play on the original.
        self._root, self._choice = self._rules.start(0).handle, ffi.new("kr_choice *")

    def after_fork(self) -> None:
        if self._busy.locked():
            ffi.gc(self._handle, None)  # a workspace in mid-search is not safe to free
            self._make_workspace()

    def choose(self, position: Position, seed: int) -> Choice:
        with self._busy:
            return Choice.of(self._search(position, seed))

    def move(self, position: Position, seed: int) -> int:
        """Returns the move of `choose`, and spares the time of copying the rest."""
        with self._busy:
            move: int = self._search(position, seed).move
        return move

    def best_moves(self, position: Position, seed: int, request: SearchRequest) -> list[Choice]:
        """Returns the chosen move, and then the next best, as far as the method can rank them."""
        clock = ffi.new("kr_clock *", tuple(request.clock)) if request.clock else ffi.NULL
        fields = {"clock": clock, "seconds": request.seconds}
        if request.top == 1 and not request.watch:
            with self._busy:
                return [Choice.of(self._search(position, seed, ffi.new("kr_request *", fields)))]
        most = min(request.top, self._rules.actions)
        variations = owned(lib.kr_variations_new(most), lib.kr_variations_free)
        lines = ffi.new("kr_choice[]", most)

        def read() -> list[Choice]:
            return [Choice.of(lines[i]) for i in range(lib.kr_variations_read(variations, lines))]

        def is_enough() -> bool:
            return bool(request.watch and (so_far := read()) and request.watch(so_far))

        can_end_early = request.watch and self._strategy.settings.method != "perfect"
        asked = ffi.new("kr_request *", fields | {"variations": variations})
        with self._busy:
            choice = Choice.of(
                self._search(position, seed, asked, is_enough if can_end_early else None)
            )
        ranked = read()
        if not ranked or (most == 1 and not ranked[0].visits):
            return [choice]  # it may be from a pass that was cut short, and so newer
        return [line._replace(nodes=choice.nodes) for line in ranked]

    def _search(
        self,
        position: Position,
        seed: int,
        request: Any = _PLAIN_REQUEST,
        is_enough: Callable[[], bool] | None = None,
    ) -> Any:
        """Returns a kr_choice, which lasts while the caller holds the lock."""
        if position.rules is not self._rules:
            raise ValueError("the position is of another game")
        ffi.memmove(self._root, position.handle, self._rules.state_bytes)
        search = self._handle, self._root, seed, request
        try:
            if self._is_brief:  # starting a thread would take longer than many such searches
                check(lib.kr_searcher_choose(*search, ffi.NULL, self._choice))
            else:
                self._rules.interruptible(
                    lambda stop: lib.kr_searcher_choose(*search, stop, self._choice), is_enough
                )
        except BaseException:
            if self._rules.calls_back:  # its tree or table may hold the draws of a failure
                self._make_workspace()
            raise
        return self._choice

    def visits(self) -> Array:
        """Returns the visits of each action at the root of the last tree search."""
        visits = np.empty(self._rules.actions, np.uint32)
        with self._busy:
            check(lib.kr_searcher_visits(self._handle, pointer(visits)))
        return visits

    def evaluate(self, position: Position) -> int:
        score = ffi.new("int32_t *")
        with self._busy:
            check(lib.kr_searcher_evaluate(self._handle, [position.handle], 1, score, ffi.NULL))
        return int(score[0])

    def evaluate_all(self, positions: Sequence[Position], logits: Array | None) -> Array:
        """Returns the positions' scores, and writes their legal actions' logits if it is given
        an array for those."""
        scores = np.empty(len(positions), np.int32)
        handles, rows = (
            [each.handle for each in positions],
            ffi.NULL if logits is None else pointer(logits),
        )
        with self._busy:
            check(
                lib.kr_searcher_evaluate(self._handle, handles, len(handles), pointer(scores), rows)
            )
        return scores
