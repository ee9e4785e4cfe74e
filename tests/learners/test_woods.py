import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kinrow
from kinrow.learners.forest.woods import CELL_MUTATIONS, Wood, WoodFactory, crossover
from kinrow.models.patterns.shapes import canonical_entries, extent
from tests.strategies import mnk_games, seeds

MUTATIONS = ("replace", *CELL_MUTATIONS)
origins = st.sampled_from(["lines", "scattered", "snakes"])


@given(mnk_games(), seeds, st.booleans(), origins, st.integers(1, 6))
def test_mutations_keep_a_wood_within_its_bounds(reference, seed, fixed, origin, cells):
    game, chance = kinrow.game(reference.name), np.random.default_rng(seed)
    window = (min(4, game.width), min(4, game.height))
    factory = WoodFactory(game, fixed, False, window, cells, 6, origin)
    wood = factory.new_wood(chance)
    for how in chance.choice(MUTATIONS, 12):
        table = chance.normal(size=(2, 1, 3 ** len(wood.shape)))
        wood = factory.mutated(Wood(wood.shape, table), how, chance)
        assert len(factory.geometry((wood,)).layout().offsets) > 0
        assert len(wood.shape) <= 6
        assert all(np.array(extent(wood.shape)) <= window)
        if wood.table is not None:
            assert (wood.table == wood.table[..., canonical_entries(game, wood.shape, fixed)]).all()


def test_what_each_mutation_does_to_a_line():
    factory = WoodFactory(kinrow.game("gomoku:10"), False, False, (7, 7), 4, 8, "lines")
    line, chance = Wood(((0, 0), (1, 1), (2, 2), (3, 3))), np.random.default_rng(1)
    sizes = {how: len(factory.mutated(line, how, chance).shape) for how in MUTATIONS}
    assert sizes.pop("mirror") in (5, 6)
    assert sizes == {"replace": 4, "add": 5, "extend": 5, "move": 4, "drop": 3}
    assert sorted(factory.mutated(line, "extend", chance).shape) == [(i, i) for i in range(5)]


def test_an_added_cell_makes_no_difference_at_first():
    factory = WoodFactory(kinrow.game("gomoku:10"), True, False, (7, 7), 3, 8, "lines")
    parent = Wood(((0, 3), (1, 3), (1, 2)), np.arange(27.0).reshape(1, 1, 27))
    child = factory.mutated(parent, "add", np.random.default_rng(1))
    assert child.table.ravel() == pytest.approx(np.tile(np.arange(27), 3))


def test_a_child_draws_on_both_parents():
    mother, father = (tuple(Wood(((0, 0),)) for _ in range(40)) for _ in range(2))
    child = crossover(mother, father, np.random.default_rng(1))
    assert 10 < sum(wood in mother for wood in child) < 30
    assert all(wood in mother + father for wood in child)


@given(mnk_games(), seeds, st.booleans(), st.integers(1, 8))
def test_a_symmetric_wood_fits_and_its_lookups_are_counted(reference, seed, fixed, most):
    game = kinrow.game(reference.name)
    window = (min(5, game.width), min(5, game.height))
    factory = WoodFactory(game, fixed, False, window, 1, most, "lines")
    wood = factory.symmetric_wood(np.random.default_rng(seed))
    assert len(wood.shape) <= most
    assert all(np.array(extent(wood.shape)) <= window)
    cells = factory.geometry((wood,)).layout().cells
    assert factory.lookups((wood,)) == pytest.approx((cells >= 0).sum() / game.width / game.height)
    assert factory.overlap(wood.shape, wood.shape[1:] or wood.shape) == max(len(wood.shape) - 1, 1)


def test_a_symmetric_wood_has_at_most_half_the_orientations():
    factory = WoodFactory(kinrow.game("gomoku:10"), False, False, (7, 7), 5, 8, "lines")
    shapes = [factory.symmetric_wood(np.random.default_rng(seed)).shape for seed in range(30)]
    assert max(map(factory._copies, shapes)) == 4
    assert len(set(shapes)) > 25
