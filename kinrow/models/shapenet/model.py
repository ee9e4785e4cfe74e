"""The weights of a shape network, which gives a value, and in some games a policy."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError, quoted
from kinrow.games.base import Game
from kinrow.models.base import Arrays, Model, checked
from kinrow.models.patterns.model import read_shapes
from kinrow.models.patterns.packing import unpack_steps
from kinrow.models.shapenet.tables import ShapeSet, lost_turns, turned
from kinrow.native import shapenet as native

_ACTIVATION_UNIT = 256  # stands for 1 in the output of a hidden layer
_LOGIT_UNIT = 1024


@dataclass(frozen=True)
class NetworkSize:
    channels: int  # of a row
    hidden: tuple[int, ...]  # the units of each of the value head's layers

    def __post_init__(self) -> None:
        if type(self.channels) is not int or self.channels not in native.CHANNEL_COUNTS:
            choices = f"it must be one of {native.CHANNEL_COUNTS}"
            raise InputError(f"channels is {quoted(self.channels)}; {choices}")
        sized = all(type(units) is int and units in native.UNIT_COUNTS for units in self.hidden)
        if not (sized and 1 <= len(self.hidden) <= native.MAX_LAYERS):
            choices = f"1 to {native.MAX_LAYERS} layers, each one of {[*native.UNIT_COUNTS]}"
            raise InputError(f"hidden is {quoted([*self.hidden])}; it must be {choices}")

    @property
    def layer_shapes(self) -> list[tuple[int, int]]:
        """A layer has its biases, and then a row for each input. The last one is the output."""
        widths = [2 * self.channels, *self.hidden, 1]
        return [(1 + inputs, units) for inputs, units in pairwise(widths)]

    @property
    def head_size(self) -> int:
        return 2 * self.channels + sum(rows * units for rows, units in self.layer_shapes)

    def parts(self, heads: Array) -> tuple[Array, list[Array]]:
        """Returns views of weights that are [set, weight]: the policy's, and each layer's."""
        sizes = [2 * self.channels, *(rows * units for rows, units in self.layer_shapes)]
        policy, *layers = np.split(heads, np.cumsum(sizes[:-1]), axis=1)
        shapes = zip(layers, self.layer_shapes, strict=True)
        return policy, [layer.reshape(len(heads), *shape) for layer, shape in shapes]


def _whole(weights: Array, unit: float, dtype: type[np.signedinteger] = np.int16) -> Array:
    limit = np.iinfo(dtype).max // 2
    rounded: Array = np.rint(weights * unit).clip(-limit, limit).astype(dtype)
    return np.ascontiguousarray(rounded)


@dataclass(frozen=True, eq=False)
class ShapeNetWeights:
    """Every placement adds a row of `table` for each player to its accumulator. The accumulators
    are clipped, and added up with the features' rows, with the channels of the side to move first.
    Those totals go through the layers of one set of `heads`, and the value is tanh of the output.

    There is a set for each phase, and where the sides differ, for each side to move in it. A
    side's first set also has its policy's weights, which give a move's logit from the accumulator
    of its cell.
    """

    shapes: ShapeSet
    size: NetworkSize
    table: Array  # float32 [row, channel]
    heads: Array  # float32 [set, weight]

    @property
    def sides(self) -> int:
        return 1 + self.shapes.game.sides_differ

    @property
    def phase_parts(self) -> int:
        return len(self.heads) // (self.sides * self.shapes.game.rules.phases)

    @property
    def input_unit(self) -> float:
        """The first layer's input for each unit of a total, which is less if it sums more."""
        return 1 / 4 if self.shapes.fixed else 1 / 16

    def policies(self, heads: Array) -> Array:
        """Returns the policy's weights as [mover, channel], with the first player's channels
        first."""
        policy = self.size.parts(heads)[0]
        return np.stack([policy[0], np.roll(policy[self.sides - 1], self.size.channels)])


def _stated_shapes(game: Game, header: Mapping[str, Any], rows: int) -> ShapeSet:
    """Reads a header's shapes. Their tables are slow to build, so a long list is read in stages,
    and refused as soon as it needs more rows than the file has."""
    (shapes, fixed), count = read_shapes(header), 16
    while count < len(shapes):
        if ShapeSet(game, shapes[:count], fixed).row_count > rows:
            raise InputError(f"its {len(shapes):,} shapes need more than its table's {rows:,} rows")
        count *= 2
    return ShapeSet(game, shapes, fixed, header.get("features") is True)


def _unpacked(arrays: Arrays, channels: int) -> Array:
    """Returns the table of a `pretrained` model, whose steps are packed a channel at a time."""
    count = arrays["packed"].size // (2 * channels) * channels
    steps = unpack_steps(checked(arrays, "packed", np.uint8, (2, 1, count))).reshape(channels, -1)
    table: Array = np.ascontiguousarray(steps.T) / np.float32(native.CHANNEL_UNIT)
    return table


class ShapeNetModel(Model):
    kind = "shapenet"
    scale = _ACTIVATION_UNIT * native.WEIGHT_UNIT // native.OUTPUT_DIVISOR

    def __init__(self, weights: ShapeNetWeights) -> None:
        self.game, self.weights = weights.shapes.game, weights

    def _layers(self) -> tuple[Array, Array]:
        """Returns the `weights` and `biases` of kr_shapenet_weights."""
        own, channels = self.weights, self.weights.size.channels
        layers = own.size.parts(own.heads.repeat(2 // own.sides, axis=0))[1]
        inputs = layers[0][:, 1:]
        inputs[1::2] = np.roll(inputs[1::2], channels, axis=1)
        inputs *= own.input_unit * _ACTIVATION_UNIT / native.CHANNEL_UNIT
        sets = len(inputs)
        paired = [each[:, 1:].reshape(sets, -1, 2, each.shape[2]).swapaxes(2, 3) for each in layers]
        weights = np.hstack([each.reshape(sets, -1) for each in paired])
        biases = np.hstack([each[:, 0] for each in layers]).reshape(sets // 2, -1)
        bias_unit = _ACTIVATION_UNIT * native.WEIGHT_UNIT
        return _whole(weights, native.WEIGHT_UNIT), _whole(biases, bias_unit, np.int32)

    def steps(self) -> Array:
        """Returns the table as the search uses it, in int16."""
        return _whole(self.weights.table, native.CHANNEL_UNIT)

    @cached_property
    def evaluator(self) -> native.ShapeNet:
        own, shapes, table = self.weights, self.weights.shapes, self.steps()
        features = table[shapes.views[shapes.bounds[-1] :]]
        arrays = dict(zip(("weights", "biases"), self._layers(), strict=True))
        if shapes.has_policy:
            unit = _LOGIT_UNIT * native.LOGIT_DIVISOR / native.CHANNEL_UNIT
            arrays["policy"] = _whole(own.policies(own.heads), unit)
        return native.ShapeNet(
            shapes.layout,
            own.size.hidden,
            rows=shapes.views.take(shapes.row_of_entry, axis=0),
            table=table,
            features=np.stack([features, features[:, ::-1]]),
            **arrays,
        )

    def for_game(self, game: Game) -> Self:
        own, was = self.weights, self.game
        same_board = (game.width, game.height) == (was.width, was.height)
        kinds = {
            (g.identity[0], g.fills_cells, g.rules.phases, g.rules.features) for g in (game, was)
        }
        gains_symmetries = not set(game.rules.symmetries) <= set(was.rules.symmetries)
        if len(kinds) > 1 or gains_symmetries or (own.shapes.fixed and not same_board):
            return super().for_game(game)
        old, parents = own.shapes, [(number, 0) for number in range(len(own.shapes.shapes))]
        parents += lost_turns(old.shapes, was, game)
        shapes = replace(old, game=game, shapes=tuple(turned(old.shapes[n], s) for n, s in parents))
        *rows, features = np.split(own.table, old.bounds[1:])
        tables = zip(shapes.tables, parents, strict=True)
        inherited = (new.inherited(old.tables[n], rows[n], turn) for new, (n, turn) in tables)
        table = np.concatenate([*inherited, features])
        heads = own.heads
        if game.sides_differ != was.sides_differ:
            by_side = heads.reshape(-1, own.sides, own.size.head_size)
            heads = by_side.mean(1).repeat(1 + game.sides_differ, axis=0)
        return type(self)(ShapeNetWeights(shapes, own.size, table, heads))

    def header(self) -> dict[str, Any]:
        shapes = self.weights.shapes
        return {
            "shapes": shapes.shapes,
            "placement": "fixed" if shapes.fixed else "shared",
            "features": shapes.features,
            "network": asdict(self.weights.size),
        }

    def arrays(self) -> Arrays:
        return {"table": self.weights.table, "heads": self.weights.heads}

    @classmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        try:
            size = NetworkSize(header["network"]["channels"], tuple(header["network"]["hidden"]))
        except (KeyError, TypeError):
            raise InputError("its header does not give the size of its network") from None
        if "packed" in arrays:
            arrays = {**arrays, "table": _unpacked(arrays, size.channels)}
        shapes = _stated_shapes(game, header, np.size(arrays.get("table", 0)) // size.channels)
        least = game.rules.phases * (1 + game.sides_differ)
        parts = np.size(arrays.get("heads", 0)) // (least * size.head_size)
        sets = least * min(max(parts, 1), game.rules.max_phase_parts)
        table = checked(arrays, "table", np.float32, (shapes.row_count, size.channels))
        heads = checked(arrays, "heads", np.float32, (sets, size.head_size))
        return cls(ShapeNetWeights(shapes, size, *map(np.ascontiguousarray, (table, heads))))
