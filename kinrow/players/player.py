"""The player, and the analysis that its search returns."""

import copy
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.machine import available_cores
from kinrow.common.shared import LocalCaches
from kinrow.games.base import Game, State
from kinrow.models.base import Model
from kinrow.native.rules import MAX_DEPTH
from kinrow.native.search import (
    MAX_MARGIN,
    MAX_SCORE,
    WIN,
    Choice,
    Clock,
    Searcher,
    SearchRequest,
    SearchSettings,
    Strategy,
)

_ENDLESS = 1e7  # seconds


@dataclass(frozen=True)
class Analysis:
    move: str
    value: float  # for the side to move: 1 a forced win, -1 a forced loss, otherwise between
    line: list[str]
    depth: int
    nodes: int
    seconds: float
    ends_in: int | None  # plies until the forced win or loss, where the search counts them


@dataclass(frozen=True)
class Variation:
    """One of a search's best moves."""

    analysis: Analysis  # its nodes and seconds are the whole search's
    visits: int  # of this move in a tree search; 0 in any other


Watch = Callable[[list[Variation]], bool]


def next_seed(seed: int) -> int:
    return (seed + 0x9E3779B97F4A7C15) % 2**64


class Player(LocalCaches):
    """An evaluator and a search. Make one with `kinrow.player`."""

    is_stateless = True  # whether it can take turns in several games at once

    def __init__(
        self, name: str, game: Game, settings: SearchSettings, model: Model | None = None
    ) -> None:
        self.name = name
        self.game = game
        self.settings = settings
        self.model = model
        self.seed = 0  # of the next move

    def __repr__(self) -> str:
        return f"kinrow.player({self.name!r}, {self.game.name!r})"

    @property
    def scale(self) -> int:
        return self.model.scale if self.model else self.game.heuristic_scale

    @property
    def strategy(self) -> Strategy:
        threads = 1 if self.game.rules.calls_back else self.settings.threads  # Python has one lock
        threads = min(threads, available_cores()) if threads > 1 else 1
        settings = replace(self.settings, scale=self.scale, threads=threads)
        book = self.game.solver_book if settings.method == "perfect" else None
        return Strategy(settings, self.model.evaluator if self.model else None, book)

    @cached_property
    def searcher(self) -> Searcher:
        return Searcher(self.game.rules, self.strategy)

    def within(self, seconds: float) -> Self:
        """Returns the player with a time limit for each move. Any limit that it was given still
        holds."""
        settings = replace(self.settings, seconds=min(self.settings.seconds or seconds, seconds))
        if settings.open_ended:
            settings = replace(settings, depth=MAX_DEPTH, nodes=0, reductions=True)
        return self.with_settings(settings)

    def externally_timed(self) -> Self:
        """Returns the player without its default limit, for searches that `think` will time or
        end."""
        return self.within(_ENDLESS)

    def with_settings(self, settings: SearchSettings) -> Self:
        clone = copy.copy(self)
        clone.settings = settings
        return clone

    def for_game(self, game: Game) -> "Player":
        """Returns the player for another size, komi or rule, or raises InputError if it cannot play
        it."""
        if game == self.game:
            return self
        if self.settings.method == "perfect":
            game.check_solvable()
        clone = self.with_settings(self.settings)
        clone.game, clone.model = game, self.model and self.model.for_game(game)
        return clone

    def values(self, scores: Array) -> Array:
        """Turns this player's search scores into values from -1 to 1, whose ends are forced
        results."""
        estimates = np.tanh(scores / self.scale)
        return np.where(np.abs(scores) > MAX_SCORE, np.sign(scores), estimates.clip(-0.999, 0.999))

    def choose(self, state: State) -> str:
        """Returns a move for the side to move. The state is left as it was."""
        move = self.searcher.move(self.own_state(state).position, self.seed)
        self.seed = next_seed(self.seed)
        return self.game.move_name(move)

    def own_state(self, state: State) -> State:
        if type(state) is State and state.game is self.game:
            return state
        return self.game.own_state(state, f"player {self.name}")

    def analyze(self, state: State) -> Analysis:
        return self.think(state)[0].analysis

    def think(
        self,
        state: State,
        top: int = 1,
        clock: Clock | None = None,
        seconds: float = 0.0,
        watch: Watch | None = None,
    ) -> list[Variation]:
        """Searches within the clock and `seconds`, and returns up to `top` moves, the best first.

        A long search calls `watch` with its moves so far, many times a second, and ends if that
        returns True.
        """
        state = self.own_state(state)
        searcher = self.searcher
        started = time.perf_counter()

        def variations(choices: list[Choice]) -> list[Variation]:
            spent = time.perf_counter() - started
            return [Variation(self._analysis(choice, spent), choice.visits) for choice in choices]

        watcher = (lambda choices: watch(variations(choices))) if watch else None
        found = searcher.best_moves(
            state.position, self.seed, SearchRequest(clock, seconds, top, watcher)
        )
        self.seed = next_seed(self.seed)
        return variations(found)

    def _analysis(self, choice: Choice, seconds: float) -> Analysis:
        return Analysis(
            move=self.game.write_move(choice.move),
            value=float(self.values(np.array(choice.score))),
            line=[self.game.write_move(move) for move in choice.pv],
            depth=choice.depth,
            nodes=choice.nodes,
            seconds=seconds,
            ends_in=WIN - abs(choice.score) if abs(choice.score) > MAX_SCORE + MAX_MARGIN else None,
        )
