import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kinrow
from kinrow.learners.table_shards import Entries, merged
from kinrow.native.table import MAX_WEIGHT, key_hashes
from kinrow.players.names import model_player
from tests.learners.support import new_learner, train


def known(keys, weights):
    return {key: row for key, row in zip(keys.tolist(), weights.tolist(), strict=True) if any(row)}


def entries(rows):
    keys = np.array(list(rows), np.uint64)
    weights = np.array(list(rows.values()), np.int16).reshape(-1, 2)
    return Entries(keys, weights).take(np.argsort(key_hashes(keys)))


weights = st.sampled_from([0, 0, 10, -10, MAX_WEIGHT, -MAX_WEIGHT])
tables = st.dictionaries(
    st.sampled_from([0, 1, 2, 3, 2**63]), st.lists(weights, min_size=2, max_size=2)
)


@given(tables, st.lists(tables, min_size=1, max_size=3), st.booleans())
def test_a_merge_applies_each_shards_changes_in_turn(start, shards, backs_up):
    expected = {key: list(row) for key, row in start.items()}
    for key, row in (item for shard in shards for item in shard.items()):
        now = expected.setdefault(key, [0, 0])
        for move, (old, new) in enumerate(zip(start.get(key, [0, 0]), row, strict=True)):
            if new != old:
                added = min(max(now[move] + new - old, -MAX_WEIGHT), MAX_WEIGHT)
                now[move] = new if backs_up else added
    found = merged(entries(start), [*map(entries, shards)], backs_up, limit=5)
    assert all(map(np.array_equal, found, entries(expected)))


def test_a_full_table_keeps_the_entries_with_the_most_known_moves():
    start, shard = entries({1: [5, 0], 2: [5, 5]}), entries({3: [0, 5], 4: [-5, 5]})
    assert known(*merged(start, [shard], True, limit=2)) == {2: [5, 5], 4: [-5, 5]}


@pytest.mark.parametrize("update", ["add", "back-up"])
def test_one_shard_learns_as_no_shards_do(update):
    settings = f"kind: table, games: 640, tables: 2, update: {update}"
    sharded = ", parallel: {sharded: on, cores_per_shard: 2, merge_games: 320}"
    one, none = (new_learner("connect4:4x4", settings + more) for more in (sharded, ""))
    for learner in (one, none):
        train(learner, [1, 2])
    assert known(**one.model().arrays()) == known(**none.model().arrays())
    assert known(**one.state()) == known(**none.state())
    hashes = key_hashes(none.model().keys)
    assert (hashes[:-1] < hashes[1:]).all()


def test_eight_shards_learn_perfect_tictactoe():
    parallel = "{sharded: on, cores_per_shard: 0.25, merge_games: 2000}"
    learner = new_learner("tictactoe", f"kind: table, games: 400000, parallel: {parallel}")
    train(learner, [1])
    for rival in ("perfect", "random"):
        player = model_player(learner.model(), "")
        assert kinrow.match("tictactoe", player, rival, games=1000, workers=1).losses == 0
