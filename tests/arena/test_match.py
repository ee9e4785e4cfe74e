import math
from dataclasses import replace

import numpy as np
import pytest

import kinrow
from kinrow.arena.scoreboard import Scoreboard, half_points
from kinrow.native.play import Records
from kinrow.stats.distinct import DistinctCounter
from kinrow.stats.intervals import elo
from tests.arena.intervals import interval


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


@pytest.mark.parametrize("passes", [1, 2, 10])
def test_the_interval_is_honest_when_a_book_is_played_again(passes):
    """Each book is 40 of all the openings, over which the two players are even."""
    chance, game, covered = np.random.default_rng(5), kinrow.game("connect4"), 0
    digests = np.tile(np.arange(80), passes)
    for winners in chance.integers(0, 2, (300, 80)):
        scoreboard = Scoreboard(game, ("a", "b"), from_book=True)
        scoreboard.add(Records(np.tile(winners, passes), digests, digests))
        low, high = scoreboard.result(0).interval
        covered += low <= 0.5 <= high
    assert covered / 300 > 0.93


def test_a_score_is_the_same_however_its_games_arrive():
    chance, game = np.random.default_rng(2), kinrow.game("connect4")
    columns = chance.integers(-1, 2, 101), chance.integers(7, 42, 101), chance.integers(0, 30, 101)
    scoreboard, whole = (Scoreboard(game, ("a", "b")) for _ in range(2))
    whole.add(Records(*columns))
    for part in zip(*(np.split(each, [1, 2, 5, 50, 77]) for each in columns), strict=True):
        scoreboard.add(Records(*part))
    assert scoreboard.result(0) == whole.result(0)


@pytest.mark.parametrize(("distinct", "error"), [(1, 0), (4096, 0), (100_000, 0.06)])
def test_distinct_games_are_counted_exactly_and_past_a_limit_nearly(distinct, error):
    counter = DistinctCounter(limit=4096)
    digests = np.random.default_rng(1).integers(0, 2**63, distinct)
    for part in np.array_split(np.tile(digests, 5), 7):
        counter.add(part)
    assert counter.count() == pytest.approx(distinct, rel=error, abs=0)


def test_the_count_is_right_after_every_batch_and_every_digest():
    chance, seen = np.random.default_rng(5), set()
    values, batched, running = (
        chance.integers(0, 2**64, 900, np.uint64),
        DistinctCounter(),
        DistinctCounter(),
    )
    for size in (0, 1, 299, 200, 3, 100, 2, 500):
        digests = chance.choice(values, size)
        counts = [seen.add(digest) or len(seen) for digest in digests.tolist()]
        batched.add(digests)
        assert (batched.count(), running.add_counting(digests).tolist()) == (len(seen), counts)


def test_a_running_count_past_its_limit_does_not_depend_on_the_batches():
    digests = np.random.default_rng(6).integers(0, 400, 1000)
    counts = []
    for batches in (1, 7, 1000):
        counter = DistinctCounter(limit=64)
        counts.append(
            [n for part in np.array_split(digests, batches) for n in counter.add_counting(part)]
        )
    assert counts[0] == counts[1] == counts[2]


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


def test_a_number_from_a_python_player_is_refused():
    class Numbers:
        def choose(self, state):
            return int(state.legal_moves()[0])

    with pytest.raises(kinrow.InputError, match=r"Numbers.*state.move\(action\)"):
        kinrow.match("connect4", Numbers(), "random", games=4)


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
