"""Makes an opening book: random openings, of which those that a player finds even are kept."""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from kinrow.games.base import Game, State
from kinrow.games.openings import opening_state
from kinrow.native.play import Batch
from kinrow.players.balance import judge, with_nearby_stones
from kinrow.players.player import Player
from kinrow.workers.tasks import Pool, Task

PATIENCE = 2000  # draws in a row with no new opening, or new ones with none even, before giving up
_TASK_OPENINGS = 8


class Opening(NamedTuple):
    moves: list[str]
    value: float  # for the side to move


def _drawn(game: Game, plies: int, seed: int, number: int) -> State:
    """Stones that are scattered over a large board would have nothing to do with each other."""
    if game.winning_line:
        return with_nearby_stones(game.start(), plies, np.random.default_rng([seed, number]))
    return opening_state(game, Batch(seed, 0, 1, plies, plies, paired=False), number)[0]


def position_key(state: State) -> tuple[int, bytes]:
    """The same for positions that are mirrored or turned."""
    images = state.board().ravel()[state.game.cell_images]
    return state.to_move, min(image.tobytes() for image in images)


def _distinct(game: Game, plies: int, seed: int) -> Iterator[tuple[int, State]]:
    seen, last_new = set(), 0
    for number in count():
        state = _drawn(game, plies, seed, number)
        if not state.over and (key := position_key(state)) not in seen:
            seen.add(key)
            last_new = number
            yield number, state
        elif number - last_new > PATIENCE:
            return


def _judged(player: Player, numbered: list[tuple[int, State]]) -> list[Opening]:
    openings = []
    for number, state in numbered:
        player.seed = number
        openings.append(Opening(state.moves, judge(player, state)[0]))
    return openings


def even_openings(
    player: Player, plies: int, margin: float, seed: int, pool: Pool
) -> Iterator[Opening]:
    """Those whose value is within `margin` of 0, until no more are found."""
    states = _distinct(player.game, plies, seed)
    batches = iter(lambda: list(islice(states, _TASK_OPENINGS)), [])
    misses = 0
    for judged in pool.stream(Task(_judged, player, batch) for batch in batches):
        for opening in judged:
            misses += 1
            if abs(opening.value) <= margin:
                misses = 0
                yield opening
            elif misses > PATIENCE:
                return
