"""Pattern models: tables of fitted weights, and forests whose trees vote."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model, checked, checked_by_phase
from kinrow.models.packing import pack_steps, unpack_steps
from kinrow.models.shapes import Geometry
from kinrow.native.patterns import MAX_WEIGHT, Patterns

FIRST_WINS, SECOND_WINS, DRAW = range(3)  # what a tree can predict


def geometry_header(geometry: Geometry) -> dict[str, Any]:
    return {
        "shapes": geometry.shapes,
        "placement": "fixed" if geometry.fixed else "shared",
        "features": geometry.features,
        "playable": geometry.playable,
    }


def read_geometry(game: Game, header: Mapping[str, Any]) -> Geometry:
    try:
        shapes = tuple(tuple((x, y) for x, y in shape) for shape in header["shapes"])
        fixed = {"fixed": True, "shared": False}[header["placement"]]
        if not all(type(n) is int for shape in shapes for cell in shape for n in cell):
            raise TypeError
    except (KeyError, TypeError, ValueError):
        raise InputError("its header does not list its shapes and their placement") from None
    return Geometry(
        game, shapes, fixed, header.get("features") is True, header.get("playable") is True
    )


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

    def _rounded(self) -> Array:
        bounded = self.weights.clip(-self.largest_weight, self.largest_weight)
        rounded: Array = np.rint(bounded * self.scale).astype(np.int16)
        return rounded

    @cached_property
    def evaluator(self) -> Patterns:
        shapes, features = np.split(self._rounded(), [self.geometry.entry_count], axis=1)
        tables = np.stack([shapes, shapes.take(self.geometry.colour_swap(), axis=1)], axis=2)
        return Patterns(self.geometry.layout(), tables, features.copy())

    def header(self) -> dict[str, Any]:
        return geometry_header(self.geometry)

    def for_game(self, game: Game) -> Self:
        boards = {(each.identity[0], each.width, each.height) for each in (game, self.game)}
        if (self.geometry.fixed and len(boards) > 1) or game.symmetries() != self.game.symmetries():
            return super().for_game(game)
        return self.restore(game, self.header(), self.arrays())

    def arrays(self) -> Arrays:
        return {"weights": self.weights}

    def packed_arrays(self) -> Arrays:
        """An entry holds its difference from the one that symmetry ties it to: mostly 0."""
        steps, tied = self._rounded(), self.geometry.canonical_entries()
        is_copy = tied != np.arange(len(tied))
        return {"packed": pack_steps(steps - is_copy * steps.take(tied, axis=1))}

    @classmethod
    def _unpacked(cls, geometry: Geometry, arrays: Arrays) -> Array:
        shape = (2, arrays["packed"].size // (2 * geometry.weight_count), geometry.weight_count)
        steps = unpack_steps(checked(arrays, "packed", np.uint8, shape))
        tied = geometry.canonical_entries()
        steps += (tied != np.arange(len(tied))) * steps.take(tied, axis=1)
        weights: Array = steps / np.float32(cls.scale)
        return weights

    @classmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        geometry = read_geometry(game, header)
        if "packed" in arrays:
            arrays = {"weights": cls._unpacked(geometry, arrays)}
        rows = np.size(arrays.get("weights", 0)) // geometry.weight_count
        parts = min(max(rows // game.rules.phases, 1), game.rules.max_phase_parts)
        shape = (game.rules.phases * parts, geometry.weight_count)
        weights = np.ascontiguousarray(checked_by_phase(arrays, "weights", np.float32, shape))
        geometry.layout()
        return cls(geometry, weights)


class VoteModel(Model):
    """Loos's forest: each placement that holds a stone votes for a result.

    The score, always from the side of the player who is searching, is the sum over win, draw and
    loss of 100 times that result's share of the votes times its worth. `predictions` is uint8
    [entry]; in an entry, digit 1 is the first player and 2 the second.
    """

    kind = "votes"
    unit = 1024
    scale = 100 * unit
    largest_worth = 9.0

    def __init__(self, geometry: Geometry, predictions: Array, worth: Array) -> None:
        self.game = geometry.game
        self.geometry = geometry
        self.predictions = predictions
        self.worth = worth  # float64: win, draw, loss

    @cached_property
    def evaluator(self) -> Patterns:
        win, draw, loss = np.rint(self.worth * self.unit)
        by_player = np.array([[win, loss, draw], [loss, win, draw]], np.int16)
        tables = np.ones((2, len(self.predictions), 2), np.int16)
        tables[:, :, 0] = by_player[:, self.predictions]
        tables[:, self.geometry.bounds[:-1]] = 0  # an empty placement has no vote
        return Patterns(self.geometry.layout(repeats=True), tables)

    def header(self) -> dict[str, Any]:
        return geometry_header(self.geometry)

    def arrays(self) -> Arrays:
        return {"predictions": self.predictions, "worth": self.worth}

    @classmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        geometry = read_geometry(game, header)
        if geometry.playable:
            raise InputError("its header marks playable cells, which trees that vote do not see")
        predictions = checked(arrays, "predictions", np.uint8, (geometry.entry_count,))
        worth = checked(arrays, "worth", np.float64, (3,))
        if predictions.max() > DRAW or np.abs(worth).max() > cls.largest_worth:
            raise InputError("its predictions or their worth are out of range")
        geometry.layout(repeats=True)
        return cls(geometry, predictions, worth)


MODELS = {model.kind: model for model in (PatternModel, VoteModel)}
