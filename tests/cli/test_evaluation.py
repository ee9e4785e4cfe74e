"""`eval` of several models, of a sweep, and with a sequential test."""

import csv
import shutil
from pathlib import Path

from tests.cli.test_promotion import save_model
from tests.runs.support import skip_slow_output
from tests.support import write_job

QUICK = ["--against=random", "--player-options=depth=1,search=alphabeta", "--workers=1"]
SWEEP = """\
game: tictactoe
learner: {kind: patterns, self_play: {games: 20}}
budget: {rounds: 2}
evaluate: {against: []}
sweep: {seed: [1, 2, 3]}
"""


def test_a_sweep_gives_a_row_for_each_run_that_has_a_model(shell, monkeypatch):
    skip_slow_output(monkeypatch)
    shell("run", write_job(SWEEP), "--workers=1")
    for name in ("best.npz", "latest.npz"):
        Path("runs/job/1", name).unlink()
    shutil.copy("runs/job/0/best.npz", "model.npz")
    done = shell("eval", "runs/job", "model.npz", *QUICK, "--csv=table.csv")
    first, _, copied = rows = list(csv.DictReader(Path("table.csv").read_text().splitlines()))
    assert [(row["model"], row["seed"]) for row in rows] == [
        ("runs/job/0/best.npz", "1"),
        ("runs/job/2/best.npz", "3"),
        ("model.npz", ""),
    ]
    assert first["plies"] == copied["plies"]
    assert done.out.count("\n") == 3 and "[seed=3]" in done.out
    assert "runs/job/1 holds no model" in done.err
    every = shell("eval", "runs/job", *QUICK, "--every=1", "--json").records()
    assert [(row["settings"]["seed"], row["round"]) for row in every][1:3] == [(1, 2), (3, 1)]


def test_each_model_has_its_own_test_and_must_reach_the_mark(shell):
    save_model("weak", -1)
    save_model("strong", 1)
    save_model("even", 0)
    words = ["eval", "weak", "strong", *QUICK[1:], "--against=./even:depth=1,search=alphabeta"]
    done = shell(*words, "--sprt=0,50", "--fail-under=0.65", "--json", "--csv=table.csv")
    assert [row["sprt"]["accepted"] for row in done.records()] == ["H0", "H1"]
    assert (done.status, done.err.startswith("kinrow: weak scored")) == (1, True)
    assert (
        Path("table.csv")
        .read_text()
        .splitlines()[0]
        .endswith("sprt.llr,sprt.bounds.low,sprt.bounds.high,sprt.accepted")
    )


def test_every_model_is_checked_before_the_first_game(shell):
    save_model("a", 1)
    save_model("b", 1, "gomoku:7")
    assert "a plays connect4 and b plays gomoku:7" in shell.refusal("eval", "a", "b", *QUICK)
    assert "cannot read c" in shell.refusal("eval", "a", "c", *QUICK)
