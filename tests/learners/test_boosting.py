"""The forest with boosted leaves: its passes, its children and their selection."""

import numpy as np
import pytest

import kinrow
from kinrow.common.errors import KinrowError
from kinrow.config.document import parse
from kinrow.config.job import read_job
from kinrow.learners.forest.children import Breeder, Child
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.gradient import DensePass, SparsePass
from kinrow.models.patterns.shapes import Geometry
from kinrow.native.patterns import Boards, Tracer
from kinrow.native.play import Batch, play_games
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_patterns import pattern_error, pattern_sums
from kinrow.training.rounds import Round
from tests.learners.support import everything, job_text, new_learner, train

SHAPES = (((0, 0), (1, 0), (2, 0)), ((0, 0), (1, 1), (1, 0), (2, 1)))
GAME = "mnk:6,k=4"
EVERY_MUTATION = "[replace, add, extend, move, drop, mirror, add-wood, copy-wood, drop-wood]"


def boosted(more="", boosting="", mutations=EVERY_MUTATION):
    return (
        f"kind: forest, leaves: boosted, woods: 2, cells: 3, max_cells: 5, mutations: {mutations}, "
        f"self_play: {{games: 100}}, boosting: {{samples: 200, child_games: 50, {boosting}}}, "
        f"fit: {{learning_rate: 1, batch_size: 16}}, {more}"
    )


def random_games(game, chance):
    player = kinrow.player("random", game).strategy
    games = play_games(game.rules, (player, player), Batch(1, 0, 5), keep_moves=True).transcripts
    targets = chance.uniform(-1, 1, len(games.moves)).astype(np.float32)
    targets[np.cumsum(games.plies) - 1] = np.nan
    return LabelledGames(game, games, targets).masked(chance.random(len(targets)) < 0.7)


@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize("name", ["gomoku:9", "connect4", "connect6:8", "othello", "go:5", "ants"])
def test_the_pass_in_c_agrees_with_the_one_in_numpy(name, fixed):
    game, chance = kinrow.game(name), np.random.default_rng(1)
    geometry, dataset = Geometry(game, SHAPES, fixed, features=True), random_games(game, chance)
    forward, stated = DensePass(geometry), SparsePass(geometry)
    packed = forward.pack(chance.normal(0, 0.02, (game.rules.phases, geometry.weight_count)))
    model = PatternModel(geometry, forward.unpack(packed))
    (batch,), (chains,) = (dataset.pattern_batches(each, 5) for each in (DensePass, SparsePass))

    errors = batch.targets - np.tanh(pattern_sums(DensePass, model, [batch])[0])
    assert np.mean(errors**2) == pytest.approx(pattern_error(model, dataset, 5), rel=1e-4)
    (sums,) = stated.sums(stated.pack(model.weights), [chains])
    used, gradient = stated.gradient(chains, chains.targets - np.tanh(sums))
    expected = np.zeros(model.weights.size)
    expected[used] = gradient
    found = forward.unpack(forward.gradient(batch, errors)[1])
    assert np.allclose(found, stated.unpack(expected), atol=1e-4 * np.abs(expected).max())


@pytest.mark.parametrize(
    ("content", "column", "width"), [(3, 0, 8), (-1, 0, 8), (1, 8, 8), (1, 0, 4)]
)
def test_the_pass_refuses_what_would_read_outside_its_table(content, column, width):
    layout = Geometry(kinrow.game(GAME), SHAPES, False).layout()
    boards = Boards(np.full((1, 36), content, np.int8), np.zeros(1, np.int32), np.int8([column]))
    with pytest.raises(KinrowError):
        Tracer(layout).sums(boards, np.zeros((layout.entry_count, width), np.float32))
    with pytest.raises(KinrowError):
        Tracer(layout).gradient(boards, np.ones(1, np.float32), width)


def test_the_error_of_a_cross_is_that_of_its_whole_forest():
    learner = new_learner(GAME, boosted("population: 10, survivors: 9, selection: random"))
    train(learner, [1, 2])
    games, parent = learner.buffer.games, learner._champion
    breeder = Breeder(learner._factory, learner.settings, parent)
    test = games.newest(50)
    children = breeder.breed(games.part(np.arange(150)), test, 19, 1)
    cross = breeder.crossed([children], np.random.default_rng(1))
    assert len(cross.child.added) > 1
    for judged in (cross, *children.survivors):
        model = learner._factory.model(judged.child.forest(parent))
        relative = pattern_error(model, test, 50) / np.nanmean(test.targets**2)
        assert judged.error == pytest.approx(relative, rel=1e-4)


def test_children_are_judged_on_games_that_nothing_has_learnt_from():
    learner, learnt, judged = new_learner("gomoku:9", boosted("population: 3")), set(), []

    def keys(dataset):
        return {tuple(moves) for _, moves in dataset.games.each()} if dataset else set()

    for number in (1, 2, 3):
        steps, results = learner.play_round(Round(1, number)), None
        with pytest.raises(StopIteration):
            while tasks := steps.send(results):
                given = {t.func.__name__: t.args for t in tasks}
                if "breed" in given:
                    _, children_learn, test, *_ = given["breed"]
                    assert not keys(test) & (learnt | keys(children_learn))
                    learnt |= keys(given["_fit_shard"][2])
                    judged.append(len(test))
                results = [task() for task in tasks]
    assert judged == [50, 50, 100]


def woods_by_round(settings, model=None):
    learner = new_learner(GAME, settings)
    if model:
        learner.start_from(model)
    return [report.metrics["woods"] for report in train(learner, range(1, 6))], learner.model()


def test_woods_are_added_up_to_the_limit_and_dropped_when_they_cost_too_much():
    mutations = "[add-wood, drop-wood]"
    counts, model = woods_by_round(boosted("", "max_woods: 4, lookup_cost: 0", mutations))
    assert (counts[0], max(counts)) == (2, 4)
    assert woods_by_round(boosted("", "lookup_cost: 1", mutations), model)[0][-1] < counts[-1]
    with pytest.raises(kinrow.InputError, match=r"raise learner\.boosting\.max_woods"):
        woods_by_round(boosted("", "max_woods: 2"), model)


def test_without_mutation_the_first_woods_stay():
    _, model = woods_by_round(boosted("child_mutation: 0"))
    assert sorted(
        len({x for x, _ in s}) * len({y for _, y in s}) for s in model.geometry.shapes
    ) == [3, 9]


def test_a_child_keeps_the_features_last():
    learner = new_learner(GAME, boosted())
    first, second, features = parent = learner._factory.varied_forest(2, np.random.default_rng(1))
    assert Child((0,), (first,)).forest(parent) == (second, first, features)


def test_a_wide_round_is_one_list_of_tasks_and_resumes_exactly():
    def wide():
        text = job_text(GAME, boosted("population: 3, parallel: {widening_rounds: 0}"))
        return read_job(parse("{cores: 8, " + text[1:], "test")).new_learner()

    learner, resumed = wide(), wide()
    train(learner, [1])
    resumed.restore(learner.model(), learner.state())
    train(learner, [2])
    steps = resumed.play_round(this := Round(1, 2))
    tasks = next(steps)
    names = [task.func.__name__ for task in tasks]
    assert names[:7] == ["_fit_shard"] * 2 + ["breed"] * 4 + ["play"]
    with pytest.raises(StopIteration):
        steps.send([task() for task in tasks])
    assert this.games == 400
    assert everything(resumed) == everything(learner)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("kind: forest, mutations: add-wood", "for add-wood it needs leaves: boosted"),
        (boosted("", "buffer_size: 100"), "it must be above 100, or no games are left"),
        (boosted("", "max_woods: 1"), "it must be from the first forest's 2 woods"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, message):
    with pytest.raises(kinrow.InputError, match=message):
        new_learner(GAME, settings)


def test_a_fit_draws_only_on_the_window_of_newest_games():
    learner = new_learner(GAME, boosted(boosting="buffer_growth: 0"))
    train(learner, [1, 2, 3, 4])
    sample = next(learner.play_round(Round(1, 5)))[0].args[2]
    stored = learner.state()["seeds"].tolist()
    places = [stored.index(seed) for seed in sample.games.seeds.tolist()]
    assert (len(stored), len(places)) == (400, 200)
    assert 200 <= min(places) < 250
