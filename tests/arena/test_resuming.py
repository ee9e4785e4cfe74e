"""A match with --out carries on where it was stopped."""

import json
import os
import signal
import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pytest

import kinrow
from kinrow.arena import match
from kinrow.arena.entrants import find_entrant
from kinrow.store.digests import player_digests
from kinrow.store.manifest import replaced
from tests.cli.test_promotion import save_model
from tests.support import contents, finish, wait_for

MATCH = ["match", "connect4", "heuristic:depth=1,epsilon=0.3", "heuristic:depth=1", "--workers=1"]
JOURNAL = Path("out/games.journal")


def timeless(result):
    return {key: value for key, value in result.items() if "seconds" not in key}


def test_a_killed_match_ends_as_a_whole_one_does(shell):
    words = ["match", "connect4", "mcts:sims=30", "random", "--workers=1"]
    process = shell.start(*words, "--games=1e6", "--out=out")
    wait_for(lambda: JOURNAL.exists() and JOURNAL.stat().st_size > 500)
    assert shell(*words, "--out=out").status == 75
    os.killpg(process.pid, signal.SIGKILL)
    finish(process)
    os.truncate(JOURNAL, 400)
    resumed = shell.json(*words, "--games=41", "--out=out", "--records=resumed")
    assert timeless(resumed) == timeless(shell.json(*words, "--games=41", "--records=whole"))
    assert Path("resumed").read_bytes() == Path("whole").read_bytes()
    assert json.loads(Path("out/result.json").read_text()) == resumed


@pytest.mark.parametrize(
    "words",
    [
        [*MATCH, "--sprt=-50,0"],
        [*MATCH, "--tc=1e-9", "--games=30"],
        ["match", "gomoku:7", "heuristic:depth=1", "heuristic", "--swap2", "--games=7", MATCH[-1]],
    ],
)
def test_more_games_fewer_games_and_records_can_be_asked_for_later(shell, monkeypatch, words):
    whole = shell.json(*words, "--records=whole")
    first = shell.json(*words, "--games=3", "--out=out")
    assert timeless(shell.json(*words, "--out=out")) == timeless(whole)
    monkeypatch.setattr(match, "run_games", None)
    assert timeless(shell.json(*words, "--games=3", "--out=out")) == timeless(first)
    assert timeless(shell.json(*words, "--out=out", "--records=later")) == timeless(whole)
    assert Path("later").read_bytes() == Path("whole").read_bytes()


def test_damaged_games_are_named_and_played_again(shell):
    whole = shell.json(*MATCH, "--out=out")
    data = bytearray(JOURNAL.read_bytes())
    data[-1] ^= 1
    JOURNAL.write_bytes(data)
    done = shell(*MATCH, "--out=out", "--json")
    assert "games.journal is damaged after game" in done.err
    assert timeless(done.records()[0]) == timeless(whole)
    assert shell(*MATCH, "--out=out").err == ""


def test_another_match_or_another_s_files_are_refused(shell):
    save_model("model", 1)
    Path("book").write_text("4 4\n")
    words = ["match", "connect4", "./model", "random", "--games=2", "--openings=book"]
    shell.json(*words, "--out=out", "--workers=1")
    before = contents("out")
    assert "seed (0 there, 1 here)" in shell.refusal(*words, "--out=out", "--seed=1")
    assert "files to read" in shell.refusal(*words, "--out=out", f"--records={JOURNAL}")
    save_model("model", 0)
    Path("book").write_text("4 3\n")
    assert "./model changed since it began; the openings changed" in shell.refusal(
        *words, "--out=out"
    )
    assert contents("out") == before
    Path("result.json").write_text("mine")
    assert "has result.json, but no match" in shell.refusal(*words, "--out=.")
    assert "cannot make the folder" in shell.refusal(*words, "--out=book/x")


class Column:
    def __init__(self, place):
        self.place = place

    def choose(self, state):
        return state.legal_moves()[self.place]


class ColumnTuple(NamedTuple):
    place: int

    choose = Column.choose


def test_an_object_with_no_dictionary_is_known_again():
    match = partial(kinrow.match, "connect4", b="random", out="out", workers=1)
    assert [match(ColumnTuple(0), games=games).games for games in (4, 6)] == [4, 6]
    with pytest.raises(kinrow.InputError, match="the object of player a changed"):
        match(ColumnTuple(-1), games=6)


def test_another_object_of_the_same_class_is_another_player():
    def play(player, games):
        return kinrow.match("connect4", player, "random", games, out="out", workers=1)

    play(Column(0), 4)
    assert play(Column(0), 6).games == 6
    unknowable = Column(0)
    unknowable.helper = lambda: None
    for other in (Column(-1), unknowable):
        with pytest.raises(kinrow.InputError, match="the object of player a changed"):
            play(other, 6)


def test_an_engines_digest_covers_the_files_that_it_reads_and_not_its_log():
    Path("run").mkdir()
    for name in ("net.bin", "a.cfg", "run/best.npz", "notes", "x.log"):
        Path(name).write_text(name)
    words = "-model net.bin --config=a.cfg run:depth=2 --logfile notes x.log --level 1 ~nobody0"
    engine = find_entrant(f"gtp:{sys.executable} {words}", kinrow.game("go:5"))
    before = player_digests(engine)
    files = [f"the file {name}" for name in ("net.bin", "a.cfg", "run/best.npz")]
    assert list(before) == [sys.executable, *files]
    Path("net.bin").write_text("trained further")
    assert replaced(before, player_digests(engine)) == files[:1]
