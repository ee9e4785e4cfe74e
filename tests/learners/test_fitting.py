import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.arena.games import play_batch
from kinrow.core.play import Batch, Records, Transcripts
from kinrow.learners.fitting import Design
from kinrow.learners.lessons import Course
from kinrow.learners.selfplay import play_course, td_targets
from kinrow.players.names import model_player
from tests.reference.mnk import Mnk
from tests.strategies import mnk_games, random_patterns, seeds


def lessons_and_model(reference, seed, fixed):
    model = random_patterns(kinrow.game(reference.name), seed, fixed)
    player = model_player(model, "depth=1")
    records = play_batch(player, player, Batch(seed, 0, 3, paired=False), keep_moves=True)
    targets = np.ones(len(records.moves))
    targets[np.cumsum(records.plies) - 1] = np.nan
    return model, records, Course(model.game, records.transcripts, targets, 3).lessons[0]


@settings(max_examples=40)
@given(mnk_games(sides=(3, 7)), seeds, st.booleans())
@example(Mnk(13, 13, 9), 1, False)  # games long enough to be replayed in several stretches
@example(Mnk(7, 6, 4, gravity=True), 1, True)  # with playable cells
def test_numpy_sums_what_the_search_sums(reference, seed, fixed):
    model, records, lessons = lessons_and_model(reference, seed, fixed)
    design, searcher, expected = Design(model.geometry), model_player(model, "").searcher, []
    for moves in np.split(records.moves, np.cumsum(records.plies)[:-1]):
        position = model.game.start().position
        for move in moves[:-1]:
            position.play(move)
            expected.append(searcher.evaluate(position) / model.scale)
    sums = design.sums(model.weights.take(design.load(lessons)))
    assert sorted(sums) == pytest.approx(sorted(expected), abs=1e-4)


@settings(max_examples=40)
@given(mnk_games(sides=(3, 7)), seeds, st.booleans())
def test_the_gradient_is_the_numerical_one(reference, seed, fixed):
    model, _, lessons = lessons_and_model(reference, seed, fixed)
    design, chance = Design(model.geometry), np.random.default_rng(seed)
    used, errors = design.load(lessons), chance.normal(size=len(lessons.targets))
    gradient = design.gradient(errors)
    for place in chance.integers(len(used), size=10):
        nudged = design.sums((used == used[place]).astype(np.float32))  # sums are linear
        assert gradient[place] == pytest.approx(errors @ nudged, abs=1e-2)


def one_game(from_search):
    nothing = np.empty(0)
    return Records(np.array([1]), np.array([4]), nothing, nothing, nothing, np.array(from_search))


def test_lambda_returns_by_hand():
    values, to_move = np.array([0.0, 0.2, -0.4, 0.8]), np.array([1, 0, 1, 0])
    targets = td_targets(one_game([1, 1, 1, 1]), values, to_move, 0.5, np.array([-1.0]))
    assert targets == pytest.approx([0.425, -0.65, 0.9, np.nan], nan_ok=True)
    targets = td_targets(one_game([1, 1, 0, 1]), values, to_move, 0.5, np.array([-1.0]))
    assert targets == pytest.approx([0.2, np.nan, 0.9, np.nan], nan_ok=True)


def test_a_course_is_cut_into_lessons_seen_by_the_side_to_move():
    game, nan = kinrow.game("tictactoe"), np.nan
    plies, moves = np.array([2, 1, 1, 1, 1], np.int32), np.array([4, 0, 1, 2, 3, 8], np.int32)
    first, last = Course(
        game,
        Transcripts(plies, np.zeros(5, np.uint64), moves),
        np.array([0.1, 0.2, 0.3, nan, nan, 0.6]),
        2,
    ).lessons
    assert (first.games.tolist(), sorted(first.targets)) == ([0, 0, 1], [0.1, 0.2, 0.3])
    assert first.boards[first.targets == 0.2][0].tolist() == [2, 0, 0, 0, 1, 0, 0, 0, 0]
    assert last.boards.tolist() == [[0, 0, 0, 0, 0, 0, 0, 0, 2]]


def test_against_an_opponent_only_own_moves_get_targets():
    """With lambda 1 and no random moves of its own, each is the game's result."""
    game = kinrow.game("othello")
    player, opponent = (
        model_player(random_patterns(game, 1), "depth=1"),
        kinrow.player("random", game),
    )
    batch = Batch(1, 3, 4, paired=False)
    course = play_course(player, batch, 1, 0, opponent)
    winners = play_batch(player, opponent, batch).winners
    each_game = np.split(course.targets, np.cumsum(course.games.plies)[:-1])
    for number, (targets, winner) in enumerate(zip(each_game, winners, strict=True), 3):
        seat = number % 2  # a pass is a ply, so the sides alternate
        assert np.isnan(targets[1 - seat :: 2]).all()
        assert set(targets[seat:40:2]) == {{seat: -1, 1 - seat: 1}.get(winner, 0)}
