"""Renju's forbidden points, from the definitions. Stones map (x, y) to 0 for Black or 1 for White,
and `cells` is the frozenset of the board's. A line is a tuple of 0, 1, and None for empty."""

from functools import cache, lru_cache

DIRECTIONS = [(1, 0), (0, 1), (1, 1), (1, -1)]
BLACK = 0


def _row(line, at):
    """The places of the unbroken row of black stones through one."""
    low = high = at
    while low > 0 and line[low - 1] == BLACK:
        low -= 1
    while high + 1 < len(line) and line[high + 1] == BLACK:
        high += 1
    return set(range(low, high + 1))


def _additions(line):
    """Each empty place, and the line with a black stone there."""
    return [(n, (*line[:n], BLACK, *line[n + 1 :])) for n in range(len(line)) if line[n] is None]


def _fours(line, at):
    """For each way to make exactly five, the four stones that it completes."""
    rows = ((added, _row(after, at)) for added, after in _additions(line))
    return [frozenset(row - {added}) for added, row in rows if len(row) == 5 and added in row]


def _is_straight_four(line, at):
    return len(_row(line, at)) == 4 and len(_fours(line, at)) == 2


@lru_cache(maxsize=200_000)
def _read(line, at):
    """The length of a stone's row, its fours, and the places that would make it a straight four."""
    straightening = [
        added
        for added, after in _additions(line)
        if added in _row(after, at) and _is_straight_four(after, at)
    ]
    return len(_row(line, at)), len(set(_fours(line, at))), straightening


@cache
def _lines_through(cells, x, y):
    points = ([(x + n * dx, y + n * dy) for n in range(-5, 6)] for dx, dy in DIRECTIONS)
    return [[point for point in line if point in cells] for line in points]


def judge(stones, cells, cell):
    """What a black stone on an empty cell makes: "five", the name of a foul, or None."""
    stones, lines = stones | {cell: BLACK}, _lines_through(cells, *cell)
    readings = [_read(tuple(map(stones.get, line)), line.index(cell)) for line in lines]
    lengths, fours, straightening = zip(*readings, strict=True)
    if 5 in lengths:
        return "five"
    if max(lengths) > 5:
        return "overline"
    if sum(fours) > 1:
        return "double four"
    threes = [
        [line[n] for n in places]
        for line, places in zip(lines, straightening, strict=True)
        if places
    ]
    if (
        len(threes) > 1
        and sum(any(judge(stones, cells, c) is None for c in each) for each in threes) > 1
    ):
        return "double three"
    return None


def is_forbidden(stones, cells, cell):
    return judge(stones, cells, cell) not in (None, "five")
