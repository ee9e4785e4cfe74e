"""The rules of (m, n, k, p, q) games."""

from dataclasses import dataclass, replace
from functools import cache

from tests.reference.mnk_renju import DIRECTIONS, is_forbidden


@cache
def _names(width, height):
    letters = "abcdefghijklmnopqrstuvwxyz"
    return {(x, y): letters[x] + str(y + 1) for y in range(height) for x in range(width)}


def row_through(stones, cell, direction):
    """The unbroken row of one colour through a stone, and the cell past each of its ends."""
    row, ends = {cell}, []
    for dx, dy in (direction, (-direction[0], -direction[1])):
        x, y = cell
        while stones.get((x := x + dx, y := y + dy)) == stones[cell]:
            row.add((x, y))
        ends.append((x, y))
    return row, ends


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
    renju: bool = False
    caro: bool = False

    @property
    def name(self):
        rule = "exact" if self.exact else "freestyle"
        if self.renju or self.caro:
            rule = "renju" if self.renju else "caro" if self.exact else "caro-overline"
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
        full = len(self.stones) == self.width * self.height
        return self.winner is not None or full or (self.renju and not any(self._allowed()))

    def is_exact_for(self, player):
        return self.exact or (self.renju and player == 0)

    def _allowed(self):
        """The empty cells that are not forbidden to the mover."""
        owners, cells = dict(self.stones), frozenset(self.cells())
        has_fouls = self.renju and self.to_move == 0
        for cell in self.cells():
            if cell not in owners and not (has_fouls and is_forbidden(owners, cells, cell)):
                yield cell

    def wins_at(self, cell, player):
        owners = dict(self.stones) | {cell: player}
        for direction in DIRECTIONS:
            row, ends = row_through(owners, cell, direction)
            if len(row) == self.k and not (self.caro and all(end in owners for end in ends)):
                return True
            if len(row) > self.k and not self.is_exact_for(player):
                return True
        return False

    def score(self):
        return {None: 0, 0: 1, 1: -1}[self.winner]

    def cells(self):
        return list(_names(self.width, self.height))

    def board(self):
        owners = dict(self.stones)
        return [[owners.get((x, y), -1) + 1 for x in range(self.width)] for y in range(self.height)]

    def targets(self):
        """The cell of each legal move."""
        owners, free = dict(self.stones), list(self._allowed())
        if self.gravity:
            return {str(x + 1): (x, y) for x, y in free if y == 0 or (x, y - 1) in owners}
        names = _names(self.width, self.height)
        return {names[cell]: cell for cell in free}

    def legal_moves(self):
        return [] if self.over else list(self.targets())

    def play(self, move):
        cell, player = self.targets()[move], self.to_move
        winner = player if self.wins_at(cell, player) else None
        after = replace(self, stones=(*self.stones, (cell, player)), winner=winner)
        if self.renju and winner is None and after.over:  # Black can only pass, if that
            empty = set(self.cells()) - set(dict(after.stones))
            return replace(after, winner=1 if any(after.wins_at(c, 1) for c in empty) else None)
        return after
