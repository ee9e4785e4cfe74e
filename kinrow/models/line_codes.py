"""Numbers the short lines through a board's cells, and the traits that they share.

A line is a cell and those within k - 1 steps of it, either way, as far as the board goes. Its entry
is the first of all those with such arms, plus its contents in base 3. Models store weights by the
numbers of the traits, so their order must never change.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from kinrow.core.lines import TOUCHES
from kinrow.core.native import Array

_DIRECTIONS = ((1, 0), (0, 1), (1, 1), (1, -1))
_WALL = 3


class Codes(NamedTuple):
    firsts: dict[tuple[int, int], int]  # by the lengths of the arms
    empty: Array  # [entry]: whether its middle cell is
    traits: Array  # [entry, player, 4]: the pattern and the kind of its own, then of the other's
    trait_count: int


def _numbered(keys: Array) -> Array:
    numbers: Array = np.unique(keys.ravel(), return_inverse=True)[1]
    return numbers.reshape(keys.shape)


def _patterns(own: Array, free: Array, k: int) -> Array:
    """A player's stones as far as an obstacle each way. Mirror images are alike."""
    arms = []
    for outwards in (slice(k, None), slice(k - 2, None, -1)):
        reached = np.logical_and.accumulate(free[..., outwards], -1)
        arms.append((reached * (1 + own[..., outwards])) @ 3 ** np.arange(k - 1))
    keys = 2 * (3**k * np.minimum(*arms) + np.maximum(*arms)) + own[..., k - 1]
    return _numbered(np.where(free[..., k - 1], keys, -1))


def _kinds(own: Array, free: Array, k: int) -> Array:
    """Of the windows of k free cells: how many, the most stones in one, and how many have that."""
    spans = [slice(first, first + k) for first in range(k)]
    stones = np.stack([np.where(free[..., s].all(-1), own[..., s].sum(-1), -1) for s in spans], -1)
    most = stones.max(-1)
    digits = [(stones >= 0).sum(-1), 1 + most, (stones == most[..., None]).sum(-1), own[..., k - 1]]
    return _numbered(np.stack(digits, -1) @ (k + 2) ** np.arange(4))


@cache
def codes(k: int) -> Codes:
    firsts, parts = {}, list[Array]()
    for back, on in product(range(k), repeat=2):
        firsts[back, on], length = sum(map(len, parts)), back + 1 + on
        parts.append(np.full((3**length, 2 * k - 1), _WALL, np.int8))
        contents = np.arange(3**length)[:, None] // 3 ** np.arange(length) % 3
        parts[-1][:, k - 1 - back : k + on] = contents
    cells = np.concatenate(parts)[:, None]
    own = cells == np.array([[1], [2]])
    free = own | (cells == 0)
    patterns, kinds = _patterns(own, free, k), _kinds(own, free, k)
    traits = np.stack([patterns, 1 + patterns.max() + kinds], -1)
    half = 1 + int(traits.max())
    traits = np.concatenate([traits, half + traits[:, ::-1]], -1).astype(np.int32)
    return Codes(firsts, cells[:, 0, k - 1] == 0, traits, 2 * half)


@cache
def layout(width: int, height: int, k: int) -> tuple[Array, Array]:
    """The `starts` and `touches` of kr_line_weights."""
    starts = np.zeros((width * height, 4), np.int32)
    touched: list[list[tuple[int, int]]] = [[] for _ in starts]
    for y, x, (way, (dx, dy)) in product(range(height), range(width), enumerate(_DIRECTIONS)):
        steps = [n for n in range(1 - k, k) if 0 <= x + n * dx < width and 0 <= y + n * dy < height]
        cell = y * width + x
        starts[cell, way] = codes(k).firsts[-steps[0], steps[-1]]
        for digit, n in enumerate(steps):
            others = touched[cell + n * (dy * width + dx)]
            others.insert(len(others) if n else way, (4 * cell + way, 3**digit))
    padded = [each + [(0, 0)] * (TOUCHES - len(each)) for each in touched]
    return starts, np.array(padded, np.int32)
