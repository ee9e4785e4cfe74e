from pathlib import Path

import numpy as np
import pytest

from kinrow.arena.scoreboard import half_points
from kinrow.stats.sprt import SequentialTest


def verdict(bounds, winners, digests, step=200, from_book=False):
    test, games = SequentialTest(*bounds, from_book), 0
    while games < len(winners) and not test.state.accepted:
        part = slice(games, games + step)
        games += test.add(half_points(winners[part], games), digests[part])
    return test.state, games


def as_winners(points):
    seats = np.arange(len(points)) % 2
    return np.where(points == 1, -1, np.where(points == 2, seats, 1 - seats))


def expected_score(elo):
    return 1 / (1 + 10 ** (-elo / 400))


def simulated_winners(elo, draws, chance):
    """The side that begins has an edge that differs from opening to opening."""
    edges = expected_score(elo) + np.outer(chance.uniform(-0.15, 0.15, 4000), [1, -1]).ravel()
    luck = chance.random(len(edges))
    return as_winners((luck < edges - draws / 2).astype(int) + (luck < edges + draws / 2))


@pytest.mark.parametrize("draws", [0, 0.4])
@pytest.mark.parametrize(("elo", "wrong"), [(0, "H1"), (30, "H0")])
def test_its_error_rates_are_as_promised(elo, wrong, draws):
    chance, digests = np.random.default_rng(7), np.arange(8000)
    matches = (simulated_winners(elo, draws, chance) for _ in range(500))
    verdicts = [verdict((0, 30), winners, digests, 600)[0].accepted for winners in matches]
    assert None not in verdicts
    assert 0.02 < verdicts.count(wrong) / len(verdicts) < 0.07


@pytest.mark.parametrize(("elo", "wrong"), [(20, "H1"), (60, "H0")])
def test_the_error_rates_hold_when_most_games_repeat(elo, wrong):
    """The players draw one and the same game, unless B blunders into a new one."""
    chance, verdicts = np.random.default_rng(3), []
    for _ in range(200):
        blunders = chance.random(4000) < 2 * expected_score(elo) - 1
        digests = blunders * np.arange(1, 4001)
        verdicts.append(verdict((20, 60), as_winners(1 + blunders), digests, 600)[0].accepted)
    assert verdicts.count(wrong) <= 10
    assert verdicts.count(None) <= 10


def test_a_rare_blunder_is_not_taken_for_a_large_lead(shell):
    match = "match connect4 heuristic:depth=2 heuristic:depth=2,epsilon=0.004 --opening-plies=0"
    for seed in range(2):
        played = shell.json(*match.split(), "--sprt=30,50", "--workers=1", "--seed", seed)
        assert played["sprt"]["accepted"] == "H0"


def test_the_cut_into_batches_changes_nothing():
    chance = np.random.default_rng(1)
    winners, digests = simulated_winners(60, 0.2, chance), chance.integers(0, 150, 8000)
    (one, games), *others = (verdict((0, 60), winners, digests, step) for step in (1, 7, 8000))
    assert one.accepted and games % 2 == 0
    assert others == [(one, games)] * 2


def test_a_match_stops_when_it_is_decided_whatever_the_workers(shell):
    match = ["match", "connect4", "heuristic:depth=4", "heuristic:depth=2", "--sprt"]
    one, three = (shell.json(*match, "0,30", "--workers", n) for n in (1, 3))
    assert (one["sprt"]["accepted"], one["games"] < 1000) == ("H1", True)
    assert (one["sprt"], one["games"]) == (three["sprt"], three["games"])
    assert shell.json(*match, "-1,1", "--games", 20)["sprt"]["accepted"] is None


def test_copies_of_one_pair_decide_nothing():
    assert verdict((0, 30), np.tile([0, 1], 5000), np.tile([1, 2], 5000))[0].accepted is None


def test_playing_a_book_again_adds_no_evidence():
    winners, digests = simulated_winners(0, 0, np.random.default_rng(2))[:60], np.arange(60)
    once, often = (
        verdict((0, 10), np.tile(winners, n), np.tile(digests, n), from_book=True)[0]
        for n in (1, 20)
    )
    assert often.llr == pytest.approx(once.llr)


def test_a_test_samples_the_whole_of_a_sorted_book(shell):
    Path("book").write_text("".join(f"{a} {b}\n" for a in range(1, 8) for b in range(1, 8)))
    match = ["match", "connect4", "random", "random", "--openings=book", "--workers=1"]

    def openings(*options):
        shell.json(*match, "--records=games", *options)
        return [line[:3] for line in Path("games").read_text().splitlines()[1::4]]

    in_order, whole = openings("--games=98"), openings("--games=98", "--sprt=0,1")
    assert sorted(whole) == in_order
    assert len({opening[0] for opening in whole[:7]}) > 2
    assert openings("--games=98", "--sprt=0,1", "--seed=1") != whole
    assert openings("--games=14", "--sprt=0,1", "--out=saved") == whole[:7]
    assert openings("--games=98", "--out=saved") == whole
