"""The `patterns` model: a table of weights for each shape, also known as an n-tuple network."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns.packing import unpacked
from kinrow.models.patterns.shapes import Geometry, Shape
from kinrow.native.patterns import MAX_WEIGHT, Patterns


def geometry_header(geometry: Geometry) -> dict[str, Any]:
    return {
        "shapes": geometry.shapes,
        "placement": "fixed" if geometry.fixed else "shared",
        "features": geometry.features,
        "playable": geometry.playable,
    }


def read_shapes(header: Mapping[str, Any]) -> tuple[tuple[Shape, ...], bool]:
    """Returns the shapes that a file's header lists, and whether they are fixed."""
    try:
        shapes = tuple(tuple((x, y) for x, y in shape) for shape in header["shapes"])
        fixed = {"fixed": True, "shared": False}[header["placement"]]
        if not all(type(n) is int for shape in shapes for cell in shape for n in cell):
            raise TypeError
    except (KeyError, TypeError, ValueError):
        raise InputError("its header does not list its shapes and their placement") from None
    return shapes, fixed


def read_geometry(game: Game, header: Mapping[str, Any]) -> Geometry:
    features, playable = (header.get(key) is True for key in ("features", "playable"))
    return Geometry(game, *read_shapes(header), features, playable)


class PatternModel(Model):
    """A position's value for the side to move is tanh of the sum of its placements' and
    features' weights.

    `weights` is float32 [phase, entry]. In an entry, digit 1 is the side to move and 2 the other.
    Where the game allows, each phase may be split into the same number of parts, with a row each.
    """

    kind = "patterns"
    scale = 2048
    largest_weight = MAX_WEIGHT / scale

    def __init__(self, geometry: Geometry, weights: Array) -> None:
        self.game = geometry.game
        self.geometry = geometry
        self.weights = weights

    @classmethod
    def blank(cls, geometry: Geometry) -> Self:
        phases = geometry.game.rules.phases
        return cls(geometry, np.zeros((phases, geometry.weight_count), np.float32))

    @property
    def phase_parts(self) -> int:
        return len(self.weights) // self.game.rules.phases

    def steps(self) -> Array:
        """Returns the weights as the search uses them: int16, in steps of 1 / scale."""
        bounded = self.weights.clip(-self.largest_weight, self.largest_weight)
        rounded: Array = np.rint(bounded * self.scale).astype(np.int16)
        return rounded

    @cached_property
    def evaluator(self) -> Patterns:
        shapes, features = np.split(self.steps(), [self.geometry.entry_count], axis=1)
        tables = np.stack([shapes, shapes.take(self.geometry.colour_swap(), axis=1)], axis=2)
        return Patterns(self.geometry.layout(), tables, features.copy())

    def header(self) -> dict[str, Any]:
        return geometry_header(self.geometry)

    def for_game(self, game: Game) -> Self:
        boards = {(each.identity[0], each.width, each.height) for each in (game, self.game)}
        if (
            self.geometry.fixed and len(boards) > 1
        ) or game.rules.symmetries != self.game.rules.symmetries:
            return super().for_game(game)
        return self.restore(game, self.header(), self.arrays())

    @classmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        geometry = read_geometry(game, header)
        if "packed" in arrays:
            arrays = {"weights": unpacked(geometry, arrays) / np.float32(cls.scale)}
        if np.shape(arrays.get("weights", 0)) == (1, geometry.weight_count):  # one for all phases
            arrays = {"weights": arrays["weights"].repeat(game.rules.phases, axis=0)}
        rows = np.size(arrays.get("weights", 0)) // geometry.weight_count
        parts = min(max(rows // game.rules.phases, 1), game.rules.max_phase_parts)
        shape = (game.rules.phases * parts, geometry.weight_count)
        weights = np.ascontiguousarray(checked(arrays, "weights", np.float32, shape))
        geometry.layout()
        return cls(geometry, weights)
