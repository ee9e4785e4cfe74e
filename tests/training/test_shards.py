"""A fit in shards, concurrently with the next games, in a round that is cut for the job's cores."""

import numpy as np
import pytest

import kinrow
from kinrow.config.document import parse
from kinrow.config.job import read_job
from kinrow.learners.tuples import merged
from kinrow.models import files
from kinrow.players.names import model_player
from kinrow.training.rounds import Round, concurrently
from kinrow.training.shards import ParallelSettings, RoundSize, SparseUpdate
from kinrow.workers.pool import ProcessPool
from kinrow.workers.tasks import InlinePool, Task
from tests.learners.support import everything, job_text, new_learner, train

WIDENING = "parallel: {widening_rounds: 2}"
OVERLAPPING = "parallel: {widening_rounds: 2, overlap: on}"
FORMS = [
    ("othello", f"kind: patterns, shapes: a1 b1 c1, self_play: {{games: 10}}, {OVERLAPPING}"),
    ("go:5", f"kind: valuenet, games: 10, network: {{hidden: 4}}, {OVERLAPPING}"),
    (
        "mnk:5,k=4",
        f"kind: linenet, samples: 10, buffer_size: 15, {WIDENING}, "
        "self_play: {games: 10, player: depth=1}",
    ),
]


def wide_learner(game, settings, cores):
    text = job_text(game, settings).replace("{", f"{{cores: {cores}, ", 1)
    return read_job(parse(text, "test")).new_learner()


class NotingPool(InlinePool):
    def run(self, tasks):
        self.timings.append([task.func.__name__ for task in tasks])
        return super().run(tasks)


def test_steps_run_side_by_side_and_each_gets_its_own_results():
    def steps(*lists):
        results = []
        for numbers in lists:
            results += yield [Task(int, number) for number in numbers]
        return results

    both, asked, results = concurrently(steps([1, 2], [], [3]), steps([4])), [], None
    with pytest.raises(StopIteration) as end:
        while True:
            asked.append(results := [task() for task in both.send(results)])
    assert (asked, end.value.value) == ([[1, 2, 4], [], [3]], ([1, 2, 3], [4]))


def test_rounds_widen_geometrically_to_the_cores():
    settings = ParallelSettings(widening_rounds=5)
    sizes = [settings.size(64, number) for number in range(1, 8)]
    assert [round(size.cores) for size in sizes] == [2, 4, 8, 16, 32, 64, 64]
    assert (sizes[0], sizes[-1], settings.full_round(64)) == ((2, 1, 1), (64, 16, 64), 6)
    assert [settings.size(64, number).age for number in (1, 2, 3, 6, 7)] == [1, 2, 4, 32, 64]
    assert [settings.size(2, number).age for number in (1, 9)] == [1, 9]
    assert (settings.size(2, 1), settings.size(1, 1).scaled(10)) == ((2, 1, 1), 5)


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form[1][:14])
def test_a_wide_round_overlaps_its_fit_and_games_and_resumes_exactly_on_any_pool(form, tmp_path):
    learner, noting = wide_learner(*form, cores=32), NotingPool()
    reports = train(learner, [1, 2])
    files.save(tmp_path / "2.npz", learner.model(), {}, learner.state())
    reports += train(learner, [3, 4], noting)
    assert [report.games for report in reports] == [10, 40, 160, 160]
    assert [[name == "play" for name in names] for names in noting.timings] == [
        [False] * 8 + [True] * 16
    ] * 2

    resumed, saved = wide_learner(*form, cores=32), files.load(tmp_path / "2.npz", with_state=True)
    resumed.restore(saved.model, saved.state)
    with ProcessPool(3) as pool:
        assert train(resumed, [3, 4], pool) == reports[2:]
    assert everything(resumed) == everything(learner)


@pytest.mark.parametrize("kind", ["patterns", "valuenet"])
def test_more_cores_do_not_make_the_fit_lag_behind_the_games(kind):
    assert not wide_learner("ants", f"kind: {kind}", cores=16).overlap


def test_supervised_labels_and_fits_on_all_the_cores():
    settings = "kind: supervised, games: 16, labeller: perfect, network: {hidden: 4}"
    noting = NotingPool()
    assert train(wide_learner("tictactoe", settings, cores=8), [1], noting)[0].games == 64
    assert [len(names) for names in noting.timings] == [64, 2, 2]


def test_a_weight_takes_the_mean_change_of_the_shards_that_used_it():
    def fitted(games, shards=1):
        trainer = new_learner(*FORMS[0]).trainer
        steps = trainer.fit(games, Round(1, 1), RoundSize(shards=shards))
        with pytest.raises(StopIteration):
            steps.send([task() for task in next(steps)])
        return trainer.model().weights, trainer.state()["moments"] > 0

    (playing,) = next(new_learner(*FORMS[0]).play_round(Round(1, 1)))
    games = playing()
    weights, used = map(np.array, zip(*map(fitted, games.shards(3)), strict=True))
    assert set(used.sum(0).ravel()) == {0, 1, 2, 3}
    expected = (weights * used).sum(0) / np.maximum(used.sum(0), 1)
    np.testing.assert_allclose(fitted(games, 3)[0], expected, atol=1e-6)
    assert [len(shard) for shard in games.shards(3)] == [3, 3, 4]
    assert [len(shard) for shard in games.shards(50)] == [1] * 10


TUPLES = "kind: tuples, tuples: 12, cells: 5"


def test_one_shard_of_tuples_learns_as_no_shards_do():
    sharded = ", parallel: {sharded: on, cores_per_shard: 2}"
    one, none = (new_learner("connect4:4x4,k=3", f"{TUPLES}, games: 40{s}") for s in (sharded, ""))
    assert train(one, [1])[0].metrics == pytest.approx(train(none, [1])[0].metrics)
    np.testing.assert_allclose(one.state()["learnt"], none.state()["learnt"], atol=1e-6)


def test_tuples_add_their_changes_up_to_twice_the_mean():
    shards = [
        SparseUpdate(np.arange(n, dtype=np.int32), np.ones((3, n), np.float32)) for n in (1, 2, 3)
    ]
    after = merged(np.zeros((2, 2, 3), np.float32), shards).reshape(4, 3)
    np.testing.assert_allclose(after, [[2, 3, 3], [2, 2, 2], [1, 1, 1], [0, 0, 0]])


def test_many_shards_of_tuples_learn_a_small_game_and_resume_exactly_on_any_pool():
    form = (
        "connect4:4x4,k=3",
        f"{TUPLES}, games: 500, parallel: {{widening_rounds: 1, merge_games: 125}}",
    )
    learner, resumed = (wide_learner(*form, cores=16) for _ in range(2))
    train(learner, [1, 2, 3])
    resumed.restore(learner.model(), learner.state())
    with ProcessPool(3) as pool:
        assert train(resumed, [4], pool) == train(learner, [4])
    assert everything(resumed) == everything(learner)
    player = model_player(learner.model(), "depth=1,quiescence=off")
    result = kinrow.match(learner.game, player, "perfect", games=100, opening_plies=0, workers=1)
    assert result.as_first.wins >= 45
