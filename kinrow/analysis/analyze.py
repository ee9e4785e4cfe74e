"""Finds a position's best moves by a player's search, or counts its sequences of moves."""

import time
from dataclasses import dataclass, replace
from typing import Any

from kinrow.analysis.starts import find_start, optional_count, position_after
from kinrow.common.errors import InputError
from kinrow.common.results import Result, omitted_if_none
from kinrow.common.text import argument, whole
from kinrow.common.watcher import Watcher
from kinrow.native.rules import MAX_DEPTH
from kinrow.players.player import Variation
from kinrow.players.territory import Territory
from kinrow.players.thinking import Thinking, thinking_line


@dataclass(frozen=True)
class RankedMove:
    move: str
    value: float
    line: list[str]
    ends_in: int | None
    visits: int | None  # in a tree search


@dataclass(frozen=True)
class BestMoves(Result):
    """The fields of `Player.analyze`, and the ranking if one was asked for."""

    move: str
    value: float
    line: list[str]
    depth: int
    nodes: int
    seconds: float
    ends_in: int | None
    moves: list[RankedMove] | None = omitted_if_none()
    lead: float | None = omitted_if_none()  # in points, for the side to move
    ownership: list[list[float]] | None = omitted_if_none()  # row 1 first; 1 is the first player's


@dataclass(frozen=True)
class PerftCount(Result):
    nodes: int
    seconds: float


def _ranked(variation: Variation) -> RankedMove:
    found = variation.analysis
    return RankedMove(found.move, found.value, found.line, found.ends_in, variation.visits or None)


def analyze(
    source: object,
    player: object,
    watcher: Watcher,
    top: object = None,
    shows_thinking: bool = False,
    **start: Any,
) -> BestMoves:
    """Searches the position that `find_start` finds. With `shows_thinking`, a long search gives
    the watcher its best line as it goes."""
    count = optional_count("top", top)
    state, searcher, record = find_start(source, player, watcher, **start)
    if record and state.over:
        raise InputError(f"{source}: the game is over; give --before N to pick a position")

    def show(moves: list[Variation]) -> None:
        if moves[0].analysis.seconds >= Thinking.interval:
            watcher.note(thinking_line(moves[0].analysis))

    if shows_thinking:
        best = Thinking(show, top=count or 1).follow(searcher, state)
    else:
        best = searcher.think(state, count or 1)
    found = BestMoves(**vars(best[0].analysis), moves=list(map(_ranked, best)) if count else None)
    if not (territory := Territory.of(searcher)):
        return found
    ownership = territory.ownership(state).astype(float).round(2).tolist()
    return replace(found, lead=territory.lead(state, found.line), ownership=ownership)


def perft(start: object, depth: object, moves: object = None) -> PerftCount:
    plies = argument("DEPTH", whole, depth, 0, MAX_DEPTH)
    position, started = position_after(start, moves).position, time.perf_counter()
    return PerftCount(position.perft(plies), time.perf_counter() - started)
