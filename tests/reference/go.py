"""The rules of Go, by flood fill."""

from dataclasses import dataclass, field, replace
from functools import cache

COLUMNS = "abcdefghjklmnopqrst"


@cache
def _points(width):
    return {f"{COLUMNS[x]}{y + 1}": (x, y) for y in range(width) for x in range(width)}


@cache
def _neighbours(width, point):
    x, y = point
    near = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
    return [each for each in near if min(each) >= 0 and max(each) < width]


@dataclass(frozen=True)
class Go:
    width: int
    komi: float = 6.5
    stones: dict = field(default_factory=dict)
    earlier: frozenset = frozenset([frozenset()])  # every board so far
    to_move: int = 0
    passes: int = 0

    @property
    def name(self):
        return f"go:{self.width},komi={self.komi}"

    @property
    def height(self):
        return self.width

    def points(self):
        return _points(self.width)

    def neighbours(self, point):
        return _neighbours(self.width, point)

    def region(self, stones, point):
        """The points joined to one that hold what it does, and what lies next to them."""
        inside, borders, queue = {point}, set(), [point]
        for each in queue:
            for neighbour in self.neighbours(each):
                if stones.get(neighbour) != stones.get(point):
                    borders.add(stones.get(neighbour))
                elif neighbour not in inside:
                    inside.add(neighbour)
                    queue.append(neighbour)
        return inside, borders

    def stones_after(self, point):
        stones = self.stones | {point: self.to_move}
        for neighbour in self.neighbours(point):
            if stones.get(neighbour) == 1 - self.to_move:
                chain, borders = self.region(stones, neighbour)
                if None not in borders:
                    stones = {each: owner for each, owner in stones.items() if each not in chain}
        return stones

    def objection(self, point):
        if point in self.stones:
            return "occupied"
        stones = self.stones_after(point)
        if None not in self.region(stones, point)[1]:
            return "suicide"
        return "repetition" if frozenset(stones.items()) in self.earlier else None

    @property
    def over(self):
        return self.passes == 2

    @property
    def winner(self):
        return int(self.score() < 0) if self.over and self.score() else None

    def score(self):
        total = sum(1 - 2 * owner for owner in self.stones.values()) - self.komi
        empty = set(self.points().values()) - self.stones.keys()
        while empty:
            inside, borders = self.region(self.stones, empty.pop())
            total += len(inside) * ((0 in borders) - (1 in borders))
            empty -= inside
        return total

    def board(self):
        sides = range(self.width)
        return [[self.stones.get((x, y), -1) + 1 for x in sides] for y in sides]

    def legal_moves(self):
        moves = [name for name, point in self.points().items() if not self.objection(point)]
        return [] if self.over else [*moves, "pass"]

    def play(self, move):
        if move == "pass":
            return replace(self, to_move=1 - self.to_move, passes=self.passes + 1)
        stones = self.stones_after(self.points()[move])
        earlier = self.earlier | {frozenset(stones.items())}
        return replace(self, stones=stones, earlier=earlier, to_move=1 - self.to_move, passes=0)


def wins_by_passing(state):
    """Whether the side to move can end the game with a win."""
    return state.passes == 1 and state.score() * (1 - 2 * state.to_move) > 0
