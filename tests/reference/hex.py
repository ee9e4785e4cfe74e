"""The rules of Hex. Player 0 joins the first and last rows."""

from dataclasses import dataclass, field, replace

NEIGHBOURS = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, 1)]


@dataclass(frozen=True)
class Hex:
    side: int
    swap: bool = False
    stones: dict = field(default_factory=dict)
    plies: int = 0

    @property
    def name(self):
        return f"hex:{self.side},swap={'on' if self.swap else 'off'}"

    @property
    def to_move(self):
        return self.plies % 2

    def _connects(self, player):
        own = {cell for cell, owner in self.stones.items() if owner == player}
        reached, new = set(), {cell for cell in own if cell[1 - player] == 0}
        while new:
            reached |= new
            new = {(x + dx, y + dy) for x, y in new for dx, dy in NEIGHBOURS} & own - reached
        return any(cell[1 - player] == self.side - 1 for cell in reached)

    @property
    def winner(self):
        return next((player for player in (0, 1) if self._connects(player)), None)

    @property
    def over(self):
        return self.winner is not None

    def score(self):
        return {0: 1, 1: -1, None: 0}[self.winner]

    def legal_moves(self):
        cells = [(x, y) for y in range(self.side) for x in range(self.side)]
        moves = [f"{chr(97 + x)}{y + 1}" for x, y in cells if (x, y) not in self.stones]
        return [] if self.over else moves + ["swap"] * (self.swap and self.plies == 1)

    def play(self, move):
        if move == "swap":
            stones = {(y, x): 1 for x, y in self.stones}
        else:
            stones = self.stones | {(ord(move[0]) - 97, int(move[1:]) - 1): self.to_move}
        return replace(self, stones=stones, plies=self.plies + 1)

    def board(self):
        lines = range(self.side)
        return [[self.stones.get((x, y), -1) + 1 for x in lines] for y in lines]
