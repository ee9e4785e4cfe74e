"""Even positions: drawing stones that lie together, and asking a player who stands better."""

import numpy as np

from kinrow.common.errors import InputError
from kinrow.games.base import State
from kinrow.players.player import Player

_NEARBY = 20  # empty cells that the stones are drawn from, and two more for each stone


def with_nearby_stones(state: State, count: int, random: np.random.Generator) -> State:
    """Adds stones around one that is there, or on an empty board around any cell. It is for games
    in which any empty cell can be filled. It stops sooner if the game ends."""
    state, taken = state.copy(), np.flatnonzero(state.board())
    rows, columns = np.divmod(np.arange(state.board().size), state.game.width)
    centre = random.choice(taken if len(taken) else len(rows))
    distances = np.hypot(rows - rows[centre], columns - columns[centre]) + random.random(len(rows))
    by_distance = np.argsort(distances)
    for _ in range(count):
        if not state.over:
            legal = by_distance[state.legal_mask()[by_distance].astype(bool)]
            state.step(int(random.choice(legal[: _NEARBY + 2 * count])))
    return state


def check_judge(player: object, task: str) -> None:
    """Raises InputError unless the player gives values."""
    if not isinstance(player, Player) or player.settings.method in ("random", "lookup"):
        name = getattr(player, "name", type(player).__name__)
        raise InputError(
            f"{name} gives no values, so it cannot {task}; name a player that searches"
        )


def judge(player: Player, state: State, seconds: float = 0.0) -> tuple[float, str]:
    """The value for the side to move, and its best move. A search favours the side that makes its
    last move, so this is the mean of the values before and after the best move."""
    found = player.think(state, seconds=seconds / 2)[0].analysis
    after = state.copy()
    after.play(found.move)
    if after.over or abs(found.value) == 1:
        return found.value, found.move
    later = player.think(after, seconds=seconds / 2)[0].analysis.value
    return (found.value + (later if after.to_move == state.to_move else -later)) / 2, found.move
