"""Quinlan's ID3 over cells with three contents, grown straight into a table of 3^n entries."""

import numpy as np

from kinrow.common.arrays import Array
from kinrow.models.patterns.shapes import digits

CLASSES = 3


def _impurity(counts: Array) -> Array:
    """Returns the entropy of the classes along the last axis, times the number of rows."""
    total = counts.sum(axis=-1)
    entropy: Array = total * np.log(total.clip(1)) - (counts * np.log(counts.clip(1))).sum(axis=-1)
    return entropy


def grow_tree(counts: Array, size: int) -> Array:
    """Returns the class that the tree predicts for each entry, given counts[entry, class].

    All nodes of one level are split at once. A node stays a leaf if no cell gains information, and
    a branch that no row takes predicts as its parent does. Ties go to the lowest cell or class.
    """
    contents = digits(size)
    row_entries, row_classes = np.nonzero(counts)
    row_weights = counts[row_entries, row_classes].repeat(size)
    row_slots = (np.arange(size) * 3 + contents[row_entries]) * CLASSES + row_classes[:, None]
    entries = np.arange(len(contents))
    node_of = np.zeros(len(contents), np.int64)  # -1 once an entry has reached its leaf
    predictions = np.full(len(contents), counts.sum(axis=0).argmax(), np.uint8)
    nodes = 1
    while nodes:
        slots = (node_of[row_entries, None] + 1) * (size * 3 * CLASSES) + row_slots
        tally = np.bincount(slots.ravel(), row_weights, (nodes + 1) * size * 3 * CLASSES)
        tally = tally.reshape(nodes + 1, size, 3, CLASSES)[1:]
        gains = _impurity(tally[:, 0].sum(axis=1))[:, None] - _impurity(tally).sum(axis=2)
        cell = gains.round(9).argmax(axis=1)
        branches = tally[np.arange(nodes), cell]
        grows = (gains.max(axis=1) > 1e-9)[:, None] & branches.any(axis=2)

        parent = node_of[entries]
        branch = contents[entries, cell[parent]]
        node_of[entries] = np.where(grows, grows.cumsum().reshape(-1, 3) - 1, -1)[parent, branch]
        majority = branches.argmax(axis=2)[parent, branch]
        deeper = node_of[entries] >= 0
        entries = entries[deeper]
        predictions[entries] = majority[deeper]
        nodes = int(grows.sum())
    return predictions


def train_tree(
    rows: Array, classes: Array, random: np.random.Generator
) -> tuple[Array, float | None]:
    """Grows a tree on a bootstrap sample of rows[row, cell], and measures its out-of-bag error."""
    size = rows.shape[1]
    entries = rows @ 3 ** np.arange(size)
    drawn = np.bincount(random.integers(len(rows), size=len(rows)), minlength=len(rows))
    counts = np.bincount(entries * CLASSES + classes, drawn, 3**size * CLASSES)
    predictions = grow_tree(counts.reshape(-1, CLASSES), size)
    wrong = (predictions[entries] != classes)[drawn == 0]
    return predictions, float(wrong.mean()) if len(wrong) else None
