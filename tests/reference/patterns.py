"""The pattern evaluators, recounted from the whole board."""

from itertools import product


def placements(state, shape, fixed):
    """The shape's cells at each place, once for each symmetry of the game."""
    width, height, gravity = state.width, state.height, getattr(state, "gravity", False)
    for swap, flip_y, flip_x in product([False, True], repeat=3):
        if (gravity and (swap or flip_y)) or (swap and width != height):
            continue
        cells = [
            (width - 1 - x if flip_x else x, height - 1 - y if flip_y else y) for x, y in shape
        ]
        cells = [(y, x) for x, y in cells] if swap else cells
        shifts = product(range(-width, width), range(-height, height))
        for dx, dy in [(0, 0)] if fixed else shifts:
            if all(0 <= x + dx < width and 0 <= y + dy < height for x, y in cells):
                yield [(x + dx, y + dy) for x, y in cells]


def entry(board, cells, digit_of):
    return sum(digit_of[board[y][x]] * len(digit_of) ** i for i, (x, y) in enumerate(cells))


def weight_sum(state, shapes, fixed, weights, features, playable=False):
    """`weights` is one phase's. A set of cells counts once, however many symmetries give it."""
    board, digit_of = state.board(), [0, 2, 1] if state.to_move else [0, 1, 2]
    if playable:
        board, digit_of = [list(row) for row in board], [*digit_of, 3]
        for x in range(state.width):
            for row in [row for row in board if not row[x]][:1]:
                row[x] = 3
    total, first = 0, 0
    for shape in shapes:
        distinct = {frozenset(cells): cells for cells in placements(state, shape, fixed)}
        total += sum(weights[first + entry(board, cells, digit_of)] for cells in distinct.values())
        first += len(digit_of) ** len(shape)
    return total + sum(weights[first + feature] for feature in features)


def vote_score(state, shapes, predictions, worth, player):
    """Loos's score for a player: each result's percentage of the votes, times its worth."""
    board, votes, first = state.board(), [], 0
    for shape in shapes:
        entries = [entry(board, cells, [0, 1, 2]) for cells in placements(state, shape, False)]
        votes += [predictions[first + number] for number in entries if number]
        first += 3 ** len(shape)
    counts = [votes.count(player), votes.count(2), votes.count(1 - player)]
    return sum(100 * n / max(len(votes), 1) * value for n, value in zip(counts, worth, strict=True))
