"""The forward and backward passes of a shape network, over a batch of games.

csrc/training/shapenet/ runs the accumulators, from the table's rows to the totals and the policy.
The features and the hidden layers are here.
"""

from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.models.patterns.gradient import PatternBatch
from kinrow.models.shapenet.model import ShapeNetWeights
from kinrow.models.shapenet.tables import CORES, ShapeSet
from kinrow.native.rows import scatter_add, sum_rows
from kinrow.native.shapenet import AccumulatorPass


def rows_with_cores(shapes: ShapeSet) -> Array:
    """Returns the rows of a fit's table whose sum is each of the model's, as [row, 1 + CORES].

    A fit's table has the model's rows, and then those of the shapes' cores, which start as zeros.
    A feature is its own core.
    """
    alone = [np.arange(shapes.feature_count)] * CORES
    columns, first = [], shapes.row_count
    for cores in [*(table.cores for table in shapes.tables), alone]:
        firsts = first + np.cumsum([0, *(core.max(initial=-1) + 1 for core in cores)])
        columns.append(np.stack(cores, axis=1) + firsts[:-1])
        first = firsts[-1]
    return np.column_stack([np.arange(shapes.row_count), np.concatenate(columns)]).astype(np.int32)


class Gradient(NamedTuple):
    rows: Array  # [sum, 1 + CORES]: of a fit's table
    by_sum: Array  # [sum, channel]: the gradient of the sums of those rows
    by_heads: Array


class ShapeNetPass:
    """The passes for a network's shapes and size. A forward pass keeps what the backward one needs.

    With a `policy_weight`, the policy learns the moves of the positions that are not lost.
    """

    def __init__(self, weights: ShapeNetWeights, policy_weight: float) -> None:
        self._weights, shapes = weights, weights.shapes
        self._policy_weight = policy_weight * shapes.has_policy
        self.rows = rows_with_cores(shapes)
        self._pairs = self.rows[shapes.views].reshape(len(self.rows), -1)
        self._pass = AccumulatorPass(shapes.layout, weights.size.channels, shapes.row_of_entry)

    def table_with_cores(self) -> Array:
        """Returns a fit's first table, which gives the model's own values."""
        table = self._weights.table
        return np.pad(table, [(0, self.rows.max() + 1 - len(table)), (0, 0)])

    def _rows_of(self, pairs: Array) -> Array:
        return self._pairs.take(pairs, axis=0).reshape(-1, 1 + CORES)

    def _swapped(self, totals: Array) -> Array:
        """Exchanges the players' channels where the second player is to move."""
        by_player = totals.reshape(-1, self._weights.size.channels)
        places = np.arange(len(by_player)) ^ self._boards.to_move.repeat(2)
        return by_player.take(places, axis=0).reshape(totals.shape)

    def forward(self, table: Array, heads: Array, batch: PatternBatch) -> tuple[Array, Array]:
        """Returns each position's output, whose tanh is its value, and the cross-entropy of each
        move that the policy learns."""
        weights, shapes = self._weights, self._weights.shapes
        self._boards = boards = batch.boards
        self._used = self._rows_of(self._pass.trace(boards))
        rows, losses = sum_rows(table, self._used), np.empty(0, np.float32)
        if self._policy_weight:
            moves = np.where(batch.targets > -1, batch.moves, np.int32(-1))
            totals, chances, self._by_policy = self._pass.totals_and_policy(
                rows, weights.policies(heads), moves, self._policy_weight
            )
            losses = -np.log(np.maximum(chances[moves >= 0], 1e-30))
        else:
            totals = self._pass.totals(rows)
        totals = self._swapped(totals)
        if shapes.feature_count:
            features, self._feature_places = _distinct(boards.features, shapes.feature_count)
            self._feature_rows = self._rows_of(shapes.bounds[-1] + features)
            self._owners = np.arange(len(totals), dtype=np.int32).repeat(boards.feature_counts)
            rows = sum_rows(table, self._feature_rows).reshape(-1, totals.shape[1])
            totals += scatter_add(rows.take(self._feature_places, 0), self._owners, len(totals))
        return self._run_layers(totals, heads), losses

    def _run_layers(self, totals: Array, heads: Array) -> Array:
        """Sorts the positions by their sets of weights, so that each set has one slice of them."""
        weights, boards = self._weights, self._boards
        sets = boards.phases * np.int16(weights.sides) + boards.to_move % weights.sides
        self._order = np.argsort(sets, kind="stable")
        ends = np.bincount(sets).cumsum().tolist()
        spans = enumerate(zip([0, *ends], ends, strict=False))
        self._spans = [(number, slice(first, end)) for number, (first, end) in spans if end > first]
        self._heads, self._inputs = heads, list[Array]()
        units = totals.take(self._order, axis=0) * np.float32(weights.input_unit)
        for layer in weights.size.parts(heads)[1]:
            self._inputs.append(np.maximum(units, 0) if self._inputs else units)
            units = np.empty((len(units), layer.shape[2]), np.float32)
            for number, span in self._spans:
                np.matmul(self._inputs[-1][span], layer[number, 1:], out=units[span])
                units[span] += layer[number, 0]
        outputs = np.empty(len(units), np.float32)
        outputs[self._order] = units[:, 0]
        return outputs

    def backward(self, errors: Array) -> Gradient:
        """Returns the gradient of `errors` @ outputs - `policy_weight` * the sum of the losses."""
        weights, size = self._weights, self._weights.size
        by_heads = np.zeros_like(self._heads)
        by_policy, by_layers = size.parts(by_heads)
        slopes = errors.take(self._order)[:, None]
        layers = zip(size.parts(self._heads)[1], by_layers, self._inputs, strict=True)
        for layer, by_layer, inputs in reversed([*layers]):
            earlier, ones = np.empty_like(inputs), np.ones(len(inputs), np.float32)
            for number, span in self._spans:
                by_layer[number, 0] = ones[span] @ slopes[span]
                by_layer[number, 1:] = inputs[span].T @ slopes[span]
                np.dot(slopes[span], layer[number, 1:].T, out=earlier[span])
            earlier *= np.float32(weights.input_unit) if inputs is self._inputs[0] else inputs > 0
            slopes = earlier
        by_totals = np.empty_like(slopes)
        by_totals[self._order] = slopes
        if self._policy_weight:
            by_policy[0] = self._by_policy[0]
            by_policy[weights.sides - 1] += np.roll(self._by_policy[1], size.channels)
        rows, by_pair = self._used, self._pass.table_gradient(self._swapped(by_totals))
        if weights.shapes.feature_count:
            by_owner, count = by_totals.take(self._owners, axis=0), len(self._feature_rows) // 2
            rows = np.concatenate([rows, self._feature_rows])
            by_pair = np.concatenate([by_pair, scatter_add(by_owner, self._feature_places, count)])
        return Gradient(rows, by_pair.reshape(-1, size.channels), by_heads)


def _distinct(numbers: Array, limit: int) -> tuple[Array, Array]:
    """Does as np.unique with return_inverse, without its sort, for numbers below a limit."""
    seen = np.bincount(numbers, minlength=limit) > 0
    return np.flatnonzero(seen), (seen.cumsum(dtype=np.int32) - 1).take(numbers)
