"""The forest with boosted leaves: its children and their selection."""

import numpy as np
import pytest

import kinrow
from kinrow.config.document import parse
from kinrow.config.job import read_job
from kinrow.learners.forest.children import Child
from kinrow.training.fit_patterns import pattern_error
from kinrow.training.rounds import Round
from tests.learners.support import everything, job_text, new_learner, train

GAME = "mnk:6,k=4"
EVERY_MUTATION = "[replace, add, extend, move, drop, mirror, add-wood, copy-wood, drop-wood]"


def boosted(more="", boosting="", mutations=EVERY_MUTATION):
    return (
        f"kind: forest, leaves: boosted, woods: 2, cells: 3, max_cells: 5, mutations: {mutations}, "
        f"self_play: {{games: 100}}, boosting: {{samples: 200, child_games: 50, {boosting}}}, "
        f"fit: {{learning_rate: 1, batch_size: 16}}, {more}"
    )


def test_the_error_of_a_cross_is_that_of_its_whole_forest():
    learner = new_learner(GAME, boosted("population: 10, survivors: 9, selection: random"))
    train(learner, [1, 2])
    games, parent = learner.buffer.games, learner.trainer.forest
    breeder = learner.trainer.breeder()
    test = games.newest(50)
    children = breeder.breed(games.part(np.arange(150)), test, 19, 1)
    cross = breeder.crossed([children], np.random.default_rng(1))
    assert len(cross.child.added) > 1
    for judged in (cross, *children.survivors):
        model = learner.trainer.factory.model(judged.child.forest(parent))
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
    first, second, features = parent = learner.trainer.factory.varied_forest(
        2, np.random.default_rng(1)
    )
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
