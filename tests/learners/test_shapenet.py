"""`patterns` and `forest` with a network: growth, evolution, and what is refused."""

import numpy as np
import pytest

import kinrow
from kinrow.learners.forest.children import Child
from kinrow.learners.forest.woods import CELL_MUTATIONS, Wood
from kinrow.models import files
from kinrow.models.shapenet.tables import shape_table
from kinrow.training.fit_shapenet import NetworkSettings
from tests.learners.support import everything, job_text, new_learner, train
from tests.support import write_job

FOREST = (
    "kind: forest, leaves: boosted, population: 3, woods: 1, cells: 3, max_cells: 5, "
    "mutations: [add-wood, drop-wood, extend], network: {channels: 8, hidden: 16, widen_after: 2}, "
    "self_play: {games: 60}, boosting: {samples: 120, child_games: 30, max_woods: 3}"
)
PATTERNS = (
    "kind: patterns, shapes: [a1 b1 c1 a2], network: {channels: 8, hidden: 16, widen_after: 2}, "
    "split_after: 2, samples: 30, self_play: {games: 20}"
)


def test_the_channels_double_as_the_rounds_grow_eightfold():
    network = NetworkSettings(channels=8, widen_after=10, max_channels=40)
    ages = [1, 10, 11, 80, 81, 10**6]
    assert [network.size_in(age).channels for age in ages] == [8, 8, 16, 16, 32, 32]


@pytest.mark.parametrize(("game", "settings"), [("mnk:6,k=4", FOREST), ("othello", PATTERNS)])
def test_a_run_resumes_exactly_across_its_growth(game, settings, tmp_path):
    learner, resumed = new_learner(game, settings), new_learner(game, settings)
    train(learner, [1, 2])
    files.save(tmp_path / "2.npz", learner.model(), {}, learner.state())
    saved = files.load(tmp_path / "2.npz", with_state=True)
    resumed.restore(saved.model, saved.state)
    assert train(resumed, [3, 4]) == train(learner, [3, 4])
    assert everything(resumed) == everything(learner)
    assert (saved.model.weights.size.channels, learner.model().weights.size.channels) == (8, 16)
    assert learner.model().weights.phase_parts == (2 if game == "othello" else 1)


def test_a_child_is_scored_as_the_champion_that_it_becomes():
    learner = new_learner("mnk:6,k=4", FOREST.replace("add-wood, drop-wood, ", ""))
    train(learner, [1])
    champion, games = learner.trainer, learner.buffer.games
    before, breeder = champion.model().weights, champion.breeder()
    bred = breeder.breed(games, games, 1, seed=1)
    [scored] = bred.survivors
    assert len(scored.child.added[0].shape) == 5
    assert scored.error < bred.parent.error
    champion.become(scored.child)
    assert champion.model().weights.heads is before.heads
    assert champion.breeder().breed(games, games, 0, seed=1).parent.error == scored.error


def test_fixed_woods_evolve_under_a_network_too():
    learner = new_learner("connect4", FOREST + ", placement: fixed, selection: random")
    reports = train(learner, range(1, 6))
    assert len({report.metrics["lookups"] for report in reports}) > 2
    assert "policy_loss" not in reports[-1].metrics


def test_a_forest_evolves_only_with_mutation():
    def woods(more):
        learner = new_learner("mnk:6,k=4", FOREST + more)
        train(learner, range(1, 7))
        return learner.model().header()["shapes"]

    [line] = woods(", child_mutation: 0")
    assert len(line) == 3
    assert sum(map(len, woods(""))) > 3


@pytest.mark.parametrize("name", ["gomoku:9", "connect4", "mnk:7x1,k=3", "tictactoe"])
def test_anchored_woods_stay_within_their_limits_and_keep_their_symmetry(name):
    settings = FOREST.replace("max_cells: 5", "max_cells: 6, window: 5")
    game, random = kinrow.game(name), np.random.default_rng(1)
    factory = new_learner(name, settings).trainer.factory
    wood = factory.new_wood(random)
    for step in range(150):
        how, copies = random.choice(CELL_MUTATIONS), shape_table(game, wood.shape, False).copies
        wood = factory.mutated(wood, how, random)
        assert how == "add" or shape_table(game, wood.shape, False).copies <= copies
        assert 1 <= len(set(wood.shape)) == len(wood.shape) <= 6
        assert (np.ptp(wood.shape, axis=0) < (5, min(5, game.height))).all()
        assert shape_table(game, wood.shape, False).lookups > 0
        if step % 50 == 0:
            wood = factory.symmetric_wood(random)


def test_a_full_wood_gives_up_its_side_cells_to_extend_its_line():
    factory, random = new_learner("gomoku:9", FOREST).trainer.factory, np.random.default_rng(1)
    cross = Wood(((0, 0), (1, 0), (-1, 0), (1, 2), (-1, -2)))
    children = {frozenset(factory.mutated(cross, "extend", random).shape) for _ in range(10)}
    assert children == {frozenset((x, 0) for x in range(-2, 3))}


def test_a_wider_network_pays_more_for_a_lookup():
    def cost(channels):
        learner = new_learner("mnk:6,k=4", FOREST.replace("channels: 8", f"channels: {channels}"))
        train(learner, [1])
        return learner.trainer.breeder()._cost(Child()) / learner.trainer.factory.lookups(
            learner.trainer.forest
        )

    assert [cost(16), cost(32)] == pytest.approx([0.0004, 0.0008])


def test_a_new_wood_is_never_one_that_the_forest_has():
    learner = new_learner("mnk:6,k=4", FOREST.replace(", drop-wood, extend", ""))
    train(learner, [1])
    breeder, random = learner.trainer.breeder(), np.random.default_rng(1)
    others = Child().forest(tuple(Wood(wood.shape) for wood in breeder.parent))
    children = [breeder._mutant(random) for _ in range(30)]
    assert not any(breeder.factory.repeats(child.added[0].shape, others) for child in children)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            "kind: patterns, network: {channels: 12}",
            r"network: channels is '12'; it must be one of",
        ),
        (
            "kind: patterns, network: {channels: 0, hidden: 16}",
            "no effect with network.channels: 0",
        ),
        (
            "kind: patterns, network: {channels: 0}, samples: 5",
            "samples: it has no effect with network.channels: 0",
        ),
        ("kind: forest, leaves: fitted, network: {channels: 8}", "no effect with leaves: fitted"),
        ("kind: patterns, network: {channels: 8}, shapes: a1 m1", "must fit in 11x11"),
        (
            "kind: forest, leaves: boosted, network: {channels: 64}, max_cells: 10, "
            "placement: fixed, boosting: {max_woods: 1000}",
            "memory",
        ),
    ],
)
def test_a_network_that_cannot_work_is_refused_before_the_first_round(settings, message, tmp_path):
    with pytest.raises(kinrow.InputError, match=message):
        kinrow.run(write_job(job_text("gomoku", settings)), "out")
    assert not list(tmp_path.rglob("*.npz"))


def test_a_start_needs_a_network_with_the_same_layers():
    learner = new_learner("othello", PATTERNS)
    plain = new_learner("othello", "kind: patterns")
    train(learner, [1])
    with pytest.raises(kinrow.InputError, match="a patterns model"):
        learner.start_from(plain.model())
    with pytest.raises(kinrow.InputError, match="a shapenet model"):
        plain.start_from(learner.model())
    with pytest.raises(kinrow.InputError, match=r"set learner.network.hidden to \[16\]"):
        new_learner("othello", "kind: patterns, network: {channels: 8}").start_from(learner.model())
