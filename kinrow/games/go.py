"""The game of Go, with area scoring, positional superko and no suicide."""

import re
from typing import Any

from kinrow.common import text
from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Game, GameKind, Opponent, SearchOption, Size

MAX_SIDE = 19
DEFAULT_KOMI = 6.5
_COLUMNS = "abcdefghjklmnopqrst"


def _is_guided(value: str) -> bool:
    return text.one_of(value, ("off", "guided")) == "guided"


_GUIDED = "Go with search=mcts: guided adds a playout to each simulation (default off)"
SEARCH_OPTIONS = {
    "playouts": SearchOption(text.Option(_is_guided, _GUIDED), "Go with search=mcts", ("mcts",))
}


def handicap_cells(side: int, count: int) -> tuple[int, ...]:
    """Returns the star points for a handicap, as GTP's fixed_handicap and Tygem place them."""
    most = 0 if side < 7 else 9 if side % 2 and side > 7 else 4
    if count == 1 or count > most:
        allowed = f"; give 2 to {most}" * bool(most)
        raise InputError(f"a handicap of {count:,} has no fixed places on {side}x{side}{allowed}")
    low, middle = 3 if side >= 12 else 2, side // 2
    high = side - 1 - low
    corners = [(low, low), (high, high), (low, high), (high, low)]
    edges = [(low, middle), (high, middle), (middle, low), (middle, high)]
    has_centre = count >= 5 and count % 2 == 1
    points = (corners + edges)[: count - has_centre] + [(middle, middle)] * has_centre
    return tuple(row * side + column for column, row in points)


class Go(Game):
    komi: float
    protocols = ("gtp",)
    record_formats = ("sgf", "moves")
    sides_differ = True  # by the komi
    search_options = SEARCH_OPTIONS
    can_be_cut_short = True
    can_set_up = True
    free_turn_order = True
    scored_by_agreement = True  # dead stones stay on the board

    def __init__(self, side: int, komi: float, handicap: int = 0) -> None:
        parts = [str(side)] * (side != MAX_SIDE) + [f"komi={komi:g}"] * (komi != DEFAULT_KOMI)
        parts += [f"handicap={handicap}"] * bool(handicap)
        self.handicap = handicap_cells(side, handicap)
        name = f"go:{','.join(parts)}" if parts else "go"
        super().__init__(name, "go", (side, round(2 * komi), *self.handicap))
        self.komi = komi
        self.pass_move = side * side
        self.opening_plies = 2 if side >= 7 else 0
        self.heuristic_scale = 200 * side

    def with_komi(self, komi: float | None, handicap: int = 0) -> Game:
        return Go(self.width, _komi(str(komi)), handicap)

    def read_move(self, move: str) -> int:
        if move == "pass":
            return self.pass_move
        parts = re.fullmatch(f"([{_COLUMNS[: self.width]}])([0-9]{{1,2}})", move)
        if parts and 1 <= int(parts[2]) <= self.height:
            return (int(parts[2]) - 1) * self.width + _COLUMNS.index(parts[1])
        raise InputError(
            f"{quoted(move)} is not a move of {self.name}; write pass, or a point from a1 to "
            f"{self.write_move(self.pass_move - 1)} (there is no column i)"
        )

    def write_move(self, move: int) -> str:
        row, column = divmod(move, self.width)
        return "pass" if move == self.pass_move else f"{_COLUMNS[column]}{row + 1}"

    def column_labels(self) -> list[str]:
        return list(_COLUMNS[: self.width])


def _komi(value: str) -> float:
    komi = text.real(value, -500, 500)
    if not (2 * komi).is_integer():
        raise InputError(f"{quoted(value)} is not a whole or half point")
    return komi + 0.0  # -0 becomes 0


def _make(size: Size | None, options: dict[str, Any]) -> Game:
    width, height = size or (MAX_SIDE, MAX_SIDE)
    if width != height or not 2 <= width <= MAX_SIDE:
        raise InputError(
            f"size {width}x{height} is impossible; the board is square, from 2 to {MAX_SIDE}"
        )
    return Go(width, options.get("komi", DEFAULT_KOMI), options.get("handicap", 0))


GAMES = {
    "go": GameKind(
        "19x19; sizes 2 to 19",
        {
            "komi": text.Option(_komi, f"points added to White's area (default {DEFAULT_KOMI})"),
            "handicap": text.Option(
                text.whole, "2 to 9 black stones on the star points; White then begins (default 0)"
            ),
        },
        _make,
    )
}
OPPONENTS = {
    "smart-random": Opponent("Go: random, but passes to win and not while behind", "go", None)
}
