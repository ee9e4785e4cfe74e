"""Openings for self-play that lead to close games."""

import numpy as np

from kinrow.players.player import Player

_CANDIDATES = 8
_CLUSTER = 5  # the side of the square that an opening's stones lie in


def balanced_opening(player: Player, longest: int, random: np.random.Generator) -> list[int]:
    """Of a few random clusters of stones, the one that the player's evaluation puts nearest 0.
    The game's moves must be its cells."""
    game, best, least = player.game, [], np.inf
    board = np.arange(game.width * game.height).reshape(game.height, game.width)
    for _ in range(_CANDIDATES):
        y, x = (int(random.integers(max(side - _CLUSTER, 0) + 1)) for side in board.shape)
        cells = random.permutation(board[y : y + _CLUSTER, x : x + _CLUSTER].ravel())
        moves, position = cells[: random.integers(longest + 1)].tolist(), game.start().position
        if any(map(position.play, moves)) or position.view().over:  # a point may be forbidden
            continue
        if (lead := abs(player.searcher.evaluate(position))) < least:
            best, least = moves, lead
    return best
