"""A residual network's forward and backward passes. The convolutions run in C."""

import math
from typing import NamedTuple

import numpy as np

from kinrow.common.arrays import Array
from kinrow.models.base import Arrays
from kinrow.models.resnet.model import VALUE_OUTPUTS, ResnetLayout
from kinrow.native.resnet import POOLED, Convolutions, aligned_floats

_ILLEGAL = np.float32(-1e4)  # added to a logit


class ResnetBatch(NamedTuple):
    """A row for each example, for its side to move. All but `legal` are float32."""

    inputs: Array  # [cell, input]
    legal: Array  # [action]
    policies: Array  # [action]; zeros where there is none to learn
    values: Array  # [2]: the result and the margin
    owners: Array  # [cell]


class LossWeights(NamedTuple):
    """The weights of the other losses, where that of the policy is 1."""

    value: float
    ownership: float
    margin: float


def _cell_sums(planes: Array) -> Array:
    """Sums over the cells, as [position, channel]. BLAS is several times as quick as `sum`."""
    sums: Array = np.ones(planes.shape[1], np.float32) @ planes
    return sums


def _rows(planes: Array) -> Array:
    return planes.reshape(-1, planes.shape[-1])


def _transposed(filters: Array) -> Array:
    """Returns the filters that carry a gradient back through these."""
    return filters[::-1].transpose(0, 2, 1)


class _DenseLayers(Convolutions):
    """The convolutions of a board with one cell, whose filters have one tap."""

    def apply(
        self,
        planes: Array,
        filters: Array,
        biases: Array | float,
        out: Array,
        residual: Array | None = None,
        gate: Array | None = None,
    ) -> None:
        sums = planes[:, 0] @ filters[0] + biases + (0 if residual is None else residual[:, 0])
        out[:, 0] = np.maximum(sums, 0) if gate is None else sums * (gate[:, 0] > 0)

    def filter_gradient(self, planes: Array, by_sums: Array) -> Array:
        by_filters: Array = (planes[:, 0].T @ by_sums[:, 0])[None]
        return by_filters


class ResnetPass:
    """The passes for batches of one size. The large arrays are reused, since the page faults of new
    ones would cost up to a third of a step."""

    def __init__(self, layout: ResnetLayout, count: int) -> None:
        self._layout = layout
        self._convolutions = (Convolutions if layout.taps > 1 else _DenseLayers)(layout.game.rules)
        blocks, planes = layout.spec.blocks, (count, layout.area, layout.spec.channels)
        self._trunks = aligned_floats(blocks + 1, *planes)  # before each block, and after the last
        self._inners = aligned_floats(blocks, *planes)
        self._by_trunk, self._by_inner = aligned_floats(2, *planes)
        # [channel, position, cell], so that each channel's cells lie together.
        self._head, self._by_head = aligned_floats(2, layout.head, count, layout.area)

    def forward(self, weights: Array, inputs: Array) -> None:
        """Sets `logits`, `values` and `owners`, from float32 inputs [position, cell, input]."""
        layout, trunks, head = self._layout, self._trunks, self._head
        self._parts = parts = layout.parts(weights)
        convolve, count, area = self._convolutions.apply, len(inputs), layout.area

        convolve(inputs, parts["stem"], parts["stem_bias"], trunks[0])
        self._means = []
        for n, inner in enumerate(self._inners):
            self._means.append(_cell_sums(trunks[n]) / area)
            biases = self._means[n] @ parts[f"pooling{n}"] + parts[f"first{n}_bias"]
            convolve(trunks[n], parts[f"first{n}"], biases, inner)
            convolve(inner, parts[f"second{n}"], parts[f"second{n}_bias"], trunks[n + 1], trunks[n])

        np.matmul(parts["head"].T, _rows(trunks[-1]).T, out=head.reshape(layout.head, -1))
        head += parts["head_bias"][:, None, None]
        active = _rows(np.maximum(head[-POOLED:], 0, out=head[-POOLED:]))
        self._peaks = np.arange(len(active)), active.argmax(1)
        means = active @ np.full(area, 1 / area, np.float32)
        self._pooled = np.concatenate([means, active[self._peaks]]).reshape(-1, count).T
        self._hidden = np.maximum(self._pooled @ parts["hidden"] + parts["hidden_bias"], 0)
        outputs = self._hidden @ parts["outputs"] + parts["outputs_bias"]

        self.values, self.owners = np.tanh(outputs[:, :VALUE_OUTPUTS]), np.tanh(head[0])
        from_cells = head[1 : 1 + layout.policy_planes].transpose(1, 2, 0)
        from_cells = from_cells.reshape(count, area * layout.policy_planes)
        if layout.by_column:
            from_cells = from_cells.reshape(count, -1, layout.cell_actions).sum(1)
        self.logits = np.hstack([from_cells, outputs[:, VALUE_OUTPUTS:]])[:, : layout.game.actions]
        if layout.flat_planes:
            planes = head[1 + layout.policy_planes :][: layout.flat_planes].transpose(1, 2, 0)
            self._flat = planes.reshape(count, -1) * layout.flat_scale
            self.logits += (self._flat @ parts["flat"] + parts["flat_bias"])[
                :, : layout.game.actions
            ]

    def gradient(self, batch: ResnetBatch, weights: LossWeights) -> tuple[Array, Array]:
        """Returns the direction that lowers the batch's mean loss, a sum of cross-entropies. Also
        returns the means of the policy's loss, the value's squared error and the owners'."""
        layout, count = self._layout, len(batch.inputs)
        logits = np.where(batch.legal, self.logits, self.logits + _ILLEGAL)
        logits -= logits.max(1, keepdims=True)
        chances = np.exp(np.maximum(logits, -40))  # any smaller would lead to subnormal numbers
        totals = chances.sum(1, keepdims=True)
        by_logits = batch.policies - chances * (batch.policies.sum(1, keepdims=True) / totals)
        value_errors, owner_errors = batch.values - self.values, batch.owners - self.owners
        policy_loss = np.vdot(batch.policies, np.log(totals) - logits) / count
        losses = [policy_loss, np.mean(value_errors[:, 0] ** 2), np.mean(owner_errors**2)]

        gradient = np.empty(layout.size, np.float32)
        out = layout.parts(gradient)
        margin = weights.margin * layout.game.has_points
        by_values = value_errors * np.array([weights.value, margin], np.float32)
        by_owners = owner_errors * (weights.ownership / layout.area)
        self._back_through_heads(by_logits, by_values, by_owners, out)
        self._back_through_trunk(batch.inputs, out)
        gradient /= count
        return gradient, np.array(losses, float)

    def _back_through_heads(
        self, by_logits: Array, by_values: Array, by_owners: Array, out: Arrays
    ) -> None:
        """Fills in the heads' gradients, and finds that of the sums of the trunk's last layer."""
        layout, parts, count = self._layout, self._parts, len(by_logits)
        by_cells, by_others = np.split(by_logits, [layout.cell_actions], axis=1)
        by_outputs = np.zeros((count, layout.outputs), np.float32)
        by_outputs[:, : VALUE_OUTPUTS + by_others.shape[1]] = np.hstack([by_values, by_others])
        out["outputs"][:], out["outputs_bias"][:] = self._hidden.T @ by_outputs, by_outputs.sum(0)
        by_hidden = (by_outputs @ parts["outputs"].T) * (self._hidden > 0)
        out["hidden"][:], out["hidden_bias"][:] = self._pooled.T @ by_hidden, by_hidden.sum(0)
        by_means, by_peaks = (parts["hidden"] @ by_hidden.T).reshape(2, -1)

        by_head = self._by_head
        by_head[0], by_head[1:-POOLED] = by_owners, 0
        if layout.by_column:
            by_cells = np.tile(by_cells, layout.game.height)
        planes = by_cells.reshape(count, layout.area, layout.policy_planes).transpose(2, 0, 1)
        by_head[1 : 1 + layout.policy_planes] = planes
        if layout.flat_planes:
            padded = np.zeros((count, len(out["flat_bias"])), np.float32)
            padded[:, : layout.game.actions] = by_logits
            out["flat"][:], out["flat_bias"][:] = self._flat.T @ padded, padded.sum(0)
            by_flat = (padded @ parts["flat"].T * layout.flat_scale).reshape(count, layout.area, -1)
            by_head[1 + layout.policy_planes :][: layout.flat_planes] = by_flat.transpose(2, 0, 1)
        by_active = _rows(by_head[-POOLED:])
        by_active[:] = by_means[:, None] / layout.area
        by_active[self._peaks] += by_peaks
        by_active *= _rows(self._head[-POOLED:]) > 0

        by_head = by_head.reshape(layout.head, -1)
        trunk, by_trunk = _rows(self._trunks[-1]), _rows(self._by_trunk)
        out["head"][:] = (by_head @ trunk).T
        out["head_bias"][:] = by_head @ np.ones(len(trunk), np.float32)
        np.matmul(by_head.T, parts["head"].T, out=by_trunk)
        by_trunk *= trunk > 0

    def _back_through_trunk(self, inputs: Array, out: Arrays) -> None:
        parts, convolve = self._parts, self._convolutions.apply
        by_trunk, by_inner = self._by_trunk, self._by_inner

        def fill_in(name: str, planes: Array, by_sums: Array) -> Array:
            by_biases = _cell_sums(by_sums)
            out[name][:] = self._convolutions.filter_gradient(planes, by_sums)
            out[f"{name}_bias"][:] = by_biases.sum(0)
            return by_biases

        for n in reversed(range(len(self._inners))):
            trunk, inner = self._trunks[n], self._inners[n]
            fill_in(f"second{n}", inner, by_trunk)
            convolve(by_trunk, _transposed(parts[f"second{n}"]), 0, by_inner, gate=inner)
            by_biases = fill_in(f"first{n}", trunk, by_inner)
            out[f"pooling{n}"][:] = self._means[n].T @ by_biases
            by_means = by_biases @ parts[f"pooling{n}"].T / self._layout.area
            convolve(by_inner, _transposed(parts[f"first{n}"]), by_means, by_trunk, by_trunk, trunk)
        fill_in("stem", inputs, by_trunk)


def initial_weights(layout: ResnetLayout, random: np.random.Generator) -> Array:
    """Draws weights by He's initialisation. As in Fixup, each block starts as the identity, so none
    needs to be normalised."""
    weights = np.zeros(layout.size, np.float32)
    for name, part in layout.parts(weights).items():
        if part.ndim > 1 and not name.startswith(("second", "pooling", "outputs", "flat")):
            part[:] = random.normal(0, math.sqrt(2 * part.shape[-1] / part.size), part.shape)
    layout.parts(weights)["head"][:, : 1 + layout.policy_planes] *= 0.1
    return weights
