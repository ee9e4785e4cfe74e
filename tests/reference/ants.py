"""The rules of Ants, and Petrakos's evaluation. Black, who moves first, is player 0."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

SQUARES = [(x, y) for y in range(12) for x in range(8) if (x + y) % 2]
MIDDLE = [(x, y) for x, y in SQUARES if y in (5, 6)]
START = {(x, y): int(y < 3) for x, y in SQUARES if not 3 <= y <= 8}


@dataclass(frozen=True)
class Ants:
    layout: str  # the option `food`
    food: frozenset
    ants: dict = field(default_factory=START.copy)
    to_move: int = 0
    points: tuple = (0, 0)
    meals: tuple = (0, 0)  # whose chance has not been settled
    width, height = 8, 12

    @classmethod
    def starting(cls, layout):
        return cls(layout, frozenset(s for s, d in zip(MIDDLE, layout, strict=True) if d == "1"))

    @property
    def name(self):
        return f"ants:food={self.layout}"

    def _jumps(self, path, player):
        (x, y), forward, longer = path[-1], 1 if player else -1, []
        for side in (-1, 1):
            over, to = (x + side, y + forward), (x + 2 * side, y + 2 * forward)
            if self.ants.get(over) == 1 - player and to in SQUARES and to not in self.ants:
                longer += self._jumps([*path, to], player)
        return longer or [path] * (len(path) > 1)

    def paths(self, player):
        own = [square for square, owner in self.ants.items() if owner == player]
        jumps = [path for square in own for path in self._jumps([square], player)]
        steps = [
            [(x, y), to]
            for x, y in own
            for to in [(x + side, y + (1 if player else -1)) for side in (-1, 1)]
            if to in SQUARES and to not in self.ants
        ]
        joint = "x" if jumps else "-"
        return {joint.join(f"{'abcdefgh'[x]}{y + 1}" for x, y in p): p for p in jumps or steps}

    @property
    def over(self):
        return not self.paths(0) and not self.paths(1)

    @property
    def winner(self):
        return int(self.score() < 0) if self.over and self.score() else None

    def score(self):
        return self.points[0] - self.points[1]

    def board(self):
        rows = [[(x, y) for x in range(8)] for y in range(12)]
        return [[3 if s in self.food else self.ants.get(s, -1) + 1 for s in row] for row in rows]

    def legal_moves(self):
        return [] if self.over else list(self.paths(self.to_move)) or ["pass"]

    def play(self, move):
        player = self.to_move
        if move == "pass":
            return replace(self, to_move=1 - player)
        path = self.paths(player)[move]
        jumped = [((x + u) // 2, (y + v) // 2) for (x, y), (u, v) in pairwise(path) if "x" in move]
        ants = {s: owner for s, owner in self.ants.items() if s not in (path[0], *jumped)}
        points, meals = list(self.points), list(self.meals)
        meals[player] += len(self.food & set(path))
        if path[-1][1] == (11 if player else 0):
            points[player] += 1
        else:
            ants[path[-1]] = player
        food = self.food - set(path)
        return Ants(self.layout, food, ants, 1 - player, tuple(points), tuple(meals))

    def settled(self, score):
        """As chance fell, given the score that came of it. That must be one it could give."""
        luck = score - self.score()
        assert -self.meals[1] <= luck <= self.meals[0]
        return replace(self, points=(self.points[0] + luck, self.points[1]), meals=(0, 0))


def heuristic(state):
    owners = list(state.ants.values())
    lead = 15 * (owners.count(0) - owners.count(1)) + 10 * state.score()
    lead += 5 * (state.meals[0] - state.meals[1])
    return lead * (1 - 2 * state.to_move) + 10 * any("x" in m for m in state.paths(state.to_move))
