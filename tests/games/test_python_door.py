"""A user's game in Python: its rules through the C core, its failures, and the checks of it."""

import os
import pickle
import random
import signal
import subprocess
import sys
import time
from collections import Counter
from itertools import count

import numpy as np
import pytest

import kinrow
from kinrow.analysis import checking
from kinrow.games import kept
from kinrow.games.symmetries import read_symmetries
from kinrow.native.play import Batch, play_games
from kinrow.players.names import model_player
from tests.games.python_games import ConnectFour, Heap, Stacks, Subtraction
from tests.learners.test_resnet import random_model
from tests.strategies import random_network, random_patterns


@pytest.fixture(autouse=True)
def _brief_checks(monkeypatch):
    monkeypatch.setattr(checking, "MOST_PLIES", 600)


def small_connect_four(**members):
    """Its class is local, so it cannot be pickled."""
    return type("Small", (ConnectFour,), members)(4, 4, 3)


def test_it_plays_as_the_built_in_game_does():
    games, chance = (kinrow.game(ConnectFour(5, 4)), kinrow.game("connect4:5x4")), random.Random(1)
    for _ in range(20):
        own, built_in = (game.start() for game in games)
        while not built_in.over:
            assert (own.observation()[:3] == built_in.observation()[:3]).all()
            assert (own.legal_mask() == built_in.legal_mask()).all()
            own.step(action := chance.choice(built_in.position.actions()))
            built_in.step(action)
        assert (own.over, own.winner) == (True, built_in.winner)
        own.undo(), built_in.undo()
        assert (own.board() == built_in.board()).all()
    assert games[0].start().position.perft(5) == games[1].start().position.perft(5)
    assert games[0].after("a b c") == games[0].after("c b a") != games[0].after("a c b")


@pytest.mark.parametrize(
    "player", ["heuristic:depth=13", "heuristic:depth=13,search=alphabeta,threads=2", "mcts"]
)
def test_every_search_solves_a_small_game(player):
    game = kinrow.game(Subtraction(10))
    found = kinrow.player(player, game).analyze(game.start())
    assert (found.move, found.value) == ("take_2", 1)
    assert game.after("take_3 0").observation()[3:, 0, 0].tolist() == [0] * 6 + [64] + [0] * 4


def test_a_model_follows_the_cells_that_moves_change():
    game = kinrow.game(small_connect_four())
    player = model_player(random_patterns(game, 0), "depth=2")

    def negamax(state, depth):
        if not depth:
            return player.searcher.evaluate(state.position)
        moves = " ".join(state.moves)
        return max(-negamax(game.after(f"{moves} {m}"), depth - 1) for m in state.legal_moves())

    assert player.searcher.choose(game.after("b").position, 0).score == negamax(game.after("b"), 2)


def test_a_move_from_a_position_is_played_once():
    played = Counter()

    def play(self, position, action):
        played[position, action] += 1
        return ConnectFour.play(self, position, action)

    game = kinrow.game(small_connect_four(play=play))
    for player in ("mcts:sims=50", "heuristic:depth=4", model_player(random_model(game), "sims=9")):
        kinrow.analyze(game.after("a b"), player)
    assert len(played) > 500
    assert set(played.values()) == {1}


def test_forgetting_positions_changes_no_game(monkeypatch):
    def digests():
        game = kinrow.game(small_connect_four())
        players = [kinrow.player(name, game).strategy for name in ("mcts:sims=20", "heuristic")]
        return play_games(game.rules, players, Batch(1, 0, 6, 1, 2)).digests.tolist()

    roomy = digests()
    monkeypatch.setattr(kept, "KEPT_BYTES", 10_000)
    assert digests() == roomy


def test_a_hash_and_a_fingerprint_are_the_same_in_every_process():
    """Models store the fingerprint, so no release may change it."""
    assert kinrow.game(Stacks()).fingerprint == "e1d3c9788cac3dc3"
    position = "text", frozenset({"a", "b", "c"}), None, Heap(3)
    script = "import pickle, sys; from kinrow.games.kept import stable_hash\n"
    script += "sys.stdout.buffer.write(stable_hash(pickle.load(sys.stdin.buffer)))"
    options = {"input": pickle.dumps(position), "cwd": os.path.dirname(kinrow.__path__[0])}  # noqa: PTH120
    elsewhere = subprocess.check_output([sys.executable, "-c", script], **options)
    assert elsewhere == kept.stable_hash(position) != kept.stable_hash(object()) == bytes(8)


def test_two_objects_of_one_game_share_states_and_players():
    state = kinrow.game(Subtraction()).after("take_2")
    assert kinrow.player("mcts", Subtraction).choose(state) == "take_3"
    assert state.game.name == "python:tests.games.python_games.Subtraction"
    assert kinrow.game(Subtraction(9)).name.startswith(f"{state.game}@")


def test_kinds_of_piece_have_planes_and_a_player_may_move_again():
    state = kinrow.game(Stacks()).after("0 1 6")
    assert (state.to_move, state.board().tolist()) == (0, [[3, 2, 0], [0, 0, 0]])
    marked = [np.flatnonzero(plane).tolist() for plane in state.observation()]
    assert marked == [[0], [1], [*range(6)], [0], []]


def test_a_game_is_drawn_at_its_max_plies():
    result = kinrow.match(small_connect_four(max_plies=4), "random", "mcts:sims=9", 4, workers=2)
    assert (result.draws, result.cut_short, result.plies) == (4, 4, 16)


def test_an_environment_and_a_data_set_take_an_object():
    env = kinrow.env(Subtraction(4), count=2)
    env.reset()
    env.step(np.array([2, 0]))
    assert env.step(np.array([0, 0])).rewards.tolist() == [[-1, 1], [0, 0]]
    data = kinrow.self_play(Stacks(), "mcts:sims=10", games=4, workers=2)
    assert data.observations.shape[1:] == (5, 2, 3)


# ---- Failures ----


class Fragile(ConnectFour):
    """One of its methods fails after a number of calls, once that is set."""

    calls_left, method, error = None, "play", ZeroDivisionError

    def __getattribute__(self, name):
        if name == object.__getattribute__(self, "method") and self.calls_left is not None:
            self.calls_left -= 1
            if self.calls_left < 0:
                raise self.error("the user's own")
        return object.__getattribute__(self, name)


@pytest.fixture(scope="module")
def fragile():
    return kinrow.game(Fragile(9, 6))


USES = {
    "playouts": lambda game: kinrow.analyze(game, "mcts:sims=1e9"),
    "alpha-beta": lambda game: kinrow.analyze(game, "heuristic:depth=40"),
    "a network": lambda game: kinrow.analyze(game, model_player(random_model(game), "sims=1e6")),
    "a match": lambda game: kinrow.match(game, "random", "mcts", 10**6, workers=1),
    "perft": lambda game: kinrow.perft(game, 30),
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("method", ["play", "legal_actions", "board"])
def test_an_exception_ends_any_search_with_the_users_traceback(fragile, monkeypatch, use, method):
    monkeypatch.setattr(fragile.rules.own, "method", method)
    monkeypatch.setattr(fragile.rules.own, "calls_left", 150)
    with pytest.raises(kinrow.KinrowError) as caught:
        USES[use](fragile)
    assert ", after the actions " in str(caught.value)
    assert __file__ in str(caught.value)
    assert str(caught.value).endswith("ZeroDivisionError: the user's own")


def test_a_state_and_a_player_work_on_after_an_exception():
    game = kinrow.game(own := Fragile(9, 6))
    state, player = game.after("a b a b a b i i h"), kinrow.player("mcts:time=60s", game)
    own.calls_left = 0
    for fails in (lambda: state.play("c"), lambda: state.step(2), lambda: player.choose(state)):
        with pytest.raises(kinrow.RulesError) as caught:
            fails()
        assert isinstance(caught.value.__cause__, ZeroDivisionError)
    own.calls_left = None
    assert (len(state.moves), state.over, player.choose(state)) == (9, False, "b")


def test_ctrl_c_acts_inside_a_method_that_would_never_return():
    def play(self, position, action):
        if self.hangs:
            signal.raise_signal(signal.SIGINT)
            time.sleep(1000)
        return ConnectFour.play(self, position, action)

    game = kinrow.game(own := small_connect_four(play=play, hangs=False))
    own.hangs = True
    with pytest.raises(KeyboardInterrupt):
        kinrow.analyze(game, "heuristic:depth=40")


# ---- Checks ----


class Cells:
    """A position that can be hashed and still be changed."""

    def __init__(self):
        self.columns = [(), (), (), ()]

    def __iter__(self):
        return iter(self.columns)

    def __getitem__(self, place):
        return self.columns[place]


def play_in_place(self, position, action):
    position.columns[action] += (1 + self.to_move(position),)
    return position


def late(self, position):
    return sum(map(len, position)) > 3


def by_chance(self, position, action):
    legal = self.legal_actions(position)
    return ConnectFour.play(self, position, legal[next(self.calls) % len(legal)])


FAULTS = {
    "never ends": {"result": lambda self, at: None, "play": lambda self, at, action: at},
    "in place": {"start": lambda self: Cells(), "play": play_in_place},
    "cannot be hashed": {"play": lambda *given: list(ConnectFour.play(*given))},
    "action 4 is out of range": {"legal_actions": lambda self, at: [0, 1, 2 + 2 * late(self, at)]},
    "no legal action": {
        "legal_actions": lambda self, at: [] if late(self, at) else [0, 1, 2],
        "result": lambda self, at: None,
    },
    "not a mask": {"legal_actions": lambda self, at: [1, 1, 0, 1] if late(self, at) else [0, 1]},
    "result gave '2'": {"result": lambda self, at: 2 if late(self, at) else None},
    "the board holds -1": {"board": lambda self, at: [[-late(self, at)] * 4] * 4},
    "gave another": {"play": by_chance, "calls": count(), "symmetries": []},
    "the symmetry top-bottom is false": {"symmetries": ["top-bottom"]},
    "the symmetry left-right is false": {"symmetries": {"left-right": [2, 3, 0, 1]}},
}


@pytest.mark.parametrize("message", FAULTS)
def test_check_finds_each_fault_and_its_moves(message):
    with pytest.raises(kinrow.RulesError, match=rf"{message}.* after the actions [0-3]"):
        kinrow.check_game(small_connect_four(**FAULTS[message]))


def test_check_finds_a_method_that_never_returns(monkeypatch):
    monkeypatch.setattr(checking, "HANG_SECONDS", 0.2)
    with pytest.raises(kinrow.RulesError, match=r"gave no answer.* after the actions [0-3]$"):
        kinrow.check_game(small_connect_four(play=lambda *given: time.sleep(1000)))


class Pawns:
    """Breakthrough, by way of kinrow's own, with a symmetry that would have pawns go backwards."""

    game = kinrow.game("breakthrough:2x5")
    actions, symmetries = 30, {"top-bottom": game.rules.images(1)[1][0]}

    def start(self):
        return self.game.start()

    def to_move(self, state):
        return state.to_move

    def legal_actions(self, state):
        return state.position.actions()

    def play(self, state, action):
        (after := state.copy()).step(action)
        return after

    def result(self, state):
        return int(state.score()) if state.over else None

    def board(self, state):
        return state.board()


def test_check_refutes_a_symmetry_that_changes_the_start_and_names_those_that_it_cannot_test():
    with pytest.raises(kinrow.RulesError, match="the symmetry top-bottom is false"):
        kinrow.check_game(Pawns)
    found = kinrow.check_game("othello:6")
    assert (len(found.symmetries), len(found.untested_symmetries)) == (7, 4)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"board": None}, "it lacks board"),
        ({"max_plies": 4001}, "max_plies: '4001' is not a whole number from 1 to 4,000"),
        ({"board": lambda self, at: np.zeros((26, 27))}, "702 cells; the limit is 1 to 676"),
        ({"observation": lambda self, at: [0] * 500}, "503 planes"),
        ({"symmetries": ["mirror"]}, "unknown symmetry 'mirror'"),
        ({"symmetries": {"left-right": [0, 0, 1, 2]}}, "no two to the same"),
        ({"symmetries": {"left-right": [1, 2, 3, 0]}}, "should move the actions as identity"),
    ],
)
def test_a_game_that_is_incomplete_or_past_a_limit_is_refused(members, message):
    with pytest.raises(kinrow.InputError, match=message):
        kinrow.game(small_connect_four(**members))


def test_two_symmetries_make_all_eight():
    found, built_in = read_symmetries(["left-right", "diagonal"], 5, 5, 26), kinrow.game("go:5")
    assert np.array_equal([found[n] for n in range(8)], built_in.rules.images()[1])


def test_a_network_has_an_output_for_each_of_up_to_1024_actions():
    def network(actions):
        rules = ConnectFour(4, 4)
        rules.actions, rules.symmetries = actions, []
        return random_network(kinrow.game(rules), 1, policy_head=True)

    assert network(1024).layout.units[-1] == 1024
    with pytest.raises(kinrow.InputError, match="an output for each action"):
        network(1025)
