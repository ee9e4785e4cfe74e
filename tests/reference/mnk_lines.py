"""The threats of a k-in-a-row position, and the heuristic, phase and features built on them."""

from collections import Counter
from functools import cache
from itertools import product
from typing import NamedTuple

from tests.reference.mnk_renju import DIRECTIONS


class Window(NamedTuple):
    line: tuple  # its direction, and a number that all its cells share
    open: bool
    empty: frozenset


@cache
def runs(width, height, k):
    """Each run of k cells, and of k - 1 with a cell at each end: its line, whether it is the open
    kind, its cells, those ends, and the cells just beyond."""
    cells, found = set(product(range(width), range(height))), []
    for (x, y), (dx, dy) in product(cells, DIRECTIONS):
        at = {i: (x + i * dx, y + i * dy) for i in range(-2, k + 1)}
        for is_open, length in ((False, k), (True, k - 1)):
            inside = frozenset(at[i] for i in range(length))
            ends = {at[-1], at[length]} if is_open else set()
            if inside | ends <= cells:
                line = (dx, dy, x * dy - y * dx)
                found.append((line, is_open, inside, ends, {at[-1 - is_open], at[k]}))
    return found


def windows(state, player):
    """The runs that the player could fill. An open one has both of its ends empty."""
    own = {cell for cell, owner in state.stones if owner == player}
    other = {cell for cell, owner in state.stones if owner != player}
    for line, is_open, inside, ends, beyond in runs(state.width, state.height, state.k):
        too_long = state.is_exact_for(player) and beyond & own
        closed = state.caro and (beyond & other if is_open else beyond <= other)
        if not (inside & other or ends & own or ends & other or too_long or closed):
            yield Window(line, is_open, inside - own)


class Threats:
    def __init__(self, state, player):
        self.state = state
        self.windows = list(windows(state, player))

    def needing(self, most, is_open=False):
        return [w for w in self.windows if w.open == is_open and len(w.empty) <= most]

    def cells(self, most, is_open=False):
        return {cell for window in self.needing(most, is_open) for cell in window.empty}

    def playable(self, most):
        return self.cells(most) & set(self.state.targets().values())

    def lines(self, most, is_open=False):
        return {window.line for window in self.needing(most, is_open)}

    def worth(self, closed, opened, three, open_three, open_two):
        return (
            sum(weight * len(self.needing(n)) for n, weight in enumerate(closed, 1))
            + sum(weight * len(self.needing(n, True)) for n, weight in enumerate(opened, 1))
            + three * len(self.lines(2))
            + open_three * len(self.lines(1, True))
            + open_two * len(self.lines(2, True) - self.lines(1, True))
        )


WORTH = {  # tempo, the mover's weights, the opponent's
    "gomoku": (
        -315,
        ((0, 85, 85, 20), (0, 70, 35), 370, 200, 185),
        ((285, 125, 50, 20), (90, 45, 25), 190, 370, 130),
    ),
    "gravity": (
        0,
        ((36, 71, 23, 6), (0, 23, 11), 15, 0, 0),
        ((33, 38, 33, 7), (8, 15, 5), 0, 44, -15),
    ),
    "several": (
        140,
        ((0, 160, 115, 36), (0, 56, 29), 30, 0, 0),
        ((-26, 100, 26, 12), (0, 0, 15), -67, 0, 0),
    ),
}


def _cannot_stop_five(state, other):
    if not (state.renju or state.caro):
        return len(other.playable(1)) > state.stones_left
    wins, opponent = other.cells(1), 1 - state.to_move
    return bool(wins) and all(
        any(win != cell and state.play(move).wins_at(win, opponent) for win in wins)
        for move, cell in state.targets().items()
    )


def heuristic(state):
    mover, left = state.to_move, state.stones_left
    own, other = Threats(state, mover), Threats(state, 1 - mover)
    style = "gravity" if state.gravity else "several" if state.p > 1 else "gomoku"
    tempo, as_mover, as_opponent = WORTH[style]
    lines = tempo + own.worth(*as_mover) - other.worth(*as_opponent)
    swapped = tempo + other.worth(*as_mover) - own.worth(*as_opponent)
    sure = left == 1 or (left == 2 and not state.gravity)  # that no win this turn is missed
    if own.playable(1):
        return lines + 95000
    if sure and left == 2 and own.playable(2):
        return lines + 90000
    if sure and _cannot_stop_five(state, other):
        return lines - 100000 + 5000 * (left + 1)
    if style == "gravity":
        mine = sum(530 if y % 2 == mover else 70 for _, y in own.cells(1))
        return lines + mine - sum(70 if y % 2 == mover else 530 for _, y in other.cells(1))
    if style == "several":
        return lines
    threes = len(other.lines(1, True))
    if sure and other.cells(1):
        return 675 - swapped - (5300 if threes else 0)
    if own.cells(1, True) & set(state.targets().values()):
        return lines + 85000
    if threes > 1:
        return lines - (1300 if own.cells(2) else 7300)
    return 275 + int((7 * lines - 9 * swapped) / 16) if threes else lines


def phase(state):
    if state.gravity:
        return state.to_move
    own, other = Threats(state, state.to_move), Threats(state, 1 - state.to_move)
    if state.p > 1:
        more = state.stones_left > 1
        return 3 if own.cells(2 if more else 1) else 2 if other.cells(2) else int(more)
    if own.cells(1):
        return 3
    return 2 if other.cells(1) else 3 if own.cells(1, True) else 1 if other.cells(1, True) else 0


def features(state):
    if state.gravity:
        return []
    kinds = [(2, False), (2, True), (3, True), (3, False)]
    if state.p > 1:
        kinds = [(2, False), (3, False), (4, False), (1, False)]
    found = []
    for first, player in ((0, state.to_move), (625, 1 - state.to_move)):
        threats, numbers = Threats(state, player), Counter()
        for digit, kind in zip((125, 25, 5, 1), kinds, strict=True):
            for cell, _ in {(c, w.line) for w in threats.needing(*kind) for c in w.empty}:
                numbers[cell] += digit
        found += [first + number for number in numbers.values() if number >= 25]
    return found
