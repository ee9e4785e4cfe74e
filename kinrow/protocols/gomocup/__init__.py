"""The Gomocup protocol, for Gomoku. Points are `x,y` from 0."""

from kinrow.games.base import Game
from kinrow.games.mnk import KInARow

UNLIMITED = 2**31 - 1  # milliseconds
RULES = ("freestyle", "exact")  # by their numbers in `INFO rule`


def rule_number(game: Game) -> int:
    assert isinstance(game, KInARow)
    return int(game.exact)
