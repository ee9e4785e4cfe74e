"""Decides when a player resigns."""

_HOPELESS = -0.95  # a search's value
_MOVES = 3  # hopeless moves in a row, so that one bad search cannot lose a game
_EARLIEST = 1 / 3  # of the board's cells, in plies; before that, a handicap alone may look hopeless


class Resigner:
    """Follows the values of a player's searches. After an undo or a new game, it forgets later
    plies."""

    def __init__(self) -> None:
        self._hopeless_plies: set[int] = set()

    def gives_up(self, value: float, ply: int, area: int) -> bool:
        self._hopeless_plies = {earlier for earlier in self._hopeless_plies if earlier < ply}
        if value <= _HOPELESS and ply >= _EARLIEST * area:
            self._hopeless_plies.add(ply)
        return self._hopeless_plies.issuperset(range(ply, ply - 2 * _MOVES, -2))
