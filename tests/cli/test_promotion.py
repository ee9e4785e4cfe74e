"""`promote` replaces a champion only by a stronger model, and never leaves half a file."""

import os
import signal
from pathlib import Path

import pytest

import kinrow
from kinrow.arena.champion import Champion
from kinrow.cli.display import Display
from kinrow.models import files
from kinrow.models.patterns import PatternModel
from kinrow.models.patterns.shapes import Geometry

QUICK = ["--player-options=depth=1,search=alphabeta", "--sprt=0,50", "--workers=1"]


def save_model(name, skill, game="connect4"):
    """With a skill of 1 it stacks its stones, with -1 it avoids that, and with 0 it is random."""
    geometry = Geometry(kinrow.game(game), (((0, 0), (0, 1)),), False)
    weights = PatternModel.blank(geometry).weights
    weights[:, 4] = 0.1 * skill  # both cells the mover's
    weights[:, 8] = -0.1 * skill
    files.save(Path(name), PatternModel(geometry, weights), {})
    return Path(name).read_bytes()


@pytest.fixture
def models():
    skills = {"weak": -1, "champion": 0, "copy": 0, "strong": 1}
    return {name: save_model(name, skill) for name, skill in skills.items()}


@pytest.mark.parametrize(
    ("candidate", "more", "reason"),
    [
        ("copy", [], "it is a copy of the champion"),
        ("champion", [], "it is a copy of the champion"),
        ("weak", [], "it is not stronger"),
        ("strong", ["--games=4"], "the test is undecided"),
    ],
)
def test_a_candidate_that_is_not_proved_stronger_is_refused(shell, models, candidate, more, reason):
    done = shell("promote", candidate, "champion", *QUICK, *more, "--json")
    (record,) = done.records()
    assert (done.status, record["promoted"], record["reason"]) == (1, False, reason)
    assert Path("champion").read_bytes() == models["champion"]


def test_a_stronger_one_is_promoted_and_the_old_champion_kept(shell, models):
    Path("link").symlink_to("champion")
    Path(".champion.123.partial").write_text("left by a kill")
    record = shell.json("promote", "strong", "link", *QUICK)
    assert (record["promoted"], record["sprt"]["accepted"]) == (True, "H1")
    assert Path("link").is_symlink() and Path("champion").read_bytes() == models["strong"]
    assert Path("champion.previous").read_bytes() == models["champion"]
    assert not list(Path().glob(".*.partial"))


def test_the_first_champion_is_a_run_s_best_model(shell):
    Path("run").mkdir()
    best = save_model("run/best.npz", 0)
    done = shell("promote", "run", "champions/connect4.npz")
    assert (done.status, "there was no champion" in done.out) == (0, True)
    assert Path("champions/connect4.npz").read_bytes() == best


def once_in_the_match(monkeypatch, action):
    pending = [action]
    monkeypatch.setattr(Display, "show", lambda *_: pending and pending.pop()())


def test_a_champion_that_changes_meanwhile_has_to_be_beaten_too(shell, models, monkeypatch):
    Path("champion").write_bytes(models["weak"])
    once_in_the_match(monkeypatch, lambda: Path("champion").write_bytes(models["strong"]))
    done = shell("promote", "copy", "champion", *QUICK)
    assert (done.status, "has changed" in done.err) == (1, True)
    assert Path("champion").read_bytes() == models["strong"]


def test_the_model_that_played_is_the_one_that_is_promoted(shell, models, monkeypatch):
    once_in_the_match(monkeypatch, lambda: Path("strong").write_bytes(models["weak"]))
    assert shell("promote", "strong", "champion", *QUICK).status == 0
    assert Path("champion").read_bytes() == models["strong"]


def test_a_stop_or_a_full_disk_leaves_the_champion(shell, models, monkeypatch):
    once_in_the_match(monkeypatch, lambda: signal.raise_signal(signal.SIGTERM))
    done = shell("promote", "strong", "champion", *QUICK, "--json")
    assert (done.status, done.records()[0]["reason"]) == (75, "the match was stopped")

    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    assert "No space" in shell("promote", "strong", "champion", *QUICK).err
    assert Path("champion").read_bytes() == models["champion"]


def test_only_one_of_two_first_champions_is_taken(models):
    weak, strong = (Champion(Path(name)).current() for name in ("weak", "strong"))
    champion = Champion(Path("new"))
    assert (champion.replace(None, strong), champion.replace(None, weak)) == (True, False)
    assert Path("new").read_bytes() == models["strong"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("strong notes", "not a kinrow model"),
        ("strong other", "the champion other plays gomoku:7"),
        ("strong .", "is a folder"),
        ("missing champion", "cannot read missing"),
        ("strong new --player-options=dept=2", "did you mean 'depth'"),
    ],
)
def test_bad_input_changes_nothing(shell, models, words, message):
    Path("notes").write_text("mine")
    save_model("other", 1, "gomoku:7")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in shell.refusal("promote", *words.split())
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
