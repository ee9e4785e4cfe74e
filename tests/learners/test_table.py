from itertools import zip_longest

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kinrow
from kinrow.learners.table import TableDecision, update_tables
from kinrow.models.table import keying
from kinrow.native.table import Table, TableRule, train_tables
from kinrow.players.names import model_player
from tests.learners.support import new_learner, train
from tests.strategies import mnk_games, seeds
from tests.support import metrics, write_job


def job(game, settings, rounds=1):
    return write_job(
        f"{{game: '{game}', learner: {{kind: table, {settings}}}, budget: {{rounds: {rounds}}}, "
        "evaluate: {against: [random], games: 10}}"
    )


class SplitMix:
    """The core's random numbers, so that the same games can be played here."""

    def __init__(self, seed, stream):
        self.state = self.mixed(self.mixed(seed + 1) + stream)

    @staticmethod
    def mixed(x):
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            x = (x % 2**64 ^ x % 2**64 >> shift) * factor % 2**64
        return x ^ x >> 31

    def bits(self):
        self.state += 0x9E3779B97F4A7C15
        return self.mixed(self.state)

    def happens(self, probability):
        return probability > 0 and (self.bits() >> 11) / 2**53 < probability

    def choice(self, items):
        return items[(self.bits() >> 32) * len(items) >> 32]


def play_and_learn(game, seats, rule, random):
    """One game, which pauses after each move."""
    (codes, images), position, decisions = keying(game), game.start().position, []
    while not (view := position.view()).over:
        keys = codes @ position.board().ravel().astype(np.uint64)
        key, image, moves = int(keys.min()), images[keys.argmin()], position.moves()
        legal = np.isin(np.arange(game.rules.max_moves), image[moves])
        if not random.happens(rule.epsilon) and key in seats[view.to_move]:
            weights = seats[view.to_move][key][image[moves]]
            moves = np.compress(weights >= weights.max() - rule.tolerance, moves).tolist()
        move = random.choice(moves)
        decisions.append(TableDecision(view.to_move, key, image[move], legal))
        position.play(move)
        if position.view().over:
            update_tables(seats, decisions, position.view().winner, rule)
        yield


rewards = st.integers(-10, 10) | st.sampled_from([-32767, 20000])
rules = st.builds(
    TableRule,
    rewards,
    rewards,
    rewards,
    st.integers(0, 9),
    st.sampled_from([0, 0.3]),
    st.booleans(),
)


@settings(max_examples=30)
@given(mnk_games(sides=(2, 3), turns=2), rules, st.integers(1, 2), seeds)
def test_the_c_learns_as_numpy_states_it(reference, rule, count, seed):
    game, games, group = kinrow.game(reference.name), 40, 16
    expected = [{} for _ in range(count)]
    for first in range(0, games, group):  # the games of a group take a move each in turn
        random = SplitMix(seed, first)
        seatings = [(expected[n % count], expected[(n + 1) % count]) for n in range(first, games)]
        list(
            zip_longest(*(play_and_learn(game, seats, rule, random) for seats in seatings[:group]))
        )
    tables = [Table(game.rules, keying(game), 10**6) for _ in range(count)]
    train_tables((tables[0], tables[-1]), rule, seed, range(games))
    for table, rows in zip(tables, expected, strict=True):
        keys, weights = (array.tolist() for array in table.export())
        assert dict(zip(keys, weights, strict=True)) == {k: w.tolist() for k, w in rows.items()}


def test_a_model_plays_the_same_after_its_learner_has_gone_on():
    learner = new_learner("connect4", "kind: table, games: 300, update: add")
    train(learner, [1])
    player = model_player(learner.model(), "")
    before = kinrow.match("connect4", player, "random", games=100, workers=1, opening_plies=0)
    train(learner, [2, 3])
    after = kinrow.match("connect4", player, "random", games=100, workers=1, opening_plies=0)
    assert (before.wins, before.distinct_games) == (after.wins, after.distinct_games)
    assert player.model.evaluator.count == len(player.model.keys) < len(learner.model().keys)


def test_it_learns_perfect_tictactoe():
    run = kinrow.run(job("tictactoe", "games: 300000"), workers=1)
    assert metrics(run.dir)[-1]["entries"] == 627  # the unfinished positions, up to symmetry
    for rival in ("perfect", "random"):
        assert kinrow.match("tictactoe", run.dir, rival, games=1000, workers=1).losses == 0


def test_a_mirrored_position_gets_the_mirrored_move():
    game = kinrow.game("connect4")
    run = kinrow.run(job("connect4", "games: 50000, update: add, epsilon: 0.5"), workers=1)
    player = kinrow.player(run.dir, game)
    for moves in ("1", "23", "4 2"):
        mirrored = moves.translate(str.maketrans("1234567", "7654321"))
        chosen = [{int(player.choose(game.after(m))) for _ in range(20)} for m in (moves, mirrored)]
        assert len(chosen[0]) == 1
        assert chosen[0] == {8 - move for move in chosen[1]}


def test_it_obeys_its_memory_limit_and_says_so_once(shell):
    done = shell("run", job("connect4", "games: 20000, memory: 1", rounds=2), "--quiet")
    assert (done.status, done.err.count("reached its limit of 1 MB")) == (0, 1)
    first, second = metrics("runs/job")
    assert first["entries"] == second["entries"]
    assert np.prod([first["entries"], first["bytes_an_entry"]]) <= 2**20


@pytest.mark.parametrize("game", ["gomoku", "othello"])
def test_a_game_with_no_key_is_refused(shell, game):
    assert "learner.kind" in shell.refusal("check", job(game, "games: 10"))
