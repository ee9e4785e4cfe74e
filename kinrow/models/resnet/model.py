"""The weights of a residual network, which gives a policy, a value and the owner of each cell."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from math import prod, sqrt
from typing import Any, NamedTuple, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.games.base import Game, State
from kinrow.models.base import Arrays, Model, checked
from kinrow.native.resnet import (
    HIDDEN,
    LANES,
    MAX_BLOCKS,
    MAX_CHANNELS,
    POOLED,
    SCALE,
    SIDE_INPUT,
    Resnet,
    encode,
    input_count,
    transformed,
)

VALUE_OUTPUTS = 2  # the result and the margin
_LEAD_UNIT = 8  # the input for a komi of the whole board
_LARGEST_LEAD = 4.0
FIRST_PLANE = 2  # the input that an observation begins at
_FLAT_PLANES, _FLAT_WEIGHTS = 8, 2**19  # the most that the layer `flat` reads, and has


class ResnetSpec(NamedTuple):
    channels: int
    blocks: int
    features: bool
    margin_weight: float  # the margin's share of the value that a search sees


def lead_input(game: Game) -> float:
    """Returns the first player's head start in points, as the network's input. This is a share of
    the board, so that it compares with the mean of the cells' owners at any size."""
    lead = -(game.komi or 0) * _LEAD_UNIT / (game.width * game.height)
    return min(max(lead, -_LARGEST_LEAD), _LARGEST_LEAD)


def _whole_lanes(count: int) -> int:
    return count + -count % LANES


class ResnetLayout:
    """Says where a network's weights lie. csrc/eval/resnet/interface.h describes the layers."""

    def __init__(self, game: Game, spec: ResnetSpec) -> None:
        self.game, self.spec, self.area = game, spec, game.width * game.height
        self.inputs = input_count(game.rules, spec.features)
        self.by_column = game.action_layout == "columns"
        self.policy_planes, self.flat_planes = max(game.actions // self.area, 1), 0
        if game.action_layout == "other" and self.area > 1:
            self.flat_planes = min(_FLAT_WEIGHTS // (self.area * game.actions), _FLAT_PLANES)
            if self.flat_planes >= _FLAT_PLANES // 2 or game.actions < self.area:
                self.policy_planes = 0
        self.flat_inputs = self.flat_planes * self.area
        # So that a step moves the logits about as far as it does through the hidden layer.
        self.flat_scale = min(4 / sqrt(max(self.flat_inputs, 1)), 1.0)
        self.taps = 9 if self.area > 1 else 1  # of a filter
        self.cell_actions = game.width if self.by_column else self.area * self.policy_planes
        self.head = _whole_lanes(1 + self.policy_planes + self.flat_planes + POOLED)
        self.input_scales = np.ones(self.inputs, np.float32)
        self.input_scales[FIRST_PLANE:][: len(game.plane_scales)] = game.plane_scales
        self.outputs = _whole_lanes(VALUE_OUTPUTS + game.actions - self.cell_actions)

        channels, taps = spec.channels, self.taps
        layers: list[tuple[str, tuple[int, ...]]] = [("stem", (taps, self.inputs, channels))]
        for block in range(spec.blocks):
            layers += [(f"pooling{block}", (channels, channels))]
            layers += [
                (f"{name}{block}", (taps, channels, channels)) for name in ("first", "second")
            ]
        layers += [("head", (channels, self.head)), ("hidden", (2 * POOLED, HIDDEN))]
        layers += [("outputs", (HIDDEN, self.outputs))]
        if self.flat_planes:
            layers += [("flat", (self.flat_inputs, _whole_lanes(game.actions)))]
        self.shapes: dict[str, tuple[int, ...]] = {}  # in the order that the C core reads
        for name, shape in layers:
            self.shapes[name] = shape
            if not name.startswith("pooling"):
                self.shapes[f"{name}_bias"] = shape[-1:]

        # The blocks' filters lie first, since they have an optimiser of their own.
        self.filters = [n for n, shape in layers[1:] if len(shape) == 3]
        self.filter_size = len(self.filters) * taps * channels**2
        self._places, self.size = {}, 0
        for name in dict.fromkeys([*self.filters, *self.shapes]):
            self._places[name] = slice(self.size, self.size + prod(self.shapes[name]))
            self.size = self._places[name].stop

    @cached_property
    def side_images(self) -> tuple[Array, Array]:
        """Says where the second player's cells and actions lie as the network sees them."""
        cells, actions = self.game.rules.images(side=1)
        return cells[0], actions[0]

    @property
    def value_shares(self) -> Array:
        """The weights of the result and the margin in a position's value."""
        return np.array([1 - self.spec.margin_weight, self.spec.margin_weight], np.float32)

    def parts(self, weights: Array) -> Arrays:
        """Returns views of the weights, by name."""
        return {n: weights[self._places[n]].reshape(shape) for n, shape in self.shapes.items()}


class ResnetModel(Model):
    """A residual network. `weights` is one float32 array of all its parts."""

    kind = "resnet"
    scale = SCALE
    default_search = "search=mcts"
    may_resign = True
    fits_other_boards = True

    def __init__(self, game: Game, spec: ResnetSpec, weights: Array) -> None:
        self.game = game
        self.spec = spec
        self.weights = weights

    @cached_property
    def layout(self) -> ResnetLayout:
        return ResnetLayout(self.game, self.spec)

    @cached_property
    def evaluator(self) -> Resnet:
        layout, parts = self.layout, self.layout.parts(self.weights)
        parts["stem"] = parts["stem"] * layout.input_scales[:, None]
        if layout.flat_planes:
            parts["flat"] = parts["flat"] * layout.flat_scale
        arrays = [transformed(p) if p.ndim == 3 and len(p) > 1 else p for p in parts.values()]
        weights = np.concatenate(arrays, axis=None)
        names = ("inputs", "head", "outputs", "policy_planes", "by_column", "flat_planes")
        sizes = {name: getattr(layout, name) for name in names} | self.spec._asdict()
        return Resnet(self.game.rules, weights, lead=lead_input(self.game), **sizes)

    def _encoded(self, states: Sequence[State]) -> Array:
        inputs = np.array([encode(state.position, self.spec.features) for state in states], np.int8)
        return inputs.reshape(-1, self.layout.area, self.layout.inputs)

    def _evaluate(self, states: Sequence[State], logits: Array) -> Array:
        """Evaluates each position as it stands, where a search takes any one of its images. So
        this is a function that an exported network can compute too."""
        views = [state.position.view() for state in states]
        values = np.array(
            [0 if v.winner is None else (-1) ** (v.winner != v.to_move) for v in views], "f"
        )
        going = [number for number, view in enumerate(views) if not view.over]
        inputs = self._encoded([states[number] for number in going])
        turned = (inputs[:, 0, SIDE_INPUT] < 0) & bool(self.game.rules.side_symmetry)
        cells, actions = self.layout.side_images
        inputs[turned] = inputs[turned][:, np.argsort(cells)]
        found = self.evaluator.predict(inputs)
        found.logits[turned] = found.logits[turned][:, actions]
        logits[going], values[going] = found.logits, found.values @ self.layout.value_shares
        return values

    def inputs(self, states: Iterable[State]) -> Arrays:
        states = self.own_states(states)
        inputs = {"observations": self._observations(states)}
        if self.spec.features:
            marks = self._encoded(states)[:, :, FIRST_PLANE + self.game.rules.planes :]
            shape = len(states), marks.shape[2], self.game.height, self.game.width
            inputs["features"] = marks.swapaxes(1, 2).astype(np.float32, order="C").reshape(shape)
        return inputs

    def ownership(self, state: State) -> Array:
        """Predicts who will hold each cell, as [row, column], from 1 for the first player to -1 for
        the second. The result is the mean over the board's symmetries."""
        game, images = self.game, self.game.rules.images(state.to_move)[0]
        inputs = encode(state.position, self.spec.features)[np.argsort(images)]
        owners = np.take_along_axis(self.evaluator.predict(inputs).owners, images, 1)
        for_mover: Array = np.tanh(owners).mean(0).reshape(game.height, game.width)
        return -for_mover if state.to_move else for_mover

    def for_game(self, game: Game) -> Self:
        if _kind_of(game) != _kind_of(self.game) or game.fingerprint != self.game.fingerprint:
            return super().for_game(game)
        return type(self)(game, self.spec, self.weights)

    def header(self) -> dict[str, Any]:
        return {"network": self.spec._asdict()}

    @classmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        spec = _read_spec(header.get("network"))
        weights = checked(arrays, "weights", np.float32, (ResnetLayout(game, spec).size,))
        return cls(game, spec, np.ascontiguousarray(weights))


def _kind_of(game: Game) -> tuple[object, ...]:
    """Returns what two games must share for a network's inputs and outputs to mean the same."""
    layout = ResnetLayout(game, ResnetSpec(LANES, 0, False, 0))
    policy = layout.by_column, layout.policy_planes, layout.outputs
    return game.identity[0], game.winning_line, game.rules.planes, policy


def _read_spec(fields: Any) -> ResnetSpec:
    match fields:
        case {
            "channels": int(channels),
            "blocks": int(blocks),
            "features": bool(features),
            "margin_weight": int(weight) | float(weight),
        } if (
            channels in range(LANES, MAX_CHANNELS + 1, LANES)
            and 0 <= blocks <= MAX_BLOCKS
            and 0 <= weight <= 1
        ):
            return ResnetSpec(channels, blocks, features, weight)
    raise InputError("its header does not describe a residual network")
