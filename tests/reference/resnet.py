"""A residual network and its loss in plain float64 NumPy."""

import numpy as np

from kinrow.models.resnet import ResnetLayout, ResnetSpec


def relu(x):
    return np.maximum(x, 0)


def convolve(planes, filters):
    """[position, row, column, channel], with filters [9, input, output]."""
    if len(filters) == 1:  # on a board of one cell
        return planes @ filters[0]
    height, width = planes.shape[1:3]
    padded = np.pad(planes, [(0, 0), (1, 1), (1, 1), (0, 0)])
    return sum(
        padded[:, dy : dy + height, dx : dx + width] @ filters[3 * dy + dx]
        for dy in range(3)
        for dx in range(3)
    )


def forward(game, blocks, w, inputs):
    """The logits, and the values and owners before their tanh. `w` has the weights by name."""
    count, area = inputs.shape[:2]
    x = inputs.astype(float).reshape(count, game.height, game.width, -1)
    x = relu(convolve(x, w["stem"]) + w["stem_bias"])
    for n in range(blocks):
        pooled = x.mean((1, 2), keepdims=True) @ w[f"pooling{n}"]
        inner = relu(convolve(x, w[f"first{n}"]) + w[f"first{n}_bias"] + pooled)
        x = relu(x + convolve(inner, w[f"second{n}"]) + w[f"second{n}_bias"])
    head = x @ w["head"] + w["head_bias"]
    active = relu(head[..., -len(w["hidden"]) // 2 :])
    pooled = np.hstack([active.mean((1, 2)), active.max((1, 2))])
    outputs = relu(pooled @ w["hidden"] + w["hidden_bias"]) @ w["outputs"] + w["outputs_bias"]
    layout = ResnetLayout(game, ResnetSpec(16, blocks, True, 0))
    planes, flat = layout.policy_planes, layout.flat_planes
    if game.stacks_stones:
        from_cells = head[..., 1].sum(1)
    else:
        from_cells = head[..., 1 : 1 + planes].reshape(count, area * planes)
    logits = np.hstack([from_cells, outputs[:, 2:]])[:, : game.actions]
    if flat:
        every_cell = (
            head[..., 1 + planes : 1 + planes + flat].reshape(count, -1) * layout.flat_scale
        )
        logits = logits + (every_cell @ w["flat"] + w["flat_bias"])[:, : game.actions]
    return logits, outputs[:, :2], head[..., 0].reshape(count, area)


def cross_entropy(sums, targets):
    """Its derivative by a sum is tanh(sum) - target."""
    return np.logaddexp(sums, -sums) - targets * sums


def loss(game, blocks, w, batch, weights):
    logits, values, owners = forward(game, blocks, w, batch.inputs)
    log_chances = logits - np.log((np.exp(logits) * batch.legal).sum(1, keepdims=True))
    return np.mean(
        -(batch.policies * log_chances).sum(1)
        + cross_entropy(values, batch.values) @ [weights.value, weights.margin * game.has_points]
        + weights.ownership * cross_entropy(owners, batch.owners).mean(1)
    )
