"""Renju's forbidden points, from the definitions. Stones map (x, y) to 0 for Black or 1 for White,
and `cells` is the set of the board's."""

DIRECTIONS = [(1, 0), (0, 1), (1, 1), (1, -1)]


def row_through(stones, cell, direction):
    """The unbroken row of one colour through a stone, and the cell past each of its ends."""
    row, ends, colour = {cell}, [], stones[cell]
    for dx, dy in (direction, (-direction[0], -direction[1])):
        x, y = cell
        while stones.get((x := x + dx, y := y + dy)) == colour:
            row.add((x, y))
        ends.append((x, y))
    return row, ends


def _additions(stones, cells, cell, direction):
    """Each empty cell that lengthens the row through `cell`, and the stones with Black there."""
    for end in row_through(stones, cell, direction)[1]:
        if end in cells and end not in stones:
            yield end, stones | {end: 0}


def _fours(stones, cells, cell, direction):
    """Each set of four stones, `cell` among them, that one more would make exactly five."""
    return [
        frozenset(row - {added})
        for added, after in _additions(stones, cells, cell, direction)
        if len(row := row_through(after, cell, direction)[0]) == 5
    ]


def _is_three(stones, cells, cell, direction):
    for added, after in _additions(stones, cells, cell, direction):
        in_a_row = len(row_through(after, cell, direction)[0])
        straight = in_a_row == 4 and len(_fours(after, cells, cell, direction)) == 2
        if straight and judge(stones, cells, added) is None:
            return True
    return False


def judge(stones, cells, cell):
    """What a black stone on an empty cell makes: "five", the name of a foul, or None."""
    stones = stones | {cell: 0}
    lengths = [len(row_through(stones, cell, direction)[0]) for direction in DIRECTIONS]
    if 5 in lengths:
        return "five"
    if max(lengths) > 5:
        return "overline"
    if len({four for each in DIRECTIONS for four in _fours(stones, cells, cell, each)}) > 1:
        return "double four"
    if sum(_is_three(stones, cells, cell, each) for each in DIRECTIONS) > 1:
        return "double three"
    return None


def is_forbidden(stones, cells, cell):
    return judge(stones, cells, cell) not in (None, "five")
