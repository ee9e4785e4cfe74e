"""Speaks the Gomocup protocol for Gomoku, in which a point is `x,y` counted from 0."""

from kinrow.games.base import Game
from kinrow.games.mnk import RULES, KInARow

UNLIMITED = 2**31 - 1  # milliseconds


def rule_number(game: Game) -> int:
    """Returns the number by which `INFO rule` names the game's rule."""
    assert isinstance(game, KInARow)
    return RULES[game.rule]
