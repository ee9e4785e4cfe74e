"""The rules of (m, n, k, p, q) games."""

from dataclasses import dataclass, replace
from functools import cache

DIRECTIONS = [(1, 0), (0, 1), (1, 1), (1, -1)]


@cache
def _names(width, height):
    letters = "abcdefghijklmnopqrstuvwxyz"
    return {(x, y): letters[x] + str(y + 1) for y in range(height) for x in range(width)}


@dataclass(frozen=True)
class Mnk:
    width: int
    height: int
    k: int
    p: int = 1
    q: int = 1
    gravity: bool = False
    exact: bool = False
    stones: tuple = ()  # ((x, y), player), in the order played
    winner: int | None = None

    @property
    def name(self):
        rule = "exact" if self.exact else "freestyle"
        return (
            f"mnk:{self.width}x{self.height},k={self.k},p={self.p},q={self.q},"
            f"gravity={self.gravity},rule={rule}"
        )

    def _turn(self):
        """The player to move, and the stones left in its turn."""
        player, left = 0, self.q
        for _ in self.stones:
            player, left = (player, left - 1) if left > 1 else (1 - player, self.p)
        return player, left

    @property
    def to_move(self):
        return self._turn()[0]

    @property
    def stones_left(self):
        return self._turn()[1]

    @property
    def over(self):
        return self.winner is not None or len(self.stones) == self.width * self.height

    def score(self):
        return {None: 0, 0: 1, 1: -1}[self.winner]

    def cells(self):
        return list(_names(self.width, self.height))

    def board(self):
        owners = dict(self.stones)
        return [[owners.get((x, y), -1) + 1 for x in range(self.width)] for y in range(self.height)]

    def targets(self):
        """The cell of each legal move."""
        owners = dict(self.stones)
        free = [cell for cell in self.cells() if cell not in owners]
        if self.gravity:
            return {str(x + 1): (x, y) for x, y in free if y == 0 or (x, y - 1) in owners}
        names = _names(self.width, self.height)
        return {names[cell]: cell for cell in free}

    def legal_moves(self):
        return [] if self.over else list(self.targets())

    def play(self, move):
        (x, y), player, owners = self.targets()[move], self.to_move, dict(self.stones)
        winner = None
        for dx, dy in DIRECTIONS:
            length = 1
            for way in (1, -1):
                step = way
                while owners.get((x + step * dx, y + step * dy)) == player:
                    length, step = length + 1, step + way
            if length == self.k or (length > self.k and not self.exact):
                winner = player
        return replace(self, stones=(*self.stones, ((x, y), player)), winner=winner)
