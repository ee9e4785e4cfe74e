import numpy as np
import pytest

from kinrow.arena.sprt import Sprt
from kinrow.core.play import Records


def simulated_verdict(test, elo, draws, chance):
    """The side that begins has an edge that differs from opening to opening."""
    score = 1 / (1 + 10 ** (-elo / 400))
    edges = np.outer(chance.uniform(-0.15, 0.15, 4000), [1, -1]).ravel()
    luck = chance.random(len(edges))
    points = (luck < score + edges - draws / 2).astype(int) + (luck < score + edges + draws / 2)
    seats = np.arange(len(points)) % 2
    winners = np.where(points == 1, -1, np.where(points == 2, seats, 1 - seats))
    return test.judge(Records(winners, None, np.arange(len(points))))[0].accepted


@pytest.mark.parametrize("draws", [0, 0.4])
@pytest.mark.parametrize(("elo", "wrong"), [(0, "H1"), (30, "H0")])
def test_its_error_rates_are_as_promised(elo, wrong, draws):
    chance = np.random.default_rng(7)
    verdicts = [simulated_verdict(Sprt(0, 30), elo, draws, chance) for _ in range(500)]
    assert None not in verdicts
    assert 0.02 < verdicts.count(wrong) / len(verdicts) < 0.07


def test_a_match_stops_when_it_is_decided_whatever_the_workers(shell):
    match = ["match", "connect4", "heuristic:depth=4", "heuristic:depth=2", "--sprt"]
    one, three = (shell.json(*match, "0,30", "--workers", n) for n in (1, 3))
    assert (one["sprt"]["accepted"], one["games"] < 1000) == ("H1", True)
    assert (one["sprt"], one["games"]) == (three["sprt"], three["games"])
    assert shell.json(*match, "-1,1", "--games", 20)["sprt"]["accepted"] is None


def test_copies_of_one_pair_decide_nothing():
    records = Records(np.tile([0, 1], 5000), None, np.tile([1, 2], 5000))
    assert Sprt(0, 30).judge(records)[0].accepted is None
