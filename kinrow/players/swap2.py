"""The swap2 opening rule, and a built-in player's choices under it.

One player places three stones. The other takes a colour, or places two more and leaves the choice
to the first. The second colour is to move at both choices, so whoever takes it answers with a move.
"""

import numpy as np

from kinrow.common.errors import InputError
from kinrow.games.base import Game, State
from kinrow.games.even_openings import most_even, with_nearby_stones
from kinrow.players.judging import judge
from kinrow.players.player import Player

ANSWERS = {0: (3,), 3: (0, 1, 2), 5: (0, 1)}  # by the stones on the board, how many may be added

_CANDIDATES = 32  # positions that share half the time, for a quick search each
_FINALISTS = 4  # the most even of those, which share the other half
_EVEN = 0.03  # a value too near 0 to choose a colour by


def check_swap2(game: Game) -> None:
    if (game.winning_line or 0) < 4 or game.width * game.height < 25:
        raise InputError(f"swap2 is an opening rule for Gomoku and games like it, not {game}")


def _even_stones(player: Player, state: State, stones: int, seconds: float) -> list[str]:
    random = np.random.default_rng(player.seed)
    drawn = [with_nearby_stones(state, stones, random) for _ in range(_CANDIDATES)]
    quick, thorough = seconds / 2 / _CANDIDATES, seconds / 2 / _FINALISTS
    drawn = most_even(drawn, lambda each: player.think(each, seconds=quick)[0].analysis.value)
    best, *_ = most_even(drawn[:_FINALISTS], lambda each: judge(player, each, thorough)[0])
    return best.moves[-stones:]


def swap2_turn(player: Player, state: State, seconds: float | None = None) -> list[str]:
    """Returns the stones that the player places, or none if it takes the first colour. `seconds`
    is for the whole turn, as the player's own time limit is."""
    stones = int(np.count_nonzero(state.board()))
    if stones not in ANSWERS:
        raise InputError(f"swap2 has a turn at 0, 3 and 5 stones, not at {stones}")
    seconds = min(filter(None, (seconds, player.settings.seconds)), default=0.0)
    if not stones:
        return _even_stones(player, state, 3, seconds)
    value, move = judge(player, state, seconds / 2 if stones == 3 else seconds)
    if stones == 3 and abs(value) < _EVEN:  # the opener may know this position better
        return _even_stones(player, state, 2, seconds / 2)
    return [move] if value >= 0 else []
