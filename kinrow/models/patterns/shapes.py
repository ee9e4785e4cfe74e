"""Works out where a shape lies on a board, and how its table is numbered.

A shape, or n-tuple, is a sequence of cells. Its table has 3^n entries: the content of cell i is
digit i of the entry's number, in base 3. Where stones stack, a fourth content may mark the cells
where one can land, and the base is then 4.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.games.base import Cell, Game
from kinrow.native.patterns import MAX_PLACEMENTS, MAX_PLAYABLE_SHAPE, MAX_SHAPE, Layout

Shape = tuple[Cell, ...]
PLAYABLE = 3


@cache
def digits(size: int, base: int = 3) -> Array:
    """Returns the content of each cell in each entry, as [base^size, size]."""
    return (np.arange(base**size)[:, None] // base ** np.arange(size) % base).astype(np.int8)


@cache
def colour_swap(size: int, base: int) -> Array:
    """Maps each entry to the one with the players' stones exchanged."""
    swapped: Array = np.array([0, 2, 1, PLAYABLE])[digits(size, base)] @ base ** np.arange(size)
    return swapped


def at_origin(cells: Iterable[Cell]) -> Shape:
    xs, ys = zip(*cells, strict=True)
    return tuple((x - min(xs), y - min(ys)) for x, y in zip(xs, ys, strict=True))


def extent(shape: Shape) -> tuple[int, int]:
    xs, ys = zip(*at_origin(shape), strict=True)
    return max(xs) + 1, max(ys) + 1


def transformed(game: Game, shape: Shape, symmetry: int) -> Shape:
    mirror_x, mirror_y, swap = symmetry & 1, symmetry & 2, symmetry & 4
    cells = (
        (game.width - 1 - x if mirror_x else x, game.height - 1 - y if mirror_y else y)
        for x, y in shape
    )
    return tuple((y, x) if swap else (x, y) for x, y in cells)


@lru_cache(maxsize=4096)
def orientations(game: Game, shape: Shape, fixed: bool) -> list[Shape]:
    """Returns the shape under each symmetry of the game, repeats included."""
    turned = [transformed(game, shape, symmetry) for symmetry in game.rules.symmetries]
    return turned if fixed else [at_origin(cells) for cells in turned]


@lru_cache(maxsize=64)
def canonical_entries(game: Game, shape: Shape, fixed: bool, base: int = 3) -> Array:
    """Maps each entry to the lowest one that the shape's own symmetries turn it into."""
    own, *others = orientations(game, shape, fixed)
    lowest = np.arange(base ** len(shape))
    for other in set(others) - {own}:
        if set(other) == set(own):
            powers = np.array([base ** own.index(cell) for cell in other])
            lowest = np.minimum(lowest, digits(len(shape), base) @ powers)
    return lowest


def check_stacking(game: Game) -> None:
    if not game.stacks_stones:
        raise InputError(f"it needs a game with gravity, where stones stack in columns, not {game}")


@dataclass(frozen=True)
class Geometry:
    """A set of shapes on a game's board. Their tables lie end to end, followed by the features."""

    game: Game
    shapes: tuple[Shape, ...]
    fixed: bool  # in place and at its mirror images; otherwise at every translation too
    features: bool = False
    playable: bool = False

    def __post_init__(self) -> None:
        if not self.shapes:
            raise InputError("there must be at least one shape")
        if self.playable:
            check_stacking(self.game)
        most = MAX_PLAYABLE_SHAPE if self.playable else MAX_SHAPE
        for number, shape in enumerate(self.shapes, 1):
            if not 1 <= len(shape) <= most or len(set(shape)) < len(shape):
                raise InputError(f"shape {number} needs 1 to {most} cells, all different")
            cells = shape if self.fixed else at_origin(shape)
            if not all(0 <= x < self.game.width and 0 <= y < self.game.height for x, y in cells):
                raise InputError(f"shape {number} does not fit on the board of {self.game}")

    @property
    def base(self) -> int:
        return 3 + self.playable

    @property
    def bounds(self) -> Array:
        """Shape i has entries bounds[i] to bounds[i + 1], and the features begin at the last."""
        return np.cumsum([0] + [self.base ** len(shape) for shape in self.shapes])

    @property
    def entry_count(self) -> int:
        return int(self.bounds[-1])

    @property
    def weight_count(self) -> int:
        return self.entry_count + self.features * self.game.rules.features

    def renumbering(self, by_shape: Sequence[Array]) -> Array:
        """Joins maps within each shape's table into one over all entries."""
        return np.concatenate([a + start for a, start in zip(by_shape, self.bounds, strict=False)])

    def colour_swap(self) -> Array:
        return self.renumbering([colour_swap(len(shape), self.base) for shape in self.shapes])

    def canonical_entries(self) -> Array:
        """Maps each weight to the entry that symmetry ties it to. A feature maps to itself."""
        by_shape = [
            canonical_entries(self.game, shape, self.fixed, self.base) for shape in self.shapes
        ]
        return self.renumbering([*by_shape, np.arange(self.weight_count - self.entry_count)])

    def contents(self, boards: Array) -> Array:
        """Returns the boards, one in each row, with their playable cells marked if the shapes see
        those."""
        if not self.playable:
            return boards
        landing = boards == 0
        landing[:, self.game.width :] &= boards[:, : -self.game.width] != 0
        return np.where(landing, np.int8(PLAYABLE), boards)

    def _placements(self, shape: Shape) -> Array:
        width, height = self.game.width, self.game.height
        cells = np.full((1, MAX_SHAPE), -1, np.int32)
        cells[0, : len(shape)] = [y * width + x for x, y in shape]
        if self.fixed:
            return cells
        across, up = extent(shape)
        corners = np.arange(height - up + 1)[:, None] * width + np.arange(width - across + 1)
        return np.where(cells < 0, cells, cells + corners.reshape(-1, 1)).astype(np.int32)

    def layout(self, repeats: bool = False) -> Layout:
        """Places the shapes. Without `repeats`, orientations that cover the same cells count
        once."""
        groups, offsets, count = [], [], 0
        for shape, start in zip(self.shapes, self.bounds, strict=False):
            turned = orientations(self.game, shape, self.fixed)
            if not repeats:
                turned = list({frozenset(cells): cells for cells in reversed(turned)}.values())
            groups.append(np.concatenate([self._placements(cells) for cells in turned]))
            offsets.append(np.full(len(groups[-1]), start, np.int32))
            count += len(groups[-1])
            if count > MAX_PLACEMENTS:
                raise InputError(
                    f"the shapes have more than {MAX_PLACEMENTS:,} placements on {self.game}, "
                    "which is the limit; use fewer shapes"
                )
        area, columns = self.game.width * self.game.height, self.game.width * self.playable
        return Layout(
            area, self.entry_count, np.concatenate(offsets), np.concatenate(groups), columns
        )
