"""The fit of a run's Elo curve, on simulated games."""

import numpy as np
import pytest

from kinrow.stats.ladder import (
    AnchorMatch,
    Rating,
    anchors,
    is_rated,
    share_games,
    trend,
    with_final_matches,
    with_rating,
)


def played(random, lead, newest, opponents, number, games, final=False):
    counts, matches = share_games(games, newest, opponents, final), []
    assert sum(counts) == games
    for anchor, count in zip(opponents, counts, strict=True):
        chance = 1 / (1 + 10 ** (-lead(number, anchor.round) / 400))
        pairs = np.bincount(2 * random.binomial(2, chance, count // 2), minlength=5)
        matches += [AnchorMatch(anchor.round, tuple(pairs.tolist()), count)] * bool(count)
    return tuple(matches)


def simulated(seed, lead, rounds, games, ladder=(Rating(1),), player=""):  # noqa: B008
    random = np.random.default_rng(seed)
    for number in range(ladder[-1].round + 1, rounds + 1):
        if is_rated(number) or number == rounds:
            matches = played(random, lead, ladder[-1], anchors(ladder, player), number, games)
            ladder = with_rating(ladder, Rating(number, player=player, matches=matches))
    return ladder


def transitive(strength):
    return lambda new, old: strength(new) - strength(old)


def gaining(elo):
    return transitive(lambda number: elo * np.log2(number))


def test_a_run_of_any_length_has_few_ratings_and_anchors():
    for rounds in [*range(1, 70), 130, 300, 1999]:
        numbers = [n for n in range(1, rounds + 1) if is_rated(n) or n == rounds]
        assert min(rounds, 10) <= len(numbers) <= 45
    ladder = simulated(1, gaining(30), 5000, 32)
    assert len(ladder) == 46
    assert [each.round for each in anchors(ladder)] == [4096, 2048, 1024, 2, 1]


def test_the_interval_covers_a_known_gain_far_past_any_fixed_opponent():
    ends = [simulated(seed, gaining(250), 64, 200)[-1] for seed in range(60)]
    assert np.mean([end.low <= 1500 <= end.high for end in ends]) >= 0.92
    assert np.mean([end.high - end.elo for end in ends]) < 3 * np.std([end.elo for end in ends])
    assert np.mean([end.elo for end in ends]) == pytest.approx(1500, abs=25)


def test_later_games_and_neighbours_sharpen_the_early_ratings():
    def strength(number):
        return 250 * (1 - number**-0.7)

    ladders = [simulated(seed, transitive(strength), 56, 40) for seed in range(30)]
    ratings = [each for ladder in ladders for each in ladder[1:]]
    assert np.mean([each.low <= strength(each.round) <= each.high for each in ratings]) > 0.92
    # A match of 40 games alone has a standard error of 55 Elo or more.
    assert np.std([each.elo - strength(each.round) for each in ratings]) < 45


def test_a_collapse_is_not_smoothed_away():
    ladder = simulated(1, transitive(lambda n: 0 if n in (1, 28) else 400), 40, 200)
    assert {each.round: each.elo for each in ladder}[28] < 150


def test_models_that_only_beat_their_predecessors_do_not_climb():
    def lead(new, old):
        return 100 if old > 2 else 0

    random, ladder = np.random.default_rng(1), simulated(1, lead, 250, 400)
    final = played(random, lead, ladder[-1], anchors(ladder), 250, 2000, final=True)
    assert abs(with_final_matches(ladder, final)[-1].elo) < 40  # a chain would give 600


def test_another_search_carries_on_from_the_last_rating_and_leaves_the_rest():
    before = simulated(1, gaining(100), 12, 100)
    after = simulated(2, gaining(0), 20, 2000, before, "depth=3")
    assert [each[:4] for each in after[:11]] == [each[:4] for each in before]
    assert [match.round for match in after[-1].matches] == [16, 14, 12]
    assert after[-1].elo == pytest.approx(before[-1].elo, abs=30)
    assert after[-1].high - after[-1].low > before[-1].high - before[-1].low


@pytest.mark.parametrize(
    ("gain", "games", "least", "most"), [(0, 2000, 18, 20), (0, 16, 0, 2), (25, 200, 0, 0)]
)
def test_a_run_has_stopped_gaining_only_if_the_games_show_it(gain, games, least, most):
    trends = [trend(simulated(seed, gaining(gain), 64, games)) for seed in range(20)]
    assert least <= sum(each.fields()["stopped_gaining"] for each in trends) <= most
    assert sum(each.low <= gain <= each.high for each in trends) >= 18


def test_a_short_run_has_no_trend():
    assert trend(()) is trend(simulated(1, gaining(0), 14, 2000)) is None
