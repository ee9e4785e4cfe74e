"""A forest's genes: woods, and how they are made, crossed over and mutated."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.common.shared import Shared
from kinrow.games.base import Cell, Game
from kinrow.models.base import Model
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.shapes import (
    Geometry,
    Shape,
    at_origin,
    canonical_entries,
    extent,
    orientations,
)

CELL_MUTATIONS = ("add", "extend", "move", "drop", "mirror")
WOOD_MUTATIONS = ("add-wood", "copy-wood", "drop-wood")
WOOD_DRAWS = 20  # attempts to find a new wood that the forest does not already have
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
    boosted: bool = False

    def geometry(self, forest: Forest) -> Geometry:
        shapes = tuple(wood.shape for wood in forest if wood.shape)
        return Geometry(self.game, shapes, self.fixed, features=len(shapes) < len(forest))

    def entries(self, shape: Shape) -> int:
        return int(3 ** len(shape)) if shape else self.game.rules.features

    def new_forest(self, woods: int, random: np.random.Generator) -> Forest:
        return tuple(self.new_wood(random) for _ in range(woods)) + (Wood(()),) * self.features

    def varied_forest(self, woods: int, random: np.random.Generator) -> Forest:
        """Draws a forest in which no wood is another's mirror image, while others can be found."""
        forest: Forest = ()
        for _ in range(woods):
            drawn = (self.new_wood(random) for _ in range(WOOD_DRAWS))
            forest += (min(drawn, key=lambda wood: self.repeats(wood.shape, forest)),)
        return forest + (Wood(()),) * self.features

    def repeats(self, shape: Shape, forest: Forest) -> int:
        """Counts the woods that have all of a shape's cells."""
        return sum(self.overlap(shape, w.shape) == len(shape) for w in forest if w.shape)

    def overlap(self, shape: Shape, other: Shape) -> int:
        """Counts the most cells that a placement of one shares with a placement of the other."""
        turned = orientations(self.game, other, self.fixed)
        shifts = (Counter((x - u, y - v) for x, y in shape for u, v in each) for each in turned)
        return max(each[0, 0] if self.fixed else max(each.values()) for each in shifts)

    def lookups(self, forest: Forest) -> float:
        """Returns the mean count of placements through a cell, or weights read for each stone."""
        width, height, total = self.game.width, self.game.height, 0
        for shape in (wood.shape for wood in forest if wood.shape):
            for cells in {frozenset(c) for c in orientations(self.game, shape, self.fixed)}:
                across, up = (width, height) if self.fixed else extent(tuple(cells))
                total += len(shape) * (width - across + 1) * (height - up + 1)
        return total / (width * height)

    def model(self, forest: Forest) -> PatternModel:
        return PatternModel(self.geometry(forest), self.weight_tables(forest)[0])

    def woods_of(self, model: Model) -> Forest:
        if not isinstance(model, PatternModel):
            raise InputError(f"it is a {model.kind} model, and fitted leaves need fitted patterns")
        if model.geometry.playable:
            raise InputError("its patterns see playable cells, which a forest's woods do not")
        if model.geometry.features != self.features:
            raise InputError(f"set learner.features to {model.geometry.features}, as it has")
        shapes = model.geometry.shapes + ((),) * self.features
        rows = [model.weights, np.zeros_like(model.weights), *[model.weights] * self.boosted]
        return self.split_tables(shapes, np.stack(rows))

    def weight_tables(self, forest: Forest) -> Array:
        """Returns [row, phase, entry]: the weights that play, and the optimiser's moments. With
        boosted leaves the former are an average, and a third row has the latest weights."""
        return self.joined_tables(forest, (2 + self.boosted, self.game.rules.phases), np.float32)

    def joined_tables(self, forest: Forest, rows: tuple[int, ...], dtype: type) -> Array:
        """Lays the woods' tables end to end, with zeros [*rows, entry] for untrained woods."""
        tables = [
            np.zeros((*rows, self.entries(wood.shape)), dtype) if wood.table is None else wood.table
            for wood in forest
        ]
        return np.concatenate(tables, axis=-1)

    def split_tables(self, shapes: Sequence[Shape], tables: Array) -> Forest:
        """Makes woods from their shapes and their tables, which are given end to end."""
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

    def symmetric_wood(self, random: np.random.Generator) -> Wood:
        """Grows a short line by mirrored cells. Symmetry ties weights and saves placements, so such
        a wood learns more for its cost than most."""
        most = int(random.integers(self.max_cells * 2 // 3, self.max_cells)) + 1
        stem = replace(self, cells=int(random.integers(most * 2 // 3 or 1)) + 1, origin="lines")
        shape = stem.new_wood(random).shape
        while added := self._mirrored_cells(shape, most - len(shape), random):
            shape += added
        return Wood(shape if self.fixed else at_origin(shape))

    def _mirrored_cells(self, shape: Shape, room: int, random: np.random.Generator) -> Shape:
        """Draws a new cell, with its image under one of the shape's symmetries if it has any."""
        cells = self._neighbours(shape) + self._line_ends(shape) if room > 0 else []
        for cell in dict.fromkeys(cells[place] for place in random.permutation(len(cells))):
            images = self._images(shape, cell) or [cell]
            pairs = [tuple(dict.fromkeys((cell, image))) for image in images]
            if pairs := [p for p in pairs if len(p) <= room and self._spans_window(shape + p)]:
                return pairs[random.integers(len(pairs))]
        return ()

    def _images(self, shape: Shape, cell: Cell) -> list[Cell]:
        """Lists the cell's images under the symmetries, bar the identity, that keep the shape."""
        images, (left, low) = [], min(shape)
        for *turned, (x, y) in orientations(self.game, (*shape, cell), self.fixed)[1:]:
            dx, dy = (0, 0) if self.fixed else (left - min(turned)[0], low - min(turned)[1])
            if {(u + dx, v + dy) for u, v in turned} == set(shape):
                images.append((x + dx, y + dy))
        return images

    def mutated(self, wood: Wood, how: str, random: np.random.Generator) -> Wood:
        """Mutates a wood. A mutation that the wood has no room for moves a cell instead."""
        if how == "replace":
            return self.new_wood(random)
        shape = wood.shape
        full = len(shape) >= self.max_cells
        if len(shape) > 1 and (how in ("move", "drop") or full):
            gone = random.integers(len(shape))
            shape = shape[:gone] + shape[gone + 1 :]
        kept = shape
        if how == "mirror":
            shape += self._mirrored_cells(shape, self.max_cells - len(shape), random)
        elif how != "drop" and len(shape) < self.max_cells:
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
        """Lists the free cells that touch the shape, each once for every cell that it touches."""
        return self._with_room(shape, [(x + dx, y + dy) for x, y in shape for dx, dy in _STEPS])

    def _line_ends(self, shape: Shape) -> list[Cell]:
        """Lists the cells that carry on a line of three or more."""
        ends = [
            (2 * x - u, 2 * y - v)
            for (x, y), (u, v) in permutations(shape, 2)
            if (x - u, y - v) in _STEPS and (2 * u - x, 2 * v - y) in shape
        ]
        return self._with_room(shape, ends)

    def _inherited(self, parent: Wood, kept: int, shape: Shape) -> Array:
        """Converts the parent's table for a shape whose first `kept` cells are the parent's.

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
    """Makes a child by uniform crossover: each wood comes from either parent."""
    return tuple(pair[random.integers(2)] for pair in zip(mother, father, strict=True))
