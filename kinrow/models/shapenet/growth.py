"""Draws a shape network's first weights, and makes a network larger without changing its values."""

from dataclasses import replace

import numpy as np

from kinrow.common.arrays import Array
from kinrow.models.shapenet.model import NetworkSize, ShapeNetWeights
from kinrow.models.shapenet.tables import ShapeSet

_FIRST_SUM = 0.1  # of an accumulator's channel: above 0, where it has a gradient
_FIRST_SPREAD = 0.03


def random_channels(shapes: ShapeSet, count: int, random: np.random.Generator) -> Array:
    """Draws columns of a table. Rows with the same inner core start alike."""
    layout = shapes.layout
    mean = _FIRST_SUM * layout.accumulator_count / len(layout.accumulators)
    cores = [table.cores[-1] for table in shapes.tables]
    rows = [random.normal(mean, _FIRST_SPREAD, (core.max() + 1, count))[core] for core in cores]
    return np.concatenate([*rows, np.zeros((shapes.feature_count, count))], dtype=np.float32)


def initial_weights(
    shapes: ShapeSet, size: NetworkSize, random: np.random.Generator
) -> ShapeNetWeights:
    """Draws the first weights, with the same layers for every phase."""
    head = np.zeros((1, size.head_size), np.float32)
    policy, layers = size.parts(head)
    for part in (policy[0], *(layer[0, 1:] for layer in layers)):
        part[:] = random.normal(0, 0.2 * (32 / len(part)) ** 0.5, part.shape)
    heads = head.repeat(shapes.game.rules.phases * (1 + shapes.game.sides_differ), axis=0)
    return ShapeNetWeights(shapes, size, random_channels(shapes, size.channels, random), heads)


def widened(weights: ShapeNetWeights, columns: Array) -> ShapeNetWeights:
    """Adds these columns to the table, as channels that nothing reads yet."""
    old = weights.size.channels
    size = replace(weights.size, channels=old + columns.shape[1])
    heads = np.zeros((len(weights.heads), size.head_size), np.float32)
    policy, (first, *layers) = size.parts(heads)
    old_policy, (old_first, *old_layers) = weights.size.parts(weights.heads)
    kept = np.r_[:old, size.channels : size.channels + old]
    policy[:, kept], first[:, np.r_[0, 1 + kept]] = old_policy, old_first
    for layer, old_layer in zip(layers, old_layers, strict=True):
        layer[:] = old_layer
    return ShapeNetWeights(weights.shapes, size, np.hstack([weights.table, columns]), heads)
