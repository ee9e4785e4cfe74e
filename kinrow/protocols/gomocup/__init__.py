"""The Gomocup protocol, for Gomoku. Points are `x,y` from 0."""

from kinrow.games.base import Game
from kinrow.games.mnk import RULES, KInARow

UNLIMITED = 2**31 - 1  # milliseconds


def rule_number(game: Game) -> int:
    """For `INFO rule`."""
    assert isinstance(game, KInARow)
    return RULES[game.rule]
