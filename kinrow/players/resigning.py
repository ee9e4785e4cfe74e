"""When a player gives a game up."""

_HOPELESS = -0.95  # a search's value
_MOVES = 3  # of its own in a row, so that one misreading costs no game
_EARLIEST = 1 / 3  # of the board's cells, in plies; before that, a handicap alone may look hopeless


class Resigner:
    """It is told each search's value. Going back in a game, or to a new one, forgets later ones."""

    def __init__(self) -> None:
        self._hopeless_plies: set[int] = set()

    def gives_up(self, value: float, ply: int, area: int) -> bool:
        self._hopeless_plies = {earlier for earlier in self._hopeless_plies if earlier < ply}
        if value <= _HOPELESS and ply >= _EARLIEST * area:
            self._hopeless_plies.add(ply)
        return self._hopeless_plies.issuperset(range(ply, ply - 2 * _MOVES, -2))
