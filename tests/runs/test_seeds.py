import pytest

from kinrow.stats.seeds import Difference, holm, pooled, t_critical, t_tails, welch
from tests.runs.simulated import claims, coverage


@pytest.mark.parametrize(
    ("freedom", "t"), [(1, 12.706), (2, 4.303), (4, 2.776), (9, 2.262), (30, 2.042), (1000, 1.962)]
)
def test_students_t_is_as_in_the_tables(freedom, t):
    assert t_critical(freedom) == pytest.approx(t, abs=1e-3)
    assert t_tails(0, freedom) == pytest.approx(1)


def test_welchs_test_of_equal_scatter_is_students():
    found = welch(pooled([4, 5, 6]), pooled([1, 2, 3]))  # t is 3.674, with 4 degrees of freedom
    assert (found.lead, found.p) == (3, pytest.approx(0.02131, abs=1e-5))
    assert found.interval == pytest.approx((0.733, 5.267), abs=1e-3)
    assert welch(pooled([4]), pooled([1, 2])) == (2.5, None, None)


def test_holms_correction():
    made = [Difference(0, None, p) for p in (0.04, None, 0.01, 0.03)]
    assert [each.p for each in holm(made, 3)] == [0.06, None, 0.03, 0.06]


def test_seeds_that_agree_still_have_the_luck_of_their_games():
    low, high = pooled([1, 1, 1], [(0.94, 1)] * 3).interval()
    assert (low, high) == (pytest.approx(1 - 0.06 / 3**0.5), 1)


@pytest.mark.parametrize("seeds", [3, 10])
def test_an_interval_covers_a_known_strength(seeds):
    assert 0.92 <= coverage(0.55, 0.08, seeds, 300) <= 0.985


def test_equal_learners_are_seldom_said_to_differ_and_unequal_ones_are():
    assert claims([0.5] * 3, 0.05, 3, 60) <= 0.1
    assert claims([0.2, 0.5, 0.8], 0.05, 3, 20) >= 0.8
