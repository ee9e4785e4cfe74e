from dataclasses import replace

import pytest

import kinrow
from kinrow.common.sizes import size_in_bytes

GAME = kinrow.game("connect4")


def nodes_in_turn(player, *lists):
    return [player.analyze(GAME.after(moves)).nodes for moves in lists]


def test_a_kept_table_serves_one_side_through_one_game():
    fresh = kinrow.player("heuristic:depth=9", GAME)
    kept = fresh.with_settings(replace(fresh.settings, reuse=True))
    line = "".join(fresh.with_settings(fresh.settings).analyze(GAME.after("44")).line[:3])
    lists = ("44", "44" + line[:2], "44" + line, "4")
    with_table, without = nodes_in_turn(kept, *lists), nodes_in_turn(fresh, *lists)
    assert with_table[1] < without[1]
    assert [with_table[n] for n in (0, 2, 3)] == [without[n] for n in (0, 2, 3)]


def test_a_small_table_costs_nodes():
    small, large = (
        nodes_in_turn(kinrow.player(f"heuristic:depth=10,hash={size}", GAME), "44")
        for size in ("1kB", "3MB")
    )
    assert small > large


@pytest.mark.parametrize(
    ("written", "size"), [("64", 64 << 20), ("1.5GB", 3 << 29), ("2 KiB", 2048)]
)
def test_sizes(written, size):
    assert size_in_bytes(written) == size


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("hash=999TB", "999TB does not fit; the limit of memory here is"),
        ("hash=0", "not a size of 1kB or more"),
        ("hash=big", "not a size"),
        ("hash=64MB or so", "not a size"),
        ("hash=1e3", "not a size"),
        ("search=mcts,hash=1MB", "hash is for search=full"),
        ("solve=9", "solve is for search=full with an endgame solver"),
    ],
)
def test_a_table_that_cannot_be_had_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        kinrow.player(f"heuristic:{options}", GAME)


def test_solve_goes_to_the_end_whatever_the_depth():
    game = kinrow.game("othello:6")
    state, mover = game.start(), kinrow.player("random", game)
    while (state.board() == 0).sum() > 10:
        state.play(mover.choose(state))
    exact = kinrow.player("perfect", game).searcher.choose(state.position, 0).score
    scores = [
        kinrow.player(f"heuristic:depth=1,solve={empties}", game)
        .searcher.choose(state.position, 0)
        .score
        for empties in (9, 10)
    ]
    assert scores[0] != exact == scores[1]
