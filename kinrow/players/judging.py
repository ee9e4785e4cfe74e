"""Asks a player which side stands better, and so which openings are even."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from kinrow.common.errors import InputError
from kinrow.games.base import State
from kinrow.games.even_openings import Opening, distinct_openings, within_margin
from kinrow.players.player import Player

_TASK_OPENINGS = 8


def check_judge(player: object, task: str) -> None:
    """Raises InputError unless the player gives values."""
    if not isinstance(player, Player) or player.settings.method in ("random", "lookup"):
        name = getattr(player, "name", type(player).__name__)
        raise InputError(
            f"{name} gives no values, so it cannot {task}; name a player that searches"
        )


def judge(player: Player, state: State, seconds: float = 0.0) -> tuple[float, str]:
    """Returns the value for the side to move, and its best move. A search favours the side that
    makes its last move, so the value is the mean of those before and after the best move."""
    found = player.think(state, seconds=seconds / 2)[0].analysis
    after = state.copy()
    after.play(found.move)
    if after.over or abs(found.value) == 1:
        return found.value, found.move
    later = player.think(after, seconds=seconds / 2)[0].analysis.value
    return (found.value + (later if after.to_move == state.to_move else -later)) / 2, found.move


def _judged(player: Player, numbered: list[tuple[int, State]]) -> list[Opening]:
    openings = []
    for number, state in numbered:
        player.seed = number
        openings.append(Opening(state.moves, judge(player, state)[0]))
    return openings


def even_openings(
    player: Player, plies: int, margin: float, seed: int, starmap: Callable[..., Iterable[Any]]
) -> Iterator[Opening]:
    """Yields distinct openings that the player values within `margin` of 0, until it finds no
    more. `starmap` works as that of itertools does, and may be a pool's."""
    states = distinct_openings(player.game, plies, seed)
    chunks = iter(lambda: list(islice(states, _TASK_OPENINGS)), [])
    judged = starmap(_judged, ((player, chunk) for chunk in chunks))
    return within_margin(chain.from_iterable(judged), margin)
