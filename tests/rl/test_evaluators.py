"""Users' evaluators in the tree search, and players that are named as python:MODULE.NAME."""

import signal
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import kinrow
from tests.runs.support import skip_slow_output
from tests.support import SMALL_JOB, finish, metrics, write_job

MODULE = """
import numpy as np

class Flat:
    def __init__(self, game):
        print("made for", game)

    def evaluate(self, observations, legal):
        return np.zeros(legal.shape), np.zeros(len(legal))

class Quiet(Flat):
    def __init__(self, game):
        pass

class Leftmost:
    def __init__(self, game):
        pass

    def choose(self, state):
        return state.legal_moves()[0]

class Broken(Quiet):
    def evaluate(self, observations, legal):
        return {}["weights"]
"""


@pytest.fixture
def ideas(monkeypatch):
    Path("ideas.py").write_text(MODULE)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    sys.modules.pop("ideas", None)


class Scrambled:
    """Arbitrary, and a function of each observation alone."""

    def __init__(self):
        self.sizes = []

    def evaluate(self, observations, legal):
        self.sizes.append(len(legal))
        assert (legal.dtype, observations.dtype, legal.any(axis=1).all()) == (bool, np.int8, True)
        rows = observations.reshape(len(legal), -1).astype(np.int64)
        codes = rows @ np.arange(rows.shape[1]) ** 2
        return np.sin(codes[:, None] + np.arange(legal.shape[1])), np.sin(codes)[:, None] / 10


class Returns:
    def __init__(self, function):
        self.evaluate = function


@pytest.mark.parametrize("name", ["tictactoe", "connect6:6", "othello", "go:4", "ants"])
def test_a_match_fills_batches_across_games_and_owes_nothing_to_their_size(name):
    results, sizes = [], []
    for batch in (2, 12):
        player = kinrow.player(mine := Scrambled(), name, options=f"sims=8,leaves=2,batch={batch}")
        results.append(replace(kinrow.match(name, player, "random", games=6), seconds=0, a=""))
        sizes.append(max(mine.sizes))
    assert results[0] == results[1]
    assert sizes[0] == 2 < sizes[1] <= 12


def test_an_evaluators_values_decide_its_play():
    def discs(sign):
        def evaluate(observations, legal):
            corners = observations[:, :2, ::7, ::7].sum(axis=(2, 3)) @ [1, -1]
            return np.zeros(legal.shape), sign * corners / 4

        return kinrow.player(Returns(evaluate), "othello", options="sims=60")

    assert kinrow.match("othello", discs(1), discs(-1), games=20).score > 0.85


def test_it_moves_alone_on_a_clock_and_at_random():
    game = kinrow.game("connect4")
    found = kinrow.player(Scrambled(), game, options="sims=3000").analyze(game.after("4 4 3 3"))
    assert (found.move in "25", found.value) == (True, 1)
    assert kinrow.player(Scrambled(), game, options="time=5ms").analyze(game.start()).nodes > 0
    player = kinrow.player(Scrambled(), game, options="sims=1,epsilon=1")
    assert len({player.choose(game.start()) for _ in range(40)}) == 7
    assert kinrow.match(game, Scrambled(), "random", games=2, move_time="1ms").move_seconds


@pytest.mark.parametrize(
    ("evaluate", "message"),
    [
        (lambda _, legal: 1 / 0, r"(?s)test_evaluators.py.*ZeroDivisionError"),
        (lambda _, legal: sys.exit(0), "SystemExit: 0"),
        (lambda _, legal: None, "returned NoneType; return logits of shape"),
        (lambda _, legal: (np.zeros((len(legal), 6)), np.zeros(len(legal))), r"shapes \(1, 6\)"),
        (lambda _, legal: (legal * 0.0, 0.0), r"and \(\); return"),
        (lambda _, legal: (legal * np.nan, legal[:, 0] * 0), "NaN as the logit"),
        (lambda _, legal: (legal * 0.0, legal[:, 0] * np.nan), "a value of NaN"),
        (lambda _, legal: (legal * 0.0, legal[:, 0] * -7.0), "a value of -7; values go from"),
        (lambda _, legal: ("logits", "values"), "reading what .* returned failed"),
    ],
)
def test_a_bad_evaluation_is_named_and_the_player_survives(evaluate, message):
    calls = []

    def once(observations, legal):
        calls.append(1)
        return (evaluate if len(calls) == 1 else Scrambled().evaluate)(observations, legal)

    player, state = kinrow.player(Returns(once), "connect4"), kinrow.game("connect4").start()
    with pytest.raises(kinrow.KinrowError, match=message):
        player.choose(state)
    assert player.choose(state) in state.legal_moves()


@pytest.mark.parametrize("answer", [3, np.int64(3), None])
def test_an_action_is_not_taken_for_a_move(answer):
    player = kinrow.player(SimpleNamespace(choose=lambda _: answer), "connect4")
    with pytest.raises(kinrow.KinrowError, match=r"as state.move\(action\) gives"):
        player.choose(player.game.start())


def test_illegal_actions_may_have_any_logit():
    masked = Returns(lambda _, legal: (np.where(legal, 0, np.nan), np.zeros(len(legal))))
    assert kinrow.match("tictactoe", masked, "random", games=10).score > 0.7


def test_ctrl_c_acts_inside_a_callback():
    player = kinrow.player(Returns(lambda *_: signal.raise_signal(signal.SIGINT)), "connect4")
    with pytest.raises(KeyboardInterrupt):
        kinrow.match("connect4", player, "random")


@pytest.mark.parametrize("name", ["python:ideas.Quiet:sims=20,batch=2", "python:ideas.Leftmost"])
def test_a_named_player_plays_the_same_on_workers(ideas, name):
    one, two = (kinrow.match("connect4", name, "random", games=8, workers=n) for n in (1, 2))
    assert replace(one, seconds=0) == replace(two, seconds=0)


def test_a_workers_error_has_the_users_traceback(ideas, shell):
    words = ["connect4", "python:ideas.Broken:batch=4", "random", "--workers", "2"]
    status, _, error = shell("match", *words)
    assert status == 1
    assert 'in evaluate\n    return {}["weights"]' in error
    assert "KeyError: 'weights'" in error


def test_a_command_keeps_what_a_player_prints_out_of_its_results(ideas, shell, capsys):
    words = ["connect4", "python:ideas.Flat:sims=2,batch=1", "random", "--games=4", "--workers=2"]
    finished = finish(shell.start("match", *words, "--json"))
    assert [record["games"] for record in finished.records()] == [4]
    assert "made for connect4" in finished.err
    assert shell.json("analyze", *words[:2])["nodes"] == 2
    kinrow.player(words[1], "connect4")
    assert capsys.readouterr().out == "made for connect4\n"


def test_a_player_that_only_chooses_is_graded(ideas, shell, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path.cwd()))
    # Only a1, the first legal move, wins the first position, and only c3 the second.
    Path("late.txt").write_text("b1 a2 c1 b2\na3 a2 b3 b2 b1 c1\n")
    words = ["python:ideas.Leftmost", "--game=tictactoe", "--positions=late.txt", "--workers=1"]
    record = shell.json("eval", *words)
    assert (record["positions"], record["kept"]) == (2, 1)


def test_jobs_take_named_players(ideas, monkeypatch):
    skip_slow_output(monkeypatch)
    names = '["python:ideas.Quiet:sims=30", python:ideas.Leftmost, random]'
    job = write_job(f"game: connect4\ntournament: {{players: {names}, games: 12}}\n")
    standings = kinrow.table(kinrow.run(job, out="t", workers=1))
    assert standings[0]["player"] == "python:ideas.Quiet:sims=30"
    against = {"evaluate.against": ["python:ideas.Quiet:sims=5"], "budget.rounds": 1}
    kinrow.run(write_job(SMALL_JOB), out="r", settings=against, workers=1)
    assert list(metrics("r")[-1]["scores"]) == against["evaluate.against"]


def test_an_engine_keeps_what_a_player_prints_out_of_its_protocol(ideas):
    engine = f"gtp:{sys.executable} -m kinrow engine go:9 python:ideas.Flat:sims=20"
    result = kinrow.match("go:3", engine, "random", games=2, workers=1)
    assert (result.games, result.forfeits) == (2, 0)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("python:ideas", "is not MODULE.NAME"),
        ("python:os.system('x')", "is not MODULE.NAME"),
        ("python:idaes.Flat", "there is no module 'idaes'"),
        ("python:ideas.Falt", "ideas.py defines no 'Falt'"),
        ("python:ideas.np", "not a class or a function"),
        ("python:builtins.str", "has no method choose"),
        ("python:ideas.Quiet:depth=2", "unknown option 'depth'"),
        ("python:ideas.Quiet:batch=2,leaves=3", "more than the batch"),
        ("python:ideas.Leftmost:sims=3", "options are for an object with evaluate"),
        ("python:unready.Thing", "No module named 'missing_library'"),
        ("python:script.Thing", "SystemExit: usage"),
    ],
)
def test_a_bad_name_is_refused(ideas, name, message):
    Path("unready.py").write_text("import missing_library\n")
    Path("script.py").write_text("raise SystemExit('usage')\n")
    with pytest.raises(kinrow.InputError) as refusal:
        kinrow.player(name, "connect4")
    assert message in str(refusal.value)
