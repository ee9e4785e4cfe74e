"""The swap2 opening rule, and a built-in player's choices under it.

One player places three stones. The other takes a colour, or places two more and leaves the choice
to the first. The second colour is to move at both choices, so whoever takes it answers with a move.
"""

import numpy as np

from kinrow.common.errors import InputError
from kinrow.games.base import Game, State
from kinrow.players.balance import judge, with_nearby_stones
from kinrow.players.player import Player

ANSWERS = {0: (3,), 3: (0, 1, 2), 5: (0, 1)}  # by the stones on the board, how many may be added

_CANDIDATES = 32  # that get a glance, with half the time
_FINALISTS = 4  # of those, that are judged with the other half
_EVEN = 0.03  # a value too near 0 to choose a colour by


def check_swap2(game: Game) -> None:
    if (game.winning_line or 0) < 4 or game.width * game.height < 25:
        raise InputError(f"swap2 is an opening rule for Gomoku and games like it, not {game}")


def _most_even(player: Player, state: State, stones: int, seconds: float) -> list[str]:
    random = np.random.default_rng(player.seed)
    drawn = [with_nearby_stones(state, stones, random) for _ in range(_CANDIDATES)]
    glance, look = seconds / 2 / _CANDIDATES, seconds / 2 / _FINALISTS
    drawn.sort(key=lambda each: abs(player.think(each, seconds=glance)[0].analysis.value))
    best = min(drawn[:_FINALISTS], key=lambda each: abs(judge(player, each, look)[0]))
    return best.moves[-stones:]


def swap2_turn(player: Player, state: State, seconds: float | None = None) -> list[str]:
    """The stones that it places, or none to take the first colour. `seconds` is for the whole
    turn, as the player's own time is."""
    stones = int(np.count_nonzero(state.board()))
    if stones not in ANSWERS:
        raise InputError(f"swap2 has a turn at 0, 3 and 5 stones, not at {stones}")
    seconds = min(filter(None, (seconds, player.settings.seconds)), default=0.0)
    if not stones:
        return _most_even(player, state, 3, seconds)
    value, move = judge(player, state, seconds / 2 if stones == 3 else seconds)
    if stones == 3 and abs(value) < _EVEN:  # the opener may know this position better
        return _most_even(player, state, 2, seconds / 2)
    return [move] if value >= 0 else []
