"""Searches deepen and phases split as a run goes on."""

import numpy as np
import pytest

import kinrow
from kinrow.arena.games import play_batch
from kinrow.learners.forest.trees import FinalWindows
from kinrow.learners.valuenet import Targets
from kinrow.models import files
from kinrow.models.patterns import PatternModel
from kinrow.native.play import Batch
from kinrow.native.search import SearchSettings
from kinrow.players.names import model_player
from kinrow.training.dataset import LabelledGames
from kinrow.training.fit_patterns import pattern_error
from kinrow.training.growth import growth_steps, ramped, recent_games
from kinrow.training.replay_settings import ReplaySettings
from kinrow.training.rounds import Round
from kinrow.training.shards import RoundSize
from tests.learners.support import everything, new_learner, train

SPLITTING = "kind: patterns, shapes: a1 b1 c1, split_after: 1, self_play: {games: 10}"


def test_a_step_comes_each_time_that_the_rounds_double():
    assert [growth_steps(3, number) for number in (1, 3, 4, 6, 7, 12, 13)] == [0, 0, 1, 1, 2, 2, 3]
    assert growth_steps(0, 10**6) == 0


@pytest.mark.parametrize(
    ("player", "limit", "values"),
    [("depth=2", "depth", [2, 3, 4, 6]), ("nodes=50", "nodes", [50, 100, 200, 800])],
)
def test_self_play_deepens_and_plays_fewer_games(player, limit, values):
    section = f"games: 100, player: {player}, deepening: {{after: 2, games: 0.5}}"
    learner = new_learner("othello", f"kind: patterns, shapes: a1, self_play: {{{section}}}")
    in_round = learner.settings.self_play.in_round
    plays, batches = zip(
        *(in_round(learner.model(), None, Round(1, n), RoundSize(age=n)) for n in (2, 3, 5, 17)),
        strict=True,
    )
    assert [getattr(play.player.settings, limit) for play in plays] == values
    assert [batch.count for batch in batches] == [100, 50, 25, 10]


def test_a_run_resumes_exactly_across_a_split(tmp_path):
    learner, resumed = (new_learner("othello", SPLITTING) for _ in range(2))
    train(learner, [1, 2])
    files.save(tmp_path / "2.npz", learner.model(), {}, learner.state())
    saved = files.load(tmp_path / "2.npz", with_state=True)
    resumed.restore(saved.model, saved.state)
    assert train(resumed, [3]) == train(learner, [3])
    assert everything(resumed) == everything(learner)
    assert (len(saved.model.weights), len(learner.model().weights)) == (12, 18)


def test_a_split_changes_no_evaluation_until_it_is_learnt():
    learner = new_learner("othello", SPLITTING)
    train(learner, [1])
    weights = learner.model().weights
    learner.trainer.split_phases(99)
    np.testing.assert_allclose(learner.model().weights, weights.repeat(10, 0))


@pytest.mark.parametrize("name", ["othello", "othello:6"])
@pytest.mark.parametrize("parts", [1, 3, 10])
def test_the_search_and_the_fit_use_the_same_split_phase(name, parts):
    blank = new_learner(name, SPLITTING).model()
    chance, game = np.random.default_rng(parts), blank.game
    weights = np.zeros((6 * parts, blank.geometry.weight_count), np.float32)
    weights[:] = chance.permutation(6 * parts)[:, None] / PatternModel.scale * 2
    model = PatternModel(blank.geometry, weights)
    player, mover = model_player(model, ""), kinrow.player("random", game)
    games = play_batch(mover, mover, Batch(1, 0, 1), keep_moves=True).transcripts
    position, scores = game.start().position, []
    for move in games.moves[:-1]:
        position.play(move)
        scores.append(player.searcher.evaluate(position))
    targets = np.append(np.tanh(np.array(scores) / model.scale), np.nan).astype(np.float32)
    assert pattern_error(model, LabelledGames(game, games, targets), 1) < 1e-10


def test_a_game_without_finer_phases_refuses_a_model_that_has_them():
    model = new_learner("tictactoe", "kind: patterns").model()
    with pytest.raises(kinrow.InputError, match="weights"):
        model.restore(model.game, model.header(), {"weights": model.weights.repeat(2, 0)})


def test_the_trace_shortens_as_the_rounds_double():
    ages, expected = (1, 10, 11, 20, 21), pytest.approx([0.5, 0.5, 0.4, 0.4, 0.32])
    section = {"trace_decay": 0.5, "shorten_after": 10}
    assert [Targets(**section).rule(age).keywords["decay"] for age in ages] == expected
    learner = new_learner("othello", f"kind: patterns, shapes: a1, self_play: {section}")
    plays = (
        learner.settings.self_play.in_round(learner.model(), None, Round(1, n), RoundSize(age=n))
        for n in ages
    )
    assert [play.targets.keywords["decay"] for play, _ in plays] == expected


def test_a_fit_takes_each_of_the_newest_games_and_draws_the_rest_from_the_window():
    played = play_batch(
        *[kinrow.player("random", "tictactoe")] * 2, Batch(1, 0, 900), keep_moves=True
    )
    numbered = played.transcripts._replace(seeds=np.arange(900, dtype=np.uint64))
    games = LabelledGames(kinrow.game("tictactoe"), numbered, np.zeros(len(numbered.moves)))
    settings, this = (
        ReplaySettings(samples=150, buffer_growth=0, self_play={"games": 100}),
        Round(1, 9),
    )
    this.take_games(100)
    taken = settings.sample(games, this, RoundSize(age=9)).games.seeds.tolist()
    assert len(taken) == 150
    assert set(range(800, 900)) < set(taken) < set(range(700, 900))


def test_a_wide_run_learns_from_as_many_games_as_a_two_core_run_of_its_age():
    def window(round_games, cores):
        games = FinalWindows(np.zeros((9000, 1, 1)), np.zeros(9000))
        return len(recent_games(games, round_games, RoundSize(cores, age=64), 0.5))

    assert window(100, 2) == window(400, 8) == 1600
    assert window(3200, 64) == 2 * 3200


def test_a_ramp_gives_a_search_of_nodes_its_whole_size_in_three_steps():
    def nodes(full, ages):
        return [ramped(SearchSettings("full", nodes=full), 4, age).nodes for age in ages]

    assert nodes(800, [1, 4, 5, 9, 16, 17, 999]) == [100, 100, 200, 400, 400, 800, 800]
    assert (nodes(200, [1, 9]), nodes(20, [1]), nodes(0, [1])) == ([50, 100], [20], [0])
