import math
from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from kinrow.learners.forest.id3 import grow_tree, train_tree
from kinrow.models.patterns.shapes import digits
from tests.strategies import seeds


def entropy(rows):
    counts = Counter(label for _, label in rows).values()
    return -sum(n * math.log(n / len(rows)) for n in counts)


def predict(rows, query):
    """Textbook ID3, grown only along the query's branch."""
    counts = Counter(label for _, label in rows)
    majority = max(range(3), key=lambda label: counts[label])
    splits = [
        [[r for r in rows if r[0][cell] == v] for v in range(3)] for cell in range(len(query))
    ]
    gains = [round(entropy(rows) - sum(map(entropy, split)), 9) for split in splits]
    cell = gains.index(max(gains))
    branch = splits[cell][query[cell]]
    return predict(branch, query) if gains[cell] > 0 and branch else majority


@given(st.integers(1, 4), st.integers(1, 60), seeds)
def test_the_table_is_the_textbook_tree(size, count, seed):
    chance = np.random.default_rng(seed)
    cells, labels = chance.integers(3, size=(count, size)), chance.integers(3, size=count)
    counts = np.zeros((3**size, 3))
    np.add.at(counts, (cells @ 3 ** np.arange(size), labels), 1)
    rows = list(zip(cells.tolist(), labels.tolist(), strict=True))
    assert grow_tree(counts, size).tolist() == [predict(rows, q) for q in digits(size).tolist()]


def test_the_out_of_bag_error_tells_a_rule_from_noise():
    chance = np.random.default_rng(1)
    cells = chance.integers(3, size=(2000, 8)).astype(np.int8)
    assert train_tree(cells, cells[:, 2], chance)[1] == 0
    assert 0.6 < train_tree(cells, chance.integers(3, size=2000), chance)[1] < 0.73
