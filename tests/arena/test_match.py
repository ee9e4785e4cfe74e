import math
from dataclasses import replace

import numpy as np
import pytest

import kinrow
from kinrow.arena.statistics import elo, half_points, interval


def timeless(result):
    return replace(result, seconds=0)


def test_the_counts_add_up():
    result = kinrow.match("connect4", "heuristic:depth=1,epsilon=0.5", "random", games=201, seed=1)
    assert result.wins + result.draws + result.losses == result.games == 201
    assert sum(vars(result.as_first).values()) == 101
    assert result.as_first.wins + result.as_second.wins == result.wins
    assert result.score == (result.wins + result.draws / 2) / 201
    assert result.interval[0] < result.score < result.interval[1]
    assert result.elo == pytest.approx(400 * math.log10(result.score / (1 - result.score)))


def test_the_seed_decides_the_games_and_the_workers_do_not():
    def play(seed, workers):
        return timeless(kinrow.match("gomoku:7", "heuristic", "random", 60, seed, workers=workers))

    assert play(1, 1) == play(1, 3) != play(2, 1)


def test_random_play_has_the_known_odds_of_tictactoe():
    result = kinrow.match("tictactoe", "random", "random", games=400_000, workers=1)
    shares = np.array(list(vars(result.as_first).values())) / 200_000
    assert shares == pytest.approx([737 / 1260, 160 / 1260, 363 / 1260], abs=0.004)


def test_repeated_games_are_counted_and_do_not_narrow_the_interval():
    result = kinrow.match("mnk:3x1,k=2", "random", "random", games=4000)
    assert result.distinct_games == 6
    assert result.interval[1] - result.interval[0] > 0.2


@pytest.mark.parametrize("pairs", [10, 100, 1000])
@pytest.mark.parametrize(
    "odds", [(0.1, 0.2, 0.4, 0.2, 0.1), (0.02, 0.03, 0.85, 0.05, 0.05), (0, 0, 0.02, 0.01, 0.97)]
)
def test_the_interval_covers_the_truth(pairs, odds):
    chance, truth, covered = np.random.default_rng(1), np.dot(odds, np.linspace(0, 1, 5)), 0
    for sums in chance.choice(5, (600, pairs), p=odds):
        points = np.stack([sums // 2, sums - sums // 2], axis=1).ravel()
        low, high = interval(points, 2 * pairs)
        assert low <= points.mean() / 2 <= high
        covered += low <= truth <= high
    assert covered / 600 > 0.93


def test_openings_that_decide_both_games_narrow_the_interval():
    low, high = interval(half_points(np.zeros(1000, np.int8)), 1000)  # the first player always wins
    assert 0.49 < low < 0.5 < high < 0.51


def test_a_clean_sweep_has_a_finite_rating_and_some_doubt():
    assert interval(np.full(100, 2), 100)[0] < 0.95
    assert elo(1.0, 100) == pytest.approx(-elo(0.0, 100)) == pytest.approx(1040, abs=1)


class Leftmost:
    def choose(self, state):
        move = state.legal_moves()[0]
        state.play(move)  # it may scribble on the state that it is given
        return move


def test_a_python_player_takes_part():
    result = kinrow.match("connect4", Leftmost(), "heuristic", games=20, seed=1)
    assert result.score < 0.2
    assert result.distinct_games > 10
    assert timeless(result) == timeless(kinrow.match("connect4", Leftmost(), "heuristic", 20, 1))


def test_a_python_player_that_cheats_is_named():
    class Cheat:
        def choose(self, state):
            return "b2"

    with pytest.raises(ValueError, match=r"Cheat.*'b2' is illegal: that cell is occupied"):
        kinrow.match("tictactoe", Cheat(), Cheat())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"games": 0}, "games: '0' is not a whole number from 1"),
        ({"seed": -1}, "seed: "),
        ({"workers": 0}, "workers: "),
        ({"opening_plies": 9}, "leaves nothing to play"),
        ({"b": 7}, "has no method choose"),
        ({"b": kinrow.player("random", "connect4")}, "is for connect4, not tictactoe"),
        ({"game": "mnk:6x1,k=2,q=6", "opening_plies": 5}, "keep ending the game"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(kinrow.InputError, match=message):
        kinrow.match(**{"game": "tictactoe", "a": "random", "b": "random"} | arguments)
