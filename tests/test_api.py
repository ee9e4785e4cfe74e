"""A command is its Python function, printed."""

import csv
import json
import logging
from pathlib import Path

import pytest

import kinrow
from kinrow.arena.spec import Conditions
from kinrow.common.json_text import to_json
from tests.cli.test_promotion import save_model
from tests.runs.support import skip_slow_output
from tests.support import write_job

PLAIN = "depth=1,search=alphabeta"
SWEEP = """\
game: tictactoe
learner: {kind: patterns, self_play: {games: 20}}
budget: {rounds: 2}
evaluate: {against: [random], games: 10}
sweep: {learner.self_play.games: [10, 20], seed: [1, 2]}
"""


def timeless(records):
    return [{key: value for key, value in each.items() if "seconds" not in key} for each in records]


def printed(results):
    return timeless(json.loads(to_json(result.json_fields())) for result in results)


def flags(options):
    return [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]


@pytest.fixture
def sweep(monkeypatch):
    skip_slow_output(monkeypatch)
    return kinrow.run(write_job(SWEEP), workers=1)


def test_a_match_has_the_command_s_names_and_warnings(shell, caplog):
    result = kinrow.match("mnk:3x1,k=2", "random", "heuristic", workers=1)
    done = shell("match", "mnk:3x1,k=2", "random", "heuristic", "--workers=1", "--json")
    assert (result.game, result.a, result.b) == ("mnk:3x1,k=2", "random", "heuristic")
    assert printed([result]) == timeless(done.records())
    ((_, level, message),) = caplog.record_tuples
    assert (level, done.err) == (logging.WARNING, f"kinrow: warning: {message}\n")


def test_a_sweep_is_run_read_evaluated_and_compared(shell, sweep):
    assert [run.dir for run in sweep] == [f"runs/job/{number}" for number in range(4)]
    assert printed(kinrow.status("runs/job")) == timeless(
        shell("status", "runs/job", "--json").records()
    )

    options = {"against": "random", "games": 6, "every": 1, "workers": 1}
    scores = kinrow.evaluate(["runs/job"], **options, csv="scores.csv")
    assert printed(scores) == timeless(
        shell("eval", "runs/job", *flags(options), "--json").records()
    )
    assert (scores[1].round, scores[1].games, scores[1].settings["seed"]) == (2, 6, 1)
    rows = list(csv.DictReader(Path("scores.csv").read_text().splitlines()))
    assert [list(row) for row in rows] == [list(row) for row in kinrow.table(scores)]
    assert float(rows[0]["interval.low"]) == scores[0].interval[0]

    groups = kinrow.compare(sweep, games=4, workers=1, figure="curves.svg", latex="table.tex")
    assert printed(groups) == timeless(
        shell("compare", "runs/job", "--games=4", "--workers=1", "--json").records()
    )
    assert [row["learner.self_play.games"] for row in kinrow.table(groups)] == [10, 20]
    assert "<svg" in Path("curves.svg").read_text() and "tabular" in Path("table.tex").read_text()


def test_a_run_s_result_and_a_player_object_can_be_evaluated(sweep):
    class Leftmost:
        def choose(self, state):
            return state.legal_moves()[0]

    (of_run,) = kinrow.evaluate(sweep[0], Leftmost(), games=2, workers=1)
    (of_object,) = kinrow.evaluate(Leftmost(), "perfect", game="tictactoe", games=2)
    assert (of_run.model, of_run.against) == ("runs/job/0/best.npz", "Leftmost")
    assert (of_object.model, of_object.wins) == ("Leftmost", 0)
    with pytest.raises(kinrow.KinrowError, match="Leftmost scored"):
        kinrow.evaluate(Leftmost(), "perfect", game="tictactoe", games=2, fail_under=0.9)


def test_promote(shell):
    strong = save_model("strong", 1)
    for name in ("by_call", "by_command"):
        save_model(name, 0)
    options = {"player_options": PLAIN, "sprt": "0,50", "workers": 1}
    verdict = kinrow.promote("strong", "by_call", **options)
    done = shell.json("promote", "strong", "by_command", *flags(options))
    assert printed([verdict]) == timeless([done | {"champion": "by_call"}])
    assert (verdict.promoted, verdict.sprt.accepted, Path("by_call").read_bytes()) == (
        True,
        "H1",
        strong,
    )
    again = kinrow.promote("strong", "by_call")
    assert (again.promoted, hasattr(again, "score")) == (False, False)


def test_openings(shell):
    options = {"count": 3, "margin": 1, "workers": 1}
    found = kinrow.openings("connect4", "heuristic", **options, out="book.txt")
    assert (
        printed(found)
        == shell("openings", "connect4", "heuristic", *flags(options), "--json").records()
    )
    assert [row["moves"] for row in kinrow.table(found)] == Path(
        "book.txt"
    ).read_text().splitlines()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kinrow.match("go", "random", "random", move_tme=1), "did you mean 'move_time'"),
        (lambda: kinrow.match("go", "random", "random", tc="soon"), "^tc: 'soon' is not"),
        (lambda: kinrow.evaluate([], "random"), "^models: "),
        (lambda: kinrow.evaluate(7, "random"), "this int is not the path of a model"),
        (lambda: kinrow.promote(None, "champion.npz"), "^candidate: 'None' is not a path"),
        (lambda: kinrow.compare("runs", x="time"), "^x: unknown value 'time'"),
        (lambda: kinrow.compare("runs", csv="f", latex="./f"), "name one file"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(kinrow.InputError, match=message):
        call()


@pytest.mark.parametrize("name", Conditions.model_fields)
def test_a_condition_of_matches_reaches_every_command_and_tournaments(shell, capsys, name):
    for command in ("match", "eval", "promote"):
        with pytest.raises(SystemExit):
            shell(command, "--help")
        assert f"--{name.replace('_', '-')}" in capsys.readouterr().out
    job = write_job("{game: tictactoe, tournament: {players: [random, heuristic]}}")
    assert name in shell.json("check", job)["tournament"]


@pytest.mark.parametrize("wrong", [None, "e5"])
def test_a_player_names_what_is_not_a_state(wrong):
    with pytest.raises(kinrow.InputError, match="is not a state"):
        kinrow.player("heuristic", "gomoku").choose(wrong)
