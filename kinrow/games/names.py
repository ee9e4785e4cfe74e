"""Turns `NAME[:SIZE][,key=value...]` into a game."""

import re
from functools import cache

from kinrow.common.errors import InputError, quoted, unknown
from kinrow.common.plugins import discover
from kinrow.common.text import read_options
from kinrow.games.base import Game, GameKind

GAME_HELP = "as in gomoku:10, connect4 or mnk:6x5,k=4; see `kinrow list games`"


@cache
def game_kinds() -> dict[str, GameKind]:
    return discover("kinrow.games", "GAMES")


def find_game(name: str | Game) -> Game:
    if isinstance(name, Game):
        return name
    kind_name, _, rest = (*re.split(r"([:,])", str(name), maxsplit=1), "", "")[:3]
    kind = game_kinds().get(kind_name.strip().lower())
    if kind is None:
        raise InputError(unknown("game", kind_name, game_kinds()))
    owner = f"game {quoted(name)}"
    first, _, others = rest.partition(",")
    size = None
    if first.strip() and "=" not in first and first.strip().lower() not in kind.options:
        sides = re.fullmatch(r"\s*(\d{1,9})\s*(?:[xX]\s*(\d{1,9})\s*)?", first, re.ASCII)
        if not sides:
            raise InputError(f"{owner}: {quoted(first)} is not a size; write N or WIDTHxHEIGHT")
        size, rest = (int(sides[1]), int(sides[2] or sides[1])), others
    options = read_options(rest, kind.options, owner)
    try:
        return kind.make(size, options)
    except InputError as error:
        raise InputError(f"{owner}: {error}") from None
