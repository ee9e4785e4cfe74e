"""The rules of Othello, and its published opponents."""

from dataclasses import dataclass, field

LINES = [(1, 0), (0, 1), (1, 1), (1, -1)]
SQUARES = [(x, y) for y in range(8) for x in range(8)]
CORNERS = [(0, 0), (7, 0), (0, 7), (7, 7)]
POSITIONAL = [[100, -20, 10, 5], [-20, -50, -2, -2], [10, -2, -1, -1], [5, -2, -1, -1]]
LEAGUE = [[100, -25, 10, 5], [-25, -25, 1, 1], [10, 1, 5, 2], [5, 1, 2, 1]]


def square_name(square):
    return "abcdefgh"[square[0]] + str(square[1] + 1)


@dataclass(frozen=True)
class Othello:
    discs: dict = field(default_factory=lambda: {(3, 3): 1, (4, 4): 1, (4, 3): 0, (3, 4): 0})
    to_move: int = 0
    name = "othello"
    width = height = 8

    def flips(self, square, player):
        turned = []
        for dx, dy in LINES + [(-dx, -dy) for dx, dy in LINES]:
            run, (x, y) = [], square
            while self.discs.get((x := x + dx, y := y + dy)) == 1 - player:
                run.append((x, y))
            if self.discs.get((x, y)) == player:
                turned += run
        return turned

    def places(self, player):
        squares = [(x, y) for y in range(self.height) for x in range(self.width)]
        return [s for s in squares if s not in self.discs and self.flips(s, player)]

    @property
    def over(self):
        return not self.places(0) and not self.places(1)

    @property
    def winner(self):
        return int(self.score() < 0) if self.over and self.score() else None

    def score(self):
        return sum(1 - 2 * owner for owner in self.discs.values())

    def board(self):
        return [
            [self.discs.get((x, y), -1) + 1 for x in range(self.width)] for y in range(self.height)
        ]

    def legal_moves(self):
        return [] if self.over else list(map(square_name, self.places(self.to_move))) or ["pass"]

    def play(self, move):
        gained = []
        if move != "pass":
            square = ("abcdefgh".index(move[0]), int(move[1]) - 1)
            gained = [square, *self.flips(square, self.to_move)]
        return type(self)(self.discs | dict.fromkeys(gained, self.to_move), 1 - self.to_move)


@dataclass(frozen=True)
class SmallOthello(Othello):
    discs: dict = field(default_factory=lambda: {(2, 2): 1, (3, 3): 1, (3, 2): 0, (2, 3): 0})
    name = "othello:6"
    width = height = 6


def final_margin(state):
    """For the side to move, with the empty squares given to the winner."""
    lead = state.score() * (1 - 2 * state.to_move)
    return lead + (state.width**2 - len(state.discs)) * ((lead > 0) - (lead < 0))


def solve(state):
    moves = state.legal_moves()
    return max(-solve(state.play(move)) for move in moves) if moves else final_margin(state)


def stable_discs(state):
    stable = set()

    def is_safe(square, dx, dy):
        (x, y), owner = square, state.discs[square]
        line = [(x + n * dx, y + n * dy) for n in range(-7, 8)]
        if all(each in state.discs for each in line if each in SQUARES):
            return True
        ends = [(x + dx, y + dy), (x - dx, y - dy)]
        if any(end not in SQUARES or (end in stable and state.discs[end] == owner) for end in ends):
            return True
        return all(end in stable for end in ends)

    while fresh := {
        square
        for square in state.discs.keys() - stable
        if all(is_safe(square, *line) for line in LINES)
    }:
        stable |= fresh
    return stable


def merit(opponent, before, move):
    """What a published opponent makes of a move. It plays one of those with the most."""
    player, after = before.to_move, before.play(move)
    signs = {square: 1 if owner == player else -1 for square, owner in after.discs.items()}
    late = len(before.discs) >= 0.8 * 64 or all(corner in before.discs for corner in CORNERS)
    if opponent == "max-flips" or (late and opponent in ("positional", "mobility")):
        return sum(signs.values())
    if opponent == "max-stable":
        return sum(signs[square] > 0 for square in stable_discs(after)), sum(signs.values())
    if opponent == "mobility":
        own, other = len(after.places(player)), len(after.places(1 - player))
        corners = sum(signs.get(corner, 0) for corner in CORNERS)
        return round(10 * corners + (own - other) / max(own + other, 1), 9)
    weights = {"positional": POSITIONAL, "league": LEAGUE}[opponent]
    return sum(sign * weights[min(y, 7 - y)][min(x, 7 - x)] for (x, y), sign in signs.items())
