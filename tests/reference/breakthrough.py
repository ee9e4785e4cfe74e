"""The rules of Breakthrough. Player 0 starts on the first two rows."""

from dataclasses import dataclass, replace


def square(cell):
    return f"{chr(97 + cell[0])}{cell[1] + 1}"


@dataclass(frozen=True)
class Breakthrough:
    width: int
    height: int
    pawns: dict
    to_move: int = 0

    @classmethod
    def starting(cls, width, height):
        rows = {0: 0, 1: 0, height - 2: 1, height - 1: 1}
        return cls(width, height, {(x, y): rows[y] for y in rows for x in range(width)})

    @property
    def name(self):
        return f"breakthrough:{self.width}x{self.height}"

    @property
    def winner(self):
        for player, goal in ((0, self.height - 1), (1, 0)):
            rows = [y for (_, y), owner in self.pawns.items() if owner == player]
            if goal in rows or len(rows) == len(self.pawns):
                return player
        return None

    @property
    def over(self):
        return self.winner is not None

    def score(self):
        return {0: 1, 1: -1, None: 0}[self.winner]

    def _steps(self):
        player, steps = self.to_move, {}
        for x, y in [cell for cell, owner in self.pawns.items() if owner == player]:
            for dx in (-1, 0, 1):
                to = x + dx, y + (-1 if player else 1)
                is_open = to not in self.pawns or (dx and self.pawns[to] != player)
                if 0 <= to[0] < self.width and is_open:
                    steps[f"{square((x, y))}-{square(to)}"] = (x, y), to
        return steps

    def legal_moves(self):
        return [] if self.over else list(self._steps())

    def play(self, move):
        start, to = self._steps()[move]
        pawns = {cell: owner for cell, owner in self.pawns.items() if cell != start}
        return replace(self, pawns=pawns | {to: self.to_move}, to_move=1 - self.to_move)

    def board(self):
        columns, rows = range(self.width), range(self.height)
        return [[self.pawns.get((x, y), -1) + 1 for x in columns] for y in rows]
