"""A forest's genes: woods, and how they are made, crossed over and mutated."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.shared import Shared
from kinrow.games.base import Cell, Game
from kinrow.models.shapes import Geometry, Shape, at_origin, canonical_entries, extent, orientations

MUTATIONS = ("replace", "add", "extend", "move", "drop")
_STEPS = [step for step in product((-1, 0, 1), repeat=2) if step != (0, 0)]


@dataclass(frozen=True, eq=False)
class Wood(Shared):
    """A shape and what has been learnt on it. The table's last axis is the shape's entries.

    The weights of the game's features are inherited as one more wood, the last, with no cells.
    """

    shape: Shape
    table: Array | None = None  # None until it is trained


Forest = tuple[Wood, ...]


@dataclass(frozen=True)
class WoodFactory:
    """Makes and mutates woods that fit a game's board and a job's limits."""

    game: Game
    fixed: bool
    features: bool
    window: tuple[int, int]  # the most that a shape may span
    cells: int  # in a new wood
    max_cells: int
    origin: str  # how a new wood is drawn: lines, scattered or snakes

    def geometry(self, forest: Forest) -> Geometry:
        shapes = tuple(wood.shape for wood in forest if wood.shape)
        return Geometry(self.game, shapes, self.fixed, self.features)

    def entries(self, shape: Shape) -> int:
        return int(3 ** len(shape)) if shape else self.game.rules.features

    def new_forest(self, woods: int, random: np.random.Generator) -> Forest:
        return tuple(self.new_wood(random) for _ in range(woods)) + (Wood(()),) * self.features

    def joined_tables(self, forest: Forest, rows: tuple[int, ...], dtype: type) -> Array:
        """The woods' tables end to end, with zeros [*rows, entry] for the untrained."""
        tables = [
            np.zeros((*rows, self.entries(wood.shape)), dtype) if wood.table is None else wood.table
            for wood in forest
        ]
        return np.concatenate(tables, axis=-1)

    def split_tables(self, shapes: Sequence[Shape], tables: Array) -> Forest:
        """Woods from their tables, given end to end."""
        ends = np.cumsum([self.entries(shape) for shape in shapes])
        return tuple(map(Wood, shapes, np.split(tables, ends[:-1], axis=-1)))

    def new_wood(self, random: np.random.Generator) -> Wood:
        across, up = self.window
        if self.origin == "snakes":
            shape: Shape = ((int(random.integers(across)), int(random.integers(up))),)
            while len(shape) < self.cells and (cells := self._neighbours(shape)):
                shape += (cells[random.integers(len(cells))],)
            shape = at_origin(shape)
        elif self.origin == "lines":
            length = min(self.cells, max(self.window))
            lines = [at_origin((i * x, i * y) for i in range(length)) for x, y in _STEPS[4:]]
            fitting = [line for line in lines if self._spans_window(line)]
            shape = fitting[random.integers(len(fitting))]
        else:
            places = random.choice(across * up, min(self.cells, across * up), replace=False)
            shape = tuple((int(place % across), int(place // across)) for place in places)
        if self.fixed:
            width, height = extent(shape)
            left = int(random.integers(self.game.width - width + 1))
            low = int(random.integers(self.game.height - height + 1))
            shape = tuple((x + left, y + low) for x, y in at_origin(shape))
        return Wood(shape)

    def mutated(self, wood: Wood, how: str, random: np.random.Generator) -> Wood:
        """A mutation that the wood has no room for moves a cell instead."""
        if how == "replace":
            return self.new_wood(random)
        shape = wood.shape
        full = len(shape) >= self.max_cells
        if len(shape) > 1 and (how in ("move", "drop") or full):
            gone = random.integers(len(shape))
            shape = shape[:gone] + shape[gone + 1 :]
        kept = shape
        if how != "drop" and len(shape) < self.max_cells:
            cells = (how == "extend" and self._line_ends(shape)) or self._neighbours(shape)
            if cells := [cell for cell in cells if cell not in wood.shape]:
                shape += (cells[random.integers(len(cells))],)
        table = None if wood.table is None else self._inherited(wood, len(kept), shape)
        return Wood(shape if self.fixed else at_origin(shape), table)

    def _spans_window(self, shape: Shape) -> bool:
        return all(span <= most for span, most in zip(extent(shape), self.window, strict=True))

    def _with_room(self, shape: Shape, cells: list[Cell]) -> list[Cell]:
        if self.fixed:
            cells = [
                c for c in cells if 0 <= c[0] < self.game.width and 0 <= c[1] < self.game.height
            ]
        return [cell for cell in cells if cell not in shape and self._spans_window((*shape, cell))]

    def _neighbours(self, shape: Shape) -> list[Cell]:
        """A cell that touches the shape in several places is listed, and so drawn, as often."""
        return self._with_room(shape, [(x + dx, y + dy) for x, y in shape for dx, dy in _STEPS])

    def _line_ends(self, shape: Shape) -> list[Cell]:
        """The cells that carry on a line of three or more."""
        ends = [
            (2 * x - u, 2 * y - v)
            for (x, y), (u, v) in permutations(shape, 2)
            if (x - u, y - v) in _STEPS and (2 * u - x, 2 * v - y) in shape
        ]
        return self._with_room(shape, ends)

    def _inherited(self, parent: Wood, kept: int, shape: Shape) -> Array:
        """The parent's table for a shape whose first `kept` cells are the parent's.

        A lost cell counts as empty and a new one makes no difference, so the child starts out
        playing nearly as its parent does.
        """
        assert parent.table is not None
        entries = np.zeros(1, np.int64)
        for place, cell in enumerate(shape):
            power = 3 ** parent.shape.index(cell) if place < kept else 0
            entries = np.concatenate([entries + content * power for content in range(3)])
        table = parent.table[..., entries] * self._copies(parent.shape) / self._copies(shape)
        lowest = canonical_entries(self.game, shape, self.fixed)
        sizes = np.bincount(lowest)[lowest]
        means = [
            np.bincount(lowest, row)[lowest] / sizes for row in table.reshape(-1, len(entries))
        ]
        return np.array(means, np.float32).reshape(table.shape)

    def _copies(self, shape: Shape) -> int:
        return len({frozenset(cells) for cells in orientations(self.game, shape, self.fixed)})


def crossover(mother: Forest, father: Forest, random: np.random.Generator) -> Forest:
    """Uniform: each wood comes from either parent."""
    return tuple(pair[random.integers(2)] for pair in zip(mother, father, strict=True))
