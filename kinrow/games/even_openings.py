"""Chooses openings that lead to close games: it draws random ones, and keeps those valued near 0.

The caller supplies the values, so that a static evaluation or a search can be the judge.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import count
from typing import NamedTuple, TypeVar

import numpy as np

from kinrow.games.base import Game, State
from kinrow.games.openings import opening_state
from kinrow.native.play import Batch
from kinrow.native.rules import Position

T = TypeVar("T")

PATIENCE = 2000  # failures in a row, after which no more openings are sought
_NEARBY = 20  # the empty cells that stones are drawn from, with two more for each stone
_CLUSTERS = 8  # the candidates for one opening of self-play
_CLUSTER_SIDE = 5


class Opening(NamedTuple):
    moves: list[str]
    value: float  # for the side to move


def most_even(candidates: Iterable[T], value: Callable[[T], float]) -> list[T]:
    """Sorts the candidates, with the one whose value is nearest 0 first."""
    return sorted(candidates, key=lambda candidate: abs(value(candidate)))


def with_nearby_stones(state: State, stones: int, random: "np.random.Generator") -> State:
    """Returns the position with random stones added around one that is there, or on an empty board
    around any cell. The game's moves must be its cells. Fewer are added if the game ends."""
    state, taken = state.copy(), np.flatnonzero(state.board())
    rows, columns = np.divmod(np.arange(state.board().size), state.game.width)
    centre = random.choice(taken if len(taken) else len(rows))
    distances = np.hypot(rows - rows[centre], columns - columns[centre]) + random.random(len(rows))
    by_distance = np.argsort(distances)
    for _ in range(stones):
        if not state.over:
            legal = by_distance[state.legal_mask()[by_distance].astype(bool)]
            state.step(int(random.choice(legal[: _NEARBY + 2 * stones])))
    return state


def even_cluster(
    game: Game, longest: int, value: Callable[[Position], float], random: "np.random.Generator"
) -> list[int]:
    """Draws a few clusters of up to `longest` stones, and returns the moves of the most even.
    This is quick enough for every game of self-play. The game's moves must be its cells."""
    board, clusters = np.arange(game.width * game.height).reshape(game.height, game.width), []
    for _ in range(_CLUSTERS):
        y, x = (int(random.integers(max(side - _CLUSTER_SIDE, 0) + 1)) for side in board.shape)
        cells = random.permutation(board[y : y + _CLUSTER_SIDE, x : x + _CLUSTER_SIDE].ravel())
        moves, position = cells[: random.integers(longest + 1)].tolist(), game.start().position
        if not (any(map(position.play, moves)) or position.view().over):  # a move may be forbidden
            clusters.append((position, list[int](moves)))
    return most_even(clusters, lambda cluster: value(cluster[0]))[0][1] if clusters else []


def distinct_openings(game: Game, plies: int, seed: int) -> Iterator[tuple[int, State]]:
    """Yields random openings, each with the number of its draw, until no new one is found.
    Positions that are mirrored or turned count as one."""
    seen, last_new = set(), 0
    for number in count():
        if game.winning_line:  # stones scattered over a large board would not bear on each other
            state = with_nearby_stones(game.start(), plies, np.random.default_rng([seed, number]))
        else:
            state = opening_state(game, Batch(seed, 0, 1, plies, plies, paired=False), number)[0]
        images = state.board().ravel()[game.cell_images]
        key = state.to_move, min(image.tobytes() for image in images)
        if not state.over and key not in seen:
            seen.add(key)
            last_new = number
            yield number, state
        elif number - last_new > PATIENCE:
            return


def within_margin(openings: Iterable[Opening], margin: float) -> Iterator[Opening]:
    """Yields the openings whose values are within `margin` of 0, until they stop turning up."""
    misses = 0
    for opening in openings:
        misses += 1
        if abs(opening.value) <= margin:
            misses = 0
            yield opening
        elif misses > PATIENCE:
            return
