"""Works out where a shape network's shapes lie, which accumulators they feed, and their rows.

A shape that slides is a list of offsets from its anchor. It is placed with its anchor on every
cell, in every orientation, and feeds that cell's accumulator. Where it hangs over the edge, its
cells there hold a wall. A fixed shape feeds the accumulator of the corner nearest its first cell.

A row stands for the contents of a shape, as one player sees them: 1 is that player and 2 the other.
Contents that the shape's own symmetries turn into each other share a row. Models store their
weights by the rows' numbers, so that order must never change.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.common.shared import LocalCaches
from kinrow.games.base import Cell, Game
from kinrow.models.patterns.shapes import Shape, digits, transformed
from kinrow.native.patterns import MAX_PLACEMENTS, MAX_SHAPE, Layout
from kinrow.native.shapenet import AccumulatorLayout

WALL = 3
MAX_OFFSET = 5  # so that a cell changes no more accumulators than the C core allows
CORES = 2  # of each shape
_OTHER_VIEW = np.array([0, 2, 1, WALL], np.int8)


def turned(shape: Shape, symmetry: int) -> Shape:
    """Applies one of a board's symmetries to offsets from an anchor."""
    cells = ((-x if symmetry & 1 else x, -y if symmetry & 2 else y) for x, y in shape)
    return tuple((y, x) if symmetry & 4 else (x, y) for x, y in cells)


def lost_turns(shapes: Sequence[Shape], was: Game, now: Game) -> list[tuple[int, int]]:
    """Lists the orientations that a board with fewer symmetries no longer gives by itself, as a
    rectangle gives no column for a row. Each is a shape's number and a symmetry."""
    lost = []
    for number, shape in enumerate(shapes):
        seen: set[frozenset[Cell]] = set()
        for symmetry in was.rules.symmetries:
            if frozenset(image := turned(shape, symmetry)) not in seen:
                lost += [(number, symmetry)] * bool(seen)
                seen |= {frozenset(turned(image, each)) for each in now.rules.symmetries}
    return lost


def centred(shape: Shape) -> Shape:
    """Converts a shape's cells into offsets from its middle."""
    left, low = ((min(axis) + max(axis)) // 2 for axis in zip(*shape, strict=True))
    return tuple((x - left, y - low) for x, y in shape)


class ShapeTable:
    """One shape's placements on a board, and the rows of its table."""

    def __init__(self, game: Game, shape: Shape, fixed: bool) -> None:
        self.shape, self._anchor = shape, _corner(game, shape[0]) if fixed else (0, 0)
        orientations: dict[tuple[Cell, frozenset[Cell]], list[Shape]] = {}
        for symmetry in game.rules.symmetries:
            both = (self._anchor, *shape)
            anchor, *cells = transformed(game, both, symmetry) if fixed else turned(both, symmetry)
            orientations.setdefault((anchor, frozenset(cells)), []).append(tuple(cells))
        self.copies, images = len(orientations), next(iter(orientations.values()))
        self._powers = np.array([[4 ** shape.index(cell) for cell in each] for each in images]).T

        points = np.array([each[0] for each in orientations.values()])  # [orientation, cell, axis]
        if fixed:
            accumulators = np.array([(x > 0) + 2 * (y > 0) for (x, y), _ in orientations])
        else:
            accumulators = np.arange(game.width * game.height).repeat(len(points))
            anchors = np.stack(np.divmod(accumulators, game.width)[::-1], axis=1)
            points = anchors[:, None] + np.tile(points, (game.width * game.height, 1, 1))
        inside: Array = np.all((points >= 0) & (points < (game.width, game.height)), axis=2)
        cells_inside = np.where(inside, points @ (1, game.width), -1)
        walls_last = np.argsort(~inside, axis=1, kind="stable")
        placed: Array = np.any(inside, axis=1)
        self.accumulators = accumulators[placed]
        self.cells = np.take_along_axis(cells_inside, walls_last, 1)[placed]
        # The mean count of its placements through a cell, or rows read for each stone.
        self.lookups = np.count_nonzero(inside) / (game.width * game.height)

        # Placements with their walls in the same places share a block of entries.
        masks, blocks = np.unique(inside[placed], axis=0, return_inverse=True)
        self.offsets = np.cumsum([0, *3 ** masks.sum(1)])[blocks.ravel()]
        contents = np.concatenate([np.empty((0, len(shape)), np.int8), *map(_block, masks)])
        self._codes, firsts, self.row_of_entry = np.unique(
            self._code(contents), return_index=True, return_inverse=True
        )
        self.contents = contents[firsts]  # [row, cell]
        self.other_view = self._codes.searchsorted(self._code(_OTHER_VIEW[self.contents]))

    def __len__(self) -> int:
        return len(self.contents)

    def _code(self, contents: Array) -> Array:
        codes: Array = (contents @ self._powers).min(1)
        return codes

    @cached_property
    def cores(self) -> list[Array]:
        """Numbers the rows again for each core, which is the shape less its outer cells.

        Rows that agree in a core also learn together, so a rare one starts near its likes. Each
        core has at least two cells fewer than the one before.
        """
        distances = np.square(np.subtract(self.shape, self._anchor)).sum(1)
        kept, cores = np.ones(len(self.shape), bool), []
        for _ in range(CORES):
            kept = distances < np.sort(distances)[max(kept.sum() - 2, 0)]
            cores.append(np.unique(self._code(self.contents * kept), return_inverse=True)[1])
        return cores

    def inherited(self, parent: "ShapeTable", rows: Array, symmetry: int = 0) -> Array:
        """Converts the rows of a similar shape, or of the same one on another board, which
        `symmetry` turns into this one.

        A lost cell counts as empty, and a new one makes no difference. Where the parent has never
        met such walls, they count as the other player's pieces. Failing that, a row is zeros.
        """
        padded = np.pad(self.contents, [(0, 0), (0, 1)])
        cells = turned(parent.shape, symmetry)
        places = [self.shape.index(cell) if cell in self.shape else -1 for cell in cells]
        result = np.zeros((len(self), *rows.shape[1:]), rows.dtype)
        for contents in (padded[:, places].clip(0, 2), padded[:, places]):
            codes = parent._code(contents)
            found = parent._codes.searchsorted(codes).clip(0, len(parent) - 1)
            known = parent._codes[found] == codes
            result[known] = rows[found[known]]
        return result


def _corner(game: Game, cell: Cell) -> Cell:
    x, y = cell
    return (game.width - 1) * (2 * x >= game.width), (game.height - 1) * (2 * y >= game.height)


def _block(inside: Array) -> Array:
    contents = np.full((3 ** inside.sum(), len(inside)), WALL, np.int8)
    contents[:, inside] = digits(int(inside.sum()))
    return contents


shape_table = lru_cache(maxsize=256)(ShapeTable)


@dataclass(frozen=True)
class ShapeSet(LocalCaches):
    """A network's shapes on a game's board. Their rows lie end to end, followed by the features."""

    game: Game
    shapes: tuple[Shape, ...]
    fixed: bool
    features: bool = False

    def __post_init__(self) -> None:
        if not self.shapes:
            raise InputError("there must be at least one shape")
        width, height, count = self.game.width, self.game.height, 0
        for number, shape in enumerate(self.shapes, 1):
            if not 1 <= len(shape) <= MAX_SHAPE or len(set(shape)) < len(shape):
                raise InputError(f"shape {number} needs 1 to {MAX_SHAPE} cells, all different")
            if self.fixed and not all(0 <= x < width and 0 <= y < height for x, y in shape):
                raise InputError(f"shape {number} does not fit on the board of {self.game}")
            if not self.fixed and max(abs(n) for cell in shape for n in cell) > MAX_OFFSET:
                span = 2 * MAX_OFFSET + 1
                raise InputError(f"under a network, shape {number} must fit in {span}x{span}")
            if not (placed := len(shape_table(self.game, shape, self.fixed).cells)):
                raise InputError(f"shape {number} does not fit on the board of {self.game}")
            if (count := count + placed) > MAX_PLACEMENTS:
                raise InputError(
                    f"the shapes have more than {MAX_PLACEMENTS:,} placements on {self.game}, "
                    "which is the limit; use fewer shapes"
                )

    @cached_property
    def tables(self) -> list[ShapeTable]:
        return [shape_table(self.game, shape, self.fixed) for shape in self.shapes]

    @property
    def bounds(self) -> Array:
        """Shape i has rows bounds[i] to bounds[i + 1], and the features begin at the last."""
        return np.cumsum([0, *map(len, self.tables)])

    @property
    def feature_count(self) -> int:
        return self.features * self.game.rules.features

    @property
    def row_count(self) -> int:
        return int(self.bounds[-1]) + self.feature_count

    @property
    def has_policy(self) -> bool:
        return self.game.fills_cells and not self.fixed

    def _joined(self, by_shape: list[Array]) -> Array:
        """Joins lists of each shape's own rows into one of the whole table's."""
        parts = [rows + first for rows, first in zip(by_shape, self.bounds, strict=False)]
        return np.concatenate(parts, dtype=np.int32)

    @cached_property
    def row_of_entry(self) -> Array:
        """The row of each entry of the layout, as the first player sees it."""
        return self._joined([table.row_of_entry for table in self.tables])

    @cached_property
    def views(self) -> Array:
        """For each row, itself and what the other player sees there, as [row, 2]."""
        features = np.roll(np.arange(self.feature_count), self.feature_count // 2)
        others = self._joined([*(table.other_view for table in self.tables), features])
        return np.stack([np.arange(len(others), dtype=np.int32), others], axis=1)

    @cached_property
    def layout(self) -> AccumulatorLayout:
        tables, area = self.tables, self.game.width * self.game.height
        firsts = np.cumsum([0, *(len(table.row_of_entry) for table in tables)])
        accumulators = np.concatenate([table.accumulators for table in tables], dtype=np.int32)
        offsets = [table.offsets + first for table, first in zip(tables, firsts, strict=False)]
        cells = [
            np.pad(table.cells, [(0, 0), (0, MAX_SHAPE - len(table.shape))], constant_values=-1)
            for table in tables
        ]
        order = np.argsort(accumulators, kind="stable")
        arrays = (np.concatenate(parts, dtype=np.int32)[order] for parts in (offsets, cells))
        layout = Layout(area, int(firsts[-1]), next(arrays), next(arrays))
        return AccumulatorLayout(layout, 4 if self.fixed else area, accumulators[order])
