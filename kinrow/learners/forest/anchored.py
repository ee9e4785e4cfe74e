"""The genes of a forest under a network, where a wood that slides is anchored to a cell.

A wood is placed once for each way of turning it about its anchor, so a symmetric one is several
times as cheap. Mutations therefore add and drop cells together with their images.
"""

import numpy as np

from kinrow.games.base import Cell
from kinrow.learners.forest.woods import Forest, Wood, WoodFactory
from kinrow.models.patterns.shapes import Shape
from kinrow.models.shapenet.tables import MAX_OFFSET, centred, shape_table, turned

_ANCHOR = ((0, 0),)


def _orbit(cell: Cell, symmetries: list[int]) -> Shape:
    """Returns all the cells that these symmetries, one after another, can take a cell to."""
    cells, count = {cell}, 0
    while len(cells) > count:
        count = len(cells)
        cells |= {image for each in symmetries for image in turned(tuple(cells), each)}
    return tuple(sorted(cells))


class AnchoredFactory(WoodFactory):
    def overlap(self, shape: Shape, other: Shape) -> int:
        return max(len({*shape} & {*turned(other, each)}) for each in self.game.rules.symmetries)

    def lookups(self, forest: Forest) -> float:
        return sum(shape_table(self.game, w.shape, False).lookups for w in forest if w.shape)

    def new_wood(self, random: np.random.Generator) -> Wood:
        return Wood(centred(super().new_wood(random).shape))

    def symmetric_wood(self, random: np.random.Generator) -> Wood:
        """Grows a wood from its anchor, so that it keeps one or two random symmetries."""
        most = int(random.integers(self.max_cells * 2 // 3, self.max_cells)) + 1
        symmetries = random.choice(self.game.rules.symmetries[1:] or [0], 2).tolist()
        shape: Shape = _ANCHOR
        while added := self._drawn(shape, self._neighbours(shape), symmetries, most, random):
            shape += added
        return Wood(shape)

    def mutated(self, wood: Wood, how: str, random: np.random.Generator) -> Wood:
        """Mutates a wood. A mutation that the wood has no room for moves cells instead."""
        if how == "replace":
            return self.new_wood(random)
        shape, symmetries = wood.shape, self.game.rules.symmetries
        kept = [each for each in symmetries if {*turned(shape, each)} == {*shape} and how != "add"]
        added = () if how in ("move", "drop") else self._added(wood, shape, how, kept, random)
        if not added:
            spare = (how == "extend" and self._off_line(shape)) or shape
            gone = _orbit(spare[random.integers(len(spare))], kept)
            shape = tuple(cell for cell in shape if cell not in gone) or shape
            added = () if how == "drop" else self._added(wood, shape, how, kept, random)
        return Wood(shape + added)

    def _off_line(self, shape: Shape) -> Shape:
        """Returns the cells that are off the shape's longest straight line through its anchor."""
        lines = [[(x, y) for x, y in shape if x * v == y * u] for u, v in shape if u or v]
        return tuple(cell for cell in shape if cell not in max(lines, key=len, default=shape))

    def _added(
        self, wood: Wood, shape: Shape, how: str, kept: list[int], random: np.random.Generator
    ) -> Shape:
        cells = (how == "extend" and self._line_ends(shape)) or self._neighbours(shape)
        cells = [cell for cell in cells if cell not in wood.shape]
        return self._drawn(shape, cells, kept, self.max_cells, random)

    def _drawn(
        self,
        shape: Shape,
        cells: list[Cell],
        symmetries: list[int],
        most: int,
        random: np.random.Generator,
    ) -> Shape:
        """Draws one of these cells with its images, if there is room for any."""
        orbits = [_orbit(cell, symmetries) for cell in cells]
        orbits = [o for o in orbits if len(shape + o) <= most and self._spans_window(shape + o)]
        reach = np.minimum(np.subtract(self.window, 1), MAX_OFFSET)
        orbits = [o for o in orbits if (np.abs(o) <= reach).all()]
        return orbits[random.integers(len(orbits))] if orbits else ()
