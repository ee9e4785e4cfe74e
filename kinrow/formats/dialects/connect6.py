"""Reads Connect6 in SGF. Little Golem writes both stones of a turn in one value, as W[i9k9]."""

import re

from kinrow.formats.dialects.base import Dialect, Fields
from kinrow.formats.record import Record
from kinrow.games.base import Game
from kinrow.games.names import find_game

_CELL = "[a-z][0-9]{1,2}"


class Connect6Dialect(Dialect):
    name = "Connect6"
    sgf_number = "511"  # not in the standard, but what Connect6 programs write

    def holds(self, game: Game) -> bool:
        return game.name.partition(":")[0] == "connect6"

    def read_sgf_root(self, record: Record, root: Fields, size: str) -> Game:
        return find_game(f"connect6:{size or 19}")

    def sgf_root(self, record: Record, game: Game) -> dict[str, str]:
        return {}

    def recognises_sgf(self, root: Fields) -> bool:
        return root.get("EV", "").lower().startswith("connect6.")

    def sgf_defaults(self, game: Game) -> dict[str, str]:
        return {"SZ": f"{game.width}x{game.height}"}

    def split_turn(self, value: str) -> list[str]:
        pair = re.fullmatch(rf"({_CELL}|[a-z]{{2}})\s*({_CELL}|[a-z]{{2}})", value.lower())
        return list(pair.groups()) if pair else [value]

    def read_point(self, game: Game, point: str) -> int | None:
        if not re.fullmatch(_CELL, point):
            return super().read_point(game, point)
        column, row = ord(point[0]) - ord("a"), int(point[1:]) - 1
        return row * game.width + column if column < game.width and 0 <= row < game.height else None
