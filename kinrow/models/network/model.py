"""The weights and inputs of a network, which gives a position's value or a value for each move."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.errors import InputError
from kinrow.games.base import Game, State
from kinrow.models.base import Arrays, Model, checked
from kinrow.native.network import MAX_LAYERS, MAX_UNITS, OUTPUT_MASK, UNIT, Network
from kinrow.native.play import Positions, Transcripts, replay
from kinrow.native.rules import MAX_MOVES


class Activation(NamedTuple):
    apply: Callable[[Array], Array]
    derivative: Callable[[Array, Array], Array]  # of the pre-activations and the outputs


def _arctan(sums: Array) -> Array:
    """Approximates arctan within 2e-5, several times as fast as NumPy on a CPU without AVX-512.

    It uses arctan x = pi/4 + arctan((x - 1) / (x + 1)), and Abramowitz and Stegun's formula 4.4.47.
    """
    t = np.abs(sums)
    t += 1
    np.divide(-2, t, out=t)
    t += 1
    square = t * t
    series: Array = 0.0208351 * square
    for term in (-0.0851330, 0.1801410, -0.3302995):
        series += term
        series *= square
    series += 0.9998660
    series *= t
    series += np.pi / 4
    series *= np.sign(sums)
    return series


ACTIVATIONS = {
    "sigmoid": Activation(lambda z: 0.5 + 0.5 * np.tanh(0.5 * z), lambda z, a: a * (1 - a)),
    "bipolar": Activation(lambda z: np.tanh(0.5 * z), lambda z, a: 0.5 * (1 - a * a)),
    "arctan": Activation(_arctan, lambda z, a: 1 / (1 + z * z)),
    "relu": Activation(lambda z: np.maximum(z, 0), lambda z, a: z > 0),
    "leaky": Activation(
        lambda z: np.maximum(z, 0.01 * z), lambda z, a: (z > 0) * np.float32(0.99) + 0.01
    ),
}
OUTPUT_ACTIVATIONS = ("sigmoid", "bipolar", "arctan")

# For each plane of inputs, its value on a cell that is empty, the mover's and the opponent's.
# `colours` goes by the first and the second player instead, and adds the side to move.
PLANES: dict[str, list[tuple[float, float, float]]] = {
    "signed": [(0, 1, -1)],
    "halves": [(0.5, 1, 0)],
    "sides": [(0, 1, 0), (0, 0, 1)],
    "colours": [(-1, 1, -1), (-1, -1, 1)],
    "none": [],
}
FEATURE_UNIT = 0.25  # the input for each time that a feature is present
_HEADER_KEYS = {"policy_head": "rates_moves"}  # where a file's key is not the field's name


@dataclass(frozen=True)
class NetworkSpec:
    """A network's architecture, whatever the board."""

    inputs: str
    features: bool
    hidden: tuple[int, ...]
    activation: str
    output_activation: str
    policy_head: bool  # an output for each move, in place of one for the position's value
    by_colour: bool  # a set of weights for each side to move

    def __post_init__(self) -> None:
        if self.inputs not in PLANES or self.activation not in ACTIVATIONS:
            raise InputError("its inputs or its activation are unknown")
        if self.output_activation not in OUTPUT_ACTIVATIONS:
            raise InputError("its output's activation is unknown")
        if not all(type(on) is bool for on in (self.features, self.policy_head, self.by_colour)):
            raise InputError("its features, rates_moves and by_colour must be true or false")
        if not 1 <= len(self.hidden) < MAX_LAYERS:
            raise InputError(f"a network has 1 to {MAX_LAYERS - 1} hidden layers")
        if not all(type(units) is int and 1 <= units <= MAX_UNITS for units in self.hidden):
            raise InputError(f"a layer has 1 to {MAX_UNITS} units")
        if self.inputs == "none" and not self.features:
            raise InputError("with inputs: none it would see nothing; turn features on")


class NetworkLayout:
    """Says where a network's weights and inputs lie, for a game's board.

    A set of weights is one flat array, in which each layer has its bias and then a row for each
    input. The inputs are the planes, any side to move, and then any features.
    """

    def __init__(self, game: Game, spec: NetworkSpec) -> None:
        self.game = game
        self.spec = spec
        self.sets = 1 + spec.by_colour
        self._area = game.width * game.height
        self._planes = np.array(PLANES[spec.inputs], np.float32).reshape(-1, 3)
        self._absolute = spec.inputs == "colours"
        self.feature_count = game.rules.features * spec.features
        self.exported_features = self.feature_count + (game.actions + 1) * spec.policy_head
        self._first_feature = len(self._planes) * self._area + self._absolute
        if spec.policy_head and game.actions > game.rules.outputs == MAX_MOVES:
            raise InputError(f"it has an output for each action, and the limit is {MAX_MOVES:,}")
        outputs = game.rules.outputs if spec.policy_head else 1
        self.units = (self._first_feature + self.feature_count, *spec.hidden, outputs)
        self._bounds = np.cumsum([0, *((1 + a) * b for a, b in pairwise(self.units))]).tolist()
        self.size: int = self._bounds[-1]

    def layers(self, weights: Array) -> list[Array]:
        """Returns views of one set's layers, each [1 + input, unit]."""
        spans = zip(pairwise(self._bounds), self.units[1:], strict=True)
        return [weights[start:end].reshape(-1, units) for (start, end), units in spans]

    def replay(self, games: Transcripts, wanted: Array, before: bool = False) -> Positions:
        """Returns the positions after the wanted moves, or before them, with all that `inputs`
        reads."""
        features = self.spec.features
        return replay(self.game.rules, games, wanted, before=before, boards=True, features=features)

    def inputs(self, positions: Positions) -> Array:
        """Returns the network's inputs, as float32 [position, input]."""
        boards, to_move = positions.boards, positions.to_move
        inputs = np.zeros((len(to_move), self.units[0]), np.float32)
        if len(self._planes):
            own = np.int8(1) if self._absolute else 1 + to_move[:, None]
            owned, opposed = (boards == own).view(np.int8), (boards == 3 - own).view(np.int8)
        for number, (empty, ours, theirs) in enumerate((2 * self._planes).astype(np.int8)):
            doubled = owned * (ours - empty) + opposed * (theirs - empty) + empty
            plane = inputs[:, number * self._area : (number + 1) * self._area]
            np.multiply(doubled, np.float32(0.5), out=plane)
        if self._absolute:
            inputs[:, self._first_feature - 1] = 1 - 2 * to_move
        if self.feature_count:
            rows = np.arange(len(to_move)) * self.units[0] + self._first_feature
            places = np.repeat(rows, positions.feature_counts) + positions.features
            np.add.at(inputs.reshape(-1), places, np.float32(FEATURE_UNIT))
        return inputs

    def _accumulator_rows(self, first: Array, mover: int) -> list[Array]:
        """Returns the first layer in the form for incremental updates: the empty board's sums, and
        then the row that each stone and each feature adds to them."""
        planes = first[1 : 1 + len(self._planes) * self._area]
        planes = planes.reshape(len(self._planes), self._area, first.shape[1])
        bias, stones = first[0].copy(), np.zeros((self._area, 2, first.shape[1]), np.float32)
        order = [2, 1] if mover and not self._absolute else [1, 2]
        for values, rows in zip(self._planes, planes, strict=True):
            for colour, content in enumerate(order):
                stones[:, colour] += (values[content] - values[0]) * rows
            if values[0]:
                bias += values[0] * rows.sum(axis=0)
        if self._absolute:
            bias += (1 - 2 * mover) * first[self._first_feature]
        features = first[1 + self._first_feature :] * FEATURE_UNIT
        half = mover * self.feature_count // 2
        return [bias, stones.ravel(), features[half:].ravel(), features[:half].ravel()]

    def evaluator(self, weights: Array) -> Network:
        parts = []
        for mover in (0, 1):
            own = weights[mover % self.sets]
            parts += [*self._accumulator_rows(self.layers(own)[0], mover), own[self._bounds[1] :]]
        spec = self.spec
        activations = (spec.activation, spec.output_activation)
        inputs = (self._area, self.feature_count)
        return Network(inputs, self.units[1:], activations, spec.policy_head, np.concatenate(parts))


class NetworkModel(Model):
    """A network whose outputs are for the side to move. `weights` is float32 [set, weight]."""

    kind = "network"

    def __init__(self, layout: NetworkLayout, weights: Array) -> None:
        self.game = layout.game
        self.layout = layout
        self.weights = weights
        self.scale = UNIT * (1 if layout.spec.output_activation == "arctan" else 2)

    @cached_property
    def evaluator(self) -> Network:
        return self.layout.evaluator(self.weights)

    def inputs(self, states: Iterable[State]) -> Arrays:
        states, spec = self.own_states(states), self.layout.spec
        inputs = {"observations": self._observations(states)}
        if width := self.layout.exported_features:
            rows = map(self._action_features if spec.policy_head else self._features, states)
            inputs["features"] = np.array([*rows], np.float32).reshape(-1, width)
        return inputs

    def _features(self, state: State) -> Array:
        if self.layout.spec.features and not state.over:
            return state.position.feature_counts()
        return np.zeros(self.layout.feature_count)

    def _action_features(self, state: State) -> Array:
        """Adds the output of each legal action, from 1, and the number of forced passes. Those
        have no output, so the rest describes the position after them."""
        rules, passes = self.game.rules, 0
        while (moves := state.position.moves()) and moves[0] & OUTPUT_MASK >= rules.outputs:
            state, passes = state.copy(), passes + 1
            state.position.play(moves[0])
        outputs = np.zeros(rules.actions)
        outputs[[*map(rules.action, moves)]] = 1 + (np.array(moves, int) & OUTPUT_MASK)
        return np.concatenate([self._features(state), outputs, [passes]])

    def header(self) -> dict[str, Any]:
        spec = asdict(self.layout.spec)
        return {"network": {_HEADER_KEYS.get(name, name): value for name, value in spec.items()}}

    def for_game(self, game: Game) -> Self:
        layout = NetworkLayout(game, self.layout.spec)
        if layout.units != self.layout.units:
            return super().for_game(game)
        return type(self)(layout, self.weights)

    @classmethod
    def restore(cls, game: Game, header: Mapping[str, Any], arrays: Arrays) -> Self:
        try:
            described = {**header["network"], "hidden": tuple(header["network"]["hidden"])}
            names = {key: name for name, key in _HEADER_KEYS.items()}
            spec = NetworkSpec(**{names.get(key, key): value for key, value in described.items()})
        except (KeyError, TypeError):
            raise InputError("its header does not describe its network") from None
        layout = NetworkLayout(game, spec)
        weights = checked(arrays, "weights", np.float32, (layout.sets, layout.size))
        return cls(layout, np.ascontiguousarray(weights))
