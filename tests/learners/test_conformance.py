"""What must hold for every learner, in each of its main forms."""

from collections import namedtuple

import numpy as np
import pytest

import kinrow
from kinrow.config.job import learner_kinds
from kinrow.models import files
from kinrow.native.play import Records
from kinrow.players.names import model_player
from kinrow.training import self_play
from kinrow.workers.pool import ProcessPool
from tests.learners.support import everything, new_learner, train

FOREST = "kind: forest, population: 3, woods: 3, cells: 4, max_cells: 5, self_play: {games: 200}"
TREES = (
    "kind: forest, leaves: id3, mutations: replace, new_woods: scattered, fitness: tournament, "
    "population: 4, woods: 20, cells: 4, window: 5, trees: {seed_games: 600, buffer_size: 605}"
)
VALUES = "kind: valuenet, games: 300, optimiser: {learning_rate: 0.01}, descent: {batch_size: 64}"
ZERO = (
    "kind: alphazero, network: {channels: 16, blocks: 1}, reuse: 3, batch_size: 32, "
    "optimiser: {learning_rate: 0.01}, self_play: {games: 12, task_games: 4, "
)
FORMS = [
    ("connect4", ZERO.replace("12", "24") + "simulations: 6}"),
    ("mnk:5,k=4", ZERO + "simulations: 16, search: puct}"),
    ("go:4,komi=0.5", ZERO + "simulations: 6, komi_spread: 1}"),
    ("othello:6", ZERO.replace("12", "20") + "simulations: 8}"),
    (
        "ants",  # its own play needs more games than a test can afford
        "kind: alphazero, network: {channels: 16, blocks: 1}, reuse: 1, batch_size: 32, "
        "teacher: {rounds: 7, games: 10}, self_play: {games: 2, simulations: 2}",
    ),
    ("mnk:6,k=4", "kind: patterns, self_play: {games: 200}"),
    ("connect6:8", "kind: patterns, self_play: {games: 100}"),
    ("mnk:6x5,k=4", FOREST),
    ("connect4", FOREST.replace("woods: 3", "woods: 30") + ", placement: fixed"),
    ("mnk:6,k=4", FOREST + ", fitness: tournament, tournament: {form: all, games: 4}, mating: all"),
    ("mnk:6,k=4", TREES),
    (
        "mnk:6x5,k=4",
        FOREST + ", leaves: boosted, mutations: [add-wood, drop-wood, mirror], "
        "boosting: {samples: 400, child_games: 100}, fit: {learning_rate: 1.2}",
    ),
    (
        "mnk:6x5,k=4",
        FOREST + ", leaves: boosted, mutations: [add-wood, extend], network: {channels: 8}, "
        "boosting: {samples: 400, child_games: 100, max_woods: 4}, fit: {learning_rate: 1}",
    ),
    (
        "connect4",
        "kind: patterns, network: {channels: 8, hidden: 16}, shapes: [a1 b1 c1 d1, a1 b2 c3 d4], "
        "samples: 600, self_play: {games: 300}",
    ),
    ("othello", "kind: patterns, self_play: {games: 150, margin: 20}, fit: {learning_rate: 1}"),
    ("othello", FOREST.replace("woods: 3", "woods: 8") + ", placement: fixed, new_woods: snakes"),
    ("ants", "kind: patterns, self_play: {games: 100, margin: 4}"),
    ("connect4", "kind: qnet, games: 500, network: {hidden: 16}, optimiser: {learning_rate: 0.01}"),
    (
        "othello",
        "kind: qnet, games: 300, replicas: 2, opponent: random, optimiser: {learning_rate: 0.01}",
    ),
    (
        "connect4",
        "kind: qnet, games: 500, opponent: [self, random], optimiser: {learning_rate: 0.01}",
    ),
    ("go:5", "kind: valuenet, games: 150, test_games: 20, network: {features: on, hidden: 8}"),
    (
        "ants",
        "kind: valuenet, games: 100, network: {features: on, hidden: 8}, targets: {margin: 4}",
    ),
    ("go:5", VALUES + ", opponent: smart-random, targets: {form: outcome}"),
    (
        "connect4",
        VALUES + ", opponent: frozen, frozen: {rounds: 2}, targets: {form: td, step_size: 1}",
    ),
    (
        "mnk:6,k=4",
        "kind: linenet, buffer_size: 250, samples: 200, self_play: {games: 100, player: depth=1}",
    ),
    ("connect4", "kind: tuples, tuples: 20, cells: 4, games: 300"),
    ("connect6:6,k=4,gravity=on", "kind: tuples, tuples: 20, cells: 4, games: 300"),
    ("tictactoe", "kind: table, games: 2000"),
    ("tictactoe", "kind: table, games: 3000, tables: 2, update: add"),
    ("tictactoe", "kind: table, games: 2000, parallel: {sharded: on, merge_games: 500}"),
    ("connect4", "kind: neuroevolution, mutants: 16, games: 20, generations: 4"),
    ("tictactoe", "kind: neuroevolution, method: best, mutants: 8, mutation: {sigma: 0.3}"),
    (
        "tictactoe",
        "kind: supervised, labeller: perfect, games: 600, optimiser: {learning_rate: 0.02}",
    ),
    (
        "connect4",
        "kind: supervised, model: patterns, labeller: heuristic, games: 200, buffer_size: 500",
    ),
]


Straight = namedtuple("Straight", "form learner checkpoint reports after_three_rounds")


def test_every_learner_has_a_form_here():
    assert {settings.split(",")[0] for _, settings in FORMS} == {
        f"kind: {k}" for k in learner_kinds()
    }


@pytest.fixture(scope="module", params=FORMS, ids=" ".join)
def straight(request, tmp_path_factory):
    """Three rounds, with a checkpoint of the first. Both tests of a form carry on from them."""
    learner, checkpoint = new_learner(*request.param), tmp_path_factory.mktemp("form") / "1.npz"
    reports = train(learner, [1])
    files.save(checkpoint, learner.model(), {}, learner.state())
    reports += train(learner, [2, 3])
    return Straight(request.param, learner, checkpoint, reports, everything(learner))


@pytest.fixture(scope="module")
def pool():
    with ProcessPool(3) as pool:
        yield pool


def test_a_learner_resumes_exactly_on_any_pool(straight, pool):
    resumed, saved = new_learner(*straight.form), files.load(straight.checkpoint, with_state=True)
    resumed.restore(saved.model, saved.state)
    assert train(resumed, [2, 3], pool) == straight.reports[1:]
    pool.end_round()
    assert everything(resumed) == straight.after_three_rounds
    assert all(
        report.games > 0 and np.isfinite([*report.metrics.values()]).all()
        for report in straight.reports
    )

    heir = new_learner(*straight.form)
    heir.start_from(saved.model)
    assert train(heir, [1]) != straight.reports[:1]


def test_a_learner_learns(straight):
    learner, game = straight.learner, straight.learner.game
    train(learner, range(4, 9))
    untrained, model = "random", learner.model()
    by_policy = model.kind == "resnet"  # a ply of search would run it on every move
    player = model_player(model, "sims=1" if by_policy else "depth=1,quiescence=off")
    if model.searches:  # a search sees a win in one by itself
        zeros = {name: 0 * array for name, array in model.arrays().items()}
        blank = type(model).restore(model.game, model.header(), zeros)
        options = "sims=1" if by_policy else "depth=1,quiescence=off,search=alphabeta"
        untrained = model_player(blank, options)
    games = 150 if by_policy else 400
    assert kinrow.match(game, player, untrained, games=games, workers=1).interval[0] > 0.6


def test_the_buffer_keeps_the_window_around_each_last_move_and_is_bounded():
    learner = new_learner("mnk:6,k=4", TREES)
    train(learner, [1])
    assert len(learner.state()["results"]) == 605
    moves = [learner.game.read_move(move) for move in ["b1", "b2", "c1", "c2", "d1", "f6", "a1"]]
    game = Records(
        np.array([0]),
        np.array([7], np.int32),
        None,
        np.array(moves, np.int32),
        seeds=np.zeros(1, np.uint64),
    )
    learner.after_tournament(game)
    assert learner.state()["results"][-1] == 0
    assert learner.state()["windows"][-1].tolist() == [
        [0, 0, 0, 0, 0],
        [0, 0, 0, 0, 0],
        [0, 0, 1, 1, 1],
        [0, 0, 0, 2, 2],
        [0, 0, 0, 0, 0],
    ]


def test_selection_keeps_the_fittest_unless_it_is_random():
    def champion_is_below_the_mean(selection):
        learner = new_learner("mnk:6,k=4", f"{TREES}, selection: {selection}")
        metrics = (train(learner, [number])[0].metrics for number in range(1, 25))
        return any(each["fitness"] < each["mean_fitness"] for each in metrics)

    assert not champion_is_below_the_mean("best")
    assert champion_is_below_the_mean("random")


def test_a_q_learners_opponents_take_turns_across_rounds(monkeypatch):
    met, play_batch = [], self_play.play_batch

    def noting(player, opponent, *rest, **options):
        met.append(opponent.name)
        return play_batch(player, opponent, *rest, **options)

    monkeypatch.setattr(self_play, "play_batch", noting)
    settings = "kind: qnet, games: 3, batch_size: 2, opponent: [self, random, max-flips]"
    train(new_learner("othello", settings), [1, 2, 3])
    assert met == ["qnet", "random", "max-flips"] * 2
    with pytest.raises(kinrow.InputError, match="list at least one"):
        new_learner("othello", "kind: qnet, opponent: []")
