"""Tournaments of the models that a pattern matches, with records and clocks."""

from collections import Counter
from pathlib import Path

import pytest

import kinrow
from kinrow.arena.wildcards import expand_wildcards
from kinrow.formats.records import read_records
from kinrow.store.journal import Journal
from tests.cli.test_promotion import save_model
from tests.runs.support import skip_slow_output
from tests.support import write_job

JOB = """\
game: gomoku:7
tournament:
  players: [checkpoints/*.npz]
  options: depth=1
  games: 6
  games_a_round: 2
  records: runs/job/games.sgf
"""
RUN = ["run", "job.yaml", "--workers=1"]


@pytest.fixture(autouse=True)
def _checkpoints(monkeypatch):
    skip_slow_output(monkeypatch)
    Path("checkpoints").mkdir()
    Path("checkpoints/notes.txt").touch()
    for number in (1, 2, 10):
        save_model(f"checkpoints/{number}.npz", number / 10, "gomoku:7")
    write_job(JOB)


def test_a_pattern_gives_models_and_runs_in_the_order_of_their_numbers():
    Path("a[1]").mkdir()
    Path("a[1]/best.npz").touch()
    one, two, ten = (f"checkpoints/{number}.npz" for number in (1, 2, 10))
    assert expand_wildcards(["checkpoints/*:depth=3"]) == [f"{n}:depth=3" for n in (one, two, ten)]
    assert expand_wildcards([f"./{ten}", "c*/*", "c*/?.npz"]) == [f"./{ten}", one, two]
    assert expand_wildcards(["a*"]) == ["a[1]"]
    assert expand_wildcards(unchanged := ["a[1]", "gtp:c*/*", "none/*"]) == unchanged


def test_the_records_hold_each_game_once_after_a_failure(shell, monkeypatch):
    whole = shell.json(*RUN, "--out=whole", "--set=tournament.records=whole.sgf")
    wins = Counter()
    for record in read_records(Path("whole.sgf")):
        for colour, name in enumerate(record.names):
            wins[name] += 0.5 if record.winner is None else record.winner == colour
    scores = {row["player"] + ":depth=1": 12 * row["score"] for row in whole["standings"]}
    assert wins == pytest.approx(scores)

    shell.json(*RUN, "--set=budget.rounds=1")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Journal, "append", lambda *_, **__: 1 / 0)
        shell(*RUN)
    shell.json(*RUN)
    assert Path("runs/job/games.sgf").read_bytes() == Path("whole.sgf").read_bytes()


def test_each_run_of_a_sweep_has_its_own_records(shell):
    write_job(JOB + "sweep: {seed: [1, 2]}")
    assert shell(*RUN, "--set=tournament.games=2").status == 0
    assert [len(list(read_records(Path(f"runs/job/games-{n}.sgf")))) for n in (0, 1)] == [6, 6]


def test_a_pattern_may_match_what_is_trained_first():
    learner = "learner: {kind: patterns, self_play: {games: 9}}, evaluate: {against: []}"
    write_job(f"{{game: tictactoe, budget: {{rounds: 2}}, {learner}}}", "small.yaml")
    rules = "{train_first: small.yaml, games: 2, players: [runs/small/checkpoints/*]}"
    write_job(f"{{game: tictactoe, tournament: {rules}}}")
    for _ in range(2):
        assert len(kinrow.run("job.yaml", workers=1).standings) == 2


def test_a_loss_on_time_is_its_player_s_forfeit(shell):
    status = shell.json(*RUN, "--set=tournament.tc=1e-9", "--set=tournament.swap2=on")
    assert [row["forfeits"] for row in status["standings"]] == [6, 6, 6]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["players=[models/*.npz]"], "no model file or run matches 'models/*.npz'"),
        (["players=[checkpoints/2*]"], "2 to 100 players, not 1"),
        (["records=games.wtb"], "WTHOR does not hold"),
        (["records=job.yaml/games.sgf"], "cannot write"),
        (["tc=1", "move_time=1"], "not both"),
        (["swap2=on", "players=[random, heuristic]"], "gives no values"),
    ],
)
def test_what_is_wrong_is_found_before_the_first_game(shell, settings, message):
    assert message in shell.refusal(*RUN, *(f"--set=tournament.{each}" for each in settings))
    assert not Path("runs").exists()
