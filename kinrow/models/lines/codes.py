"""Numbers the short lines through a board's cells, and the features that they share.

A line is a cell and two arms, each of k - 1 cells or as far as the board goes. Lines with the same
arm lengths have a block of entries, and a line's contents in base 3 are its place in that block.
Models store weights by the features' numbers, so their order must never change.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.native.lines import TOUCHES

_DIRECTIONS = ((1, 0), (0, 1), (1, 1), (1, -1))
_WALL = 3


class LineCodes(NamedTuple):
    firsts: dict[tuple[int, int], int]  # each block's first entry, by the lengths of the arms
    rows: Array  # [entry]: entries that have the same features share a row
    empty: Array  # [row]: whether the middle cell is empty
    features: Array  # [row, player, 4]: its pattern and window features, then the opponent's
    feature_count: int


def _numbered(keys: Array) -> Array:
    numbers: Array = np.unique(keys.ravel(), return_inverse=True)[1]
    return numbers.reshape(keys.shape)


def _patterns(own: Array, free: Array, k: int) -> Array:
    """Numbers the patterns of a player's stones, read as far as an obstacle each way. Mirror images
    get the same number."""
    arms = []
    for outwards in (slice(k, None), slice(k - 2, None, -1)):
        reached = np.logical_and.accumulate(free[..., outwards], -1)
        arms.append((reached * (1 + own[..., outwards])) @ 3 ** np.arange(k - 1))
    keys = 2 * (3**k * np.minimum(*arms) + np.maximum(*arms)) + own[..., k - 1]
    return _numbered(np.where(free[..., k - 1], keys, -1))


def _window_counts(own: Array, free: Array, k: int) -> Array:
    """Numbers the lines by their windows of k free cells: how many there are, the most stones in
    one, and how many have that many."""
    spans = [slice(first, first + k) for first in range(k)]
    stones = np.stack([np.where(free[..., s].all(-1), own[..., s].sum(-1), -1) for s in spans], -1)
    most = stones.max(-1)
    digits = [(stones >= 0).sum(-1), 1 + most, (stones == most[..., None]).sum(-1), own[..., k - 1]]
    return _numbered(np.stack(digits, -1) @ (k + 2) ** np.arange(4))


@cache
def line_codes(k: int) -> LineCodes:
    firsts, parts = {}, list[Array]()
    for back, on in product(range(k), repeat=2):
        firsts[back, on], length = sum(map(len, parts)), back + 1 + on
        parts.append(np.full((3**length, 2 * k - 1), _WALL, np.int8))
        contents = np.arange(3**length)[:, None] // 3 ** np.arange(length) % 3
        parts[-1][:, k - 1 - back : k + on] = contents
    cells = np.concatenate(parts)[:, None]
    own = cells == np.array([[1], [2]])
    free = own | (cells == 0)
    patterns, windows = _patterns(own, free, k), _window_counts(own, free, k)
    features = np.stack([patterns, 1 + patterns.max() + windows], -1)
    half = 1 + int(features.max())
    features = np.concatenate([features, half + features[:, ::-1]], -1).astype(np.int32)
    keys = features[:, 0].astype(np.int64) @ (2 * half) ** np.arange(4)
    _, examples, rows = np.unique(keys, return_index=True, return_inverse=True)
    empty = cells[examples, 0, k - 1] == 0
    return LineCodes(firsts, rows.astype(np.int32), empty, features[examples], 2 * half)


@cache
def board_lines(width: int, height: int, k: int) -> tuple[Array, Array]:
    """Returns the `starts` and `touches` of kr_line_weights for a board."""
    starts = np.zeros((width * height, 4), np.int32)
    touched: list[list[tuple[int, int]]] = [[] for _ in starts]
    for y, x, (direction, (dx, dy)) in product(range(height), range(width), enumerate(_DIRECTIONS)):
        steps = [n for n in range(1 - k, k) if 0 <= x + n * dx < width and 0 <= y + n * dy < height]
        cell = y * width + x
        starts[cell, direction] = line_codes(k).firsts[-steps[0], steps[-1]]
        for digit, n in enumerate(steps):
            others = touched[cell + n * (dy * width + dx)]
            others.insert(len(others) if n else direction, (4 * cell + direction, 3**digit))
    padded = [each + [(0, 0)] * (TOUCHES - len(each)) for each in touched]
    return starts, np.array(padded, np.int32)
