"""The `alphazero` learner's self-play, examples and refusals."""

import numpy as np
import pytest

import kinrow
from kinrow.learners.alphazero.experience import Experience, History
from kinrow.learners.alphazero.fit import minibatches
from kinrow.learners.alphazero.games import self_play, value_targets
from kinrow.learners.alphazero.settings import AlphaZeroSettings
from kinrow.models.files import load_model
from kinrow.models.resnet import ResnetModel
from kinrow.native.play import Batch, Transcripts
from kinrow.native.resnet import SIDE_INPUT, encode, examples
from kinrow.native.self_play import Searches
from tests.learners.support import everything, job_text, new_learner, train
from tests.learners.test_resnet import random_model

TINY = "kind: alphazero, network: {channels: 16, blocks: 1}, batch_size: 32"
FIRST_FEATURE = 6  # of Go: after the two fixed inputs and its observation's four


def played(model, games=4, first=0, opening=2, **play):
    settings = AlphaZeroSettings(self_play={"simulations": 6} | play)
    return self_play(model, settings, Batch(5, first, games, 0, opening, paired=False))[0]


def uniform_model(name):
    model = random_model(name, features=False)
    return ResnetModel(model.game, model.spec, 0 * model.weights)


def positions_of(experience):
    wanted = iter(experience.wanted())
    for seed, moves in experience.transcripts.each():
        position = experience.game.rules.start(seed)
        for move in moves:
            if next(wanted):
                yield position.copy()
            position.play(move)


@pytest.mark.parametrize("search", ["gumbel", "puct"])
def test_a_game_does_not_depend_on_those_played_beside_it(search):
    model = random_model("go:3")
    together = played(model, 10, search=search, epsilon=0.1, full_share=0.5)
    apart = [played(model, 5, n, search=search, epsilon=0.1, full_share=0.5) for n in (0, 5)]
    for name, array in Experience.join(apart).arrays().items():
        assert np.array_equal(array, together.arrays()[name]), name
    assert 0.3 < together.example_count / len(together.columns.moves) < 0.6


@pytest.mark.parametrize("search", ["gumbel", "puct"])
def test_the_policy_target_takes_a_win_in_one_with_the_rules_alone(search):
    options = {"search": search, "simulations": 40, "candidates": 9}
    games, wins = played(uniform_model("tictactoe"), 30, opening=5, **options), 0
    targets = zip(games.columns.policies, games.columns.values, strict=True)
    for position, (policy, value) in zip(positions_of(games), targets, strict=True):
        assert set(np.flatnonzero(policy)) <= set(position.moves())
        mover, after = position.view().to_move, [position.copy() for _ in position.moves()]
        for each, move in zip(after, position.moves(), strict=True):
            each.play(move)
        if any(each.view().winner == mover for each in after):
            wins += 1
            assert value == 1
            assert np.sum((policy / 255) ** 2) == pytest.approx(1, abs=0.02)
    assert wins > 5


def test_gumbel_draws_its_move_from_the_policy_when_values_say_nothing():
    model = uniform_model("connect4")
    parts = model.layout.parts(model.weights)
    parts["stem"][3, 0, 0] = 1  # 1 wherever the cell to the left is on the board
    parts["stem"][5, 0, 0] = 1
    parts["head"][0, 1] = np.log(3) / 6  # so an inner column is 3 times as likely as an edge
    games = played(model, 200, opening=0, simulations=2, temperature=1)
    starts = np.cumsum(games.columns.plies) - games.columns.plies
    assert (games.columns.policies[0] / 255) ** 2 == pytest.approx(
        np.array([1, 3, 3, 3, 3, 3, 1]) / 17, abs=0.005
    )
    assert np.isin(games.columns.moves[starts], [0, 6]).mean() == pytest.approx(2 / 17, abs=0.06)


def test_a_decided_game_gives_fewer_examples():
    model = uniform_model("connect4")
    parts = model.layout.parts(model.weights)
    parts["stem"][4, 4, 0] = parts["head"][0, -1] = parts["hidden"][-1, 0] = 1
    parts["outputs"][0, :2], parts["outputs_bias"][:2] = 8, -4  # the first player is sure to win
    games = played(model, opening=0, simulations=2, fast_simulations=2, decided_share=0)
    assert games.columns.example_plies[:4].tolist() == [0, 1, 2, 3]
    assert games.example_count < 0.6 * len(games.columns.moves)


def test_a_random_move_cuts_the_trace_of_values():
    games = Transcripts(np.array([4]), np.zeros(1), np.zeros(4))
    followed = np.array([True, False, True, True])
    searches = Searches(games, np.array([0.2, 0.4, 0.6, -0.8]), None, followed, None)
    targets = value_targets(searches, np.array([1, -1, 1, -1]), np.array([1.0]), 0.5)
    assert targets == pytest.approx([0.2, 0.4, 0.75, -0.9])


def test_a_sample_keeps_each_example_with_its_position_under_every_symmetry():
    model, random = random_model("go:4"), np.random.default_rng(0)
    games = played(model, komi_spread=3)
    sample, game = games.take(np.sort(random.permutation(games.example_count)[:20])), model.game
    cells, actions = game.rules.images()

    def images(experience):
        for position, policy in zip(
            positions_of(experience), experience.columns.policies, strict=True
        ):
            inputs = np.delete(encode(position, True), SIDE_INPUT, axis=1)
            for cell_images, action_images in zip(cells, actions, strict=True):
                moved = inputs[np.argsort(cell_images)], policy[np.argsort(action_images)] > 0
                yield b"".join(array.tobytes() for array in moved)

    assert sample.example_count == 20 and set(images(sample)) <= set(images(games))
    batch = next(minibatches(model.layout, sample, 40, 1, random))
    known = set(images(sample))
    for inputs, policy, legal in zip(batch.inputs, batch.policies, batch.legal, strict=True):
        board = np.delete(inputs, SIDE_INPUT, axis=1).astype(np.int8)
        assert board.tobytes() + (policy > 0).tobytes() in known
        assert legal[policy > 0].all()
    assert set(np.abs(batch.inputs[:, :, SIDE_INPUT]).flat) == {abs(games.columns.leads[0])}


def test_the_history_deals_different_examples_of_its_newest_games_to_the_shards():
    model = random_model("tictactoe")
    parts = [played(model, 10, first) for first in (0, 10, 20)]
    whole = Experience.join(parts)
    whole.columns.values[:] = np.arange(whole.example_count)  # so that each can be recognised
    cuts = np.cumsum([part.example_count for part in parts])[:-1]
    history = History(tuple(map(whole.take, np.split(np.arange(whole.example_count), cuts))))
    history, first = history.newest(15), whole.example_count - whole.newest(15).example_count
    assert len(history) == 15 and len(history.parts) == 2
    assert np.array_equal(history.arrays()["moves"], whole.newest(15).columns.moves)
    for size, expected in ((16, 32), (1000, whole.example_count - first)):
        samples = history.samples(2, size, np.random.default_rng(0))
        rows = np.concatenate([sample.columns.values for sample in samples]).astype(int)
        assert len(samples) == 2 and len(set(rows)) == len(rows) == expected and min(rows) >= first
        for sample in samples:
            same = whole.take(sample.columns.values.astype(int))
            assert all(map(np.array_equal, sample.columns, same.columns))


def test_owners_add_up_to_the_final_area():
    games = played(random_model("go:4"), 6)
    rows = examples(games.game.rules, True, games.transcripts, games.wanted())
    leads = rows.owners.sum(1) * rows.inputs[:, 0, SIDE_INPUT] - games.game.komi
    assert np.array_equal(leads, np.repeat(games.columns.margins, games.columns.example_counts))


def go_feature(moves, number):
    game = kinrow.game("go:9")
    inputs = encode(game.after(moves).position, True)
    return {game.write_move(cell) for cell in np.flatnonzero(inputs[:, FIRST_FEATURE + number])}


def test_go_shows_liberties_ladders_and_the_ko():
    chase = "c4 d4 d3 pass e3 pass e4 {}"  # White's d4 has only d5
    assert go_feature(chase.format(""), 0) == {"d4"}
    ladder = "c4 d4 d5 pass e5 {}"  # Black's d3 or e4 gives an atari
    assert go_feature(ladder.format("pass"), 1) == {"d4"}
    assert go_feature(ladder.format("pass"), 3) == {"d4"}
    assert go_feature(ladder.format("pass"), 4) == {"d3"}
    assert go_feature(ladder.format("g3"), 3) == set()  # a ladder breaker
    assert go_feature("b1 c1 a2 d2 b3 c3 pass b2 c2", 5) == {"b2", "a1"}


def test_k_in_a_row_shows_each_sides_winning_cells():
    inputs = encode(kinrow.game("connect4").after("2 2 3 3 4").position, True)[:, 5:]
    assert not inputs[:, 0].any() and np.flatnonzero(inputs[:, 4]).tolist() == [0, 4]
    assert np.flatnonzero(inputs[:, 8]).tolist() == [0, 4, 5, 6, 10, 15, 16]


def test_without_features_it_sees_the_board_alone():
    state = kinrow.game("go:5").after("a1 a2")
    inputs = encode(state.position, False)
    assert np.array_equal(inputs[:, 2:6].T, state.observation().reshape(4, -1))
    assert inputs.shape == (25, 8) and not inputs[:, 6:].any()


@pytest.mark.parametrize(
    ("name", "change"),
    [("example_plies", 99), ("example_plies", 2), ("example_counts", 99), ("moves", 99)],
)
def test_a_damaged_buffer_is_refused(name, change):
    games = played(random_model("tictactoe"), opening=0)
    arrays = {key: array.copy() for key, array in games.arrays().items()}
    arrays[name][0] = change
    with pytest.raises(kinrow.InputError, match="its replay buffer"):
        games.restored(arrays)


def test_it_learns_a_teachers_moves_and_then_plays_itself():
    teacher = "teacher: {rounds: 2, games: 30, player: 'perfect:epsilon=0.2'}"
    learner = new_learner("tictactoe", f"{TINY}, {teacher}, self_play: {{games: 5}}")
    reports = train(learner, [1, 2])
    games = Experience.empty(learner.game).restored(learner.state())
    moves = games.columns.moves[games.wanted() == 1]
    assert np.array_equal(games.columns.policies, 255 * np.eye(9)[moves])
    assert 0.5 < games.example_count / len(games.columns.moves) < 0.8  # not the random moves
    assert reports[1].metrics["policy_loss"] < reports[0].metrics["policy_loss"]
    reports += train(learner, [3])
    assert [(r.games, r.metrics["evaluations"] > 0) for r in reports] == [(30, 0), (30, 0), (5, 1)]


@pytest.mark.parametrize("name", ["ants", "connect6:6", "renju", "othello", "go:7,handicap=2"])
def test_self_play_resumes_exactly_in_other_games(name):
    settings = f"{TINY}, reuse: 0.1, self_play: {{games: 1, simulations: 2}}"
    straight, resumed = new_learner(name, settings), new_learner(name, settings)
    train(straight, [1])
    resumed.restore(straight.model(), straight.state())
    assert train(resumed, [2]) == train(straight, [2])
    assert everything(resumed) == everything(straight)


def run_job(tmp_path, settings, rounds=1):
    (job := tmp_path / "job.yaml").write_text(job_text("tictactoe", settings, f"rounds: {rounds}"))
    unscored = {"evaluate.against": [], "evaluate.elo.games": 0}
    return kinrow.run(job, out=tmp_path / "run", settings=unscored, workers=1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("network: {channels: 24}", "multiple of 16"),
        ("network: {channels: 512, blocks: 64}, batch_size: 65536", "GB of memory"),
        ("buffer_size: 10000000, self_play: {games: 10000000}, reuse: 1000", "GB of memory"),
        ("self_play: {noise: 0.5}", "no effect with self_play.search: gumbel"),
        ("self_play: {komi_spread: 1}", "which has no komi"),
        ("teacher: {rounds: 1, player: random}", "it must search"),
    ],
)
def test_what_cannot_work_is_refused_before_round_1(tmp_path, settings, message):
    with pytest.raises(kinrow.InputError, match=message):
        run_job(tmp_path, f"kind: alphazero, {settings}")
    assert not list(tmp_path.glob("run/**/*.npz"))


def test_a_run_that_diverges_names_the_cause_and_keeps_its_last_model(tmp_path):
    optimiser = "optimiser: {learning_rate: 30, weight_decay: 1, decay_rounds: 1000000}"
    with pytest.raises(kinrow.KinrowError, match=r"diverged.*learning_rate"):
        run_job(tmp_path, f"{TINY}, {optimiser}, self_play: {{games: 4, simulations: 2}}", 30)
    assert np.abs(load_model(tmp_path / "run").weights).max() < 1e6
