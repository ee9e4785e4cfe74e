import csv
import io
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import kinrow
from kinrow.models import files
from kinrow.native.library import code_paths
from tests.strategies import random_patterns
from tests.support import KINROW, write_job

MATCH_FIELDS = {"games", "wins", "draws", "losses", "score", "interval", "elo", "as_first"}
MATCH_FIELDS |= {"as_second", "distinct_games", "forfeits", "plies", "seconds"}


def test_match(shell):
    command = ["match", "Connect4", "heuristic", "random", "--games", "2e1", "--seed", 5]
    record = shell.json(*command)
    assert record.keys() >= MATCH_FIELDS
    assert record["as_first"].keys() == {"wins", "draws", "losses"}
    assert record["plies"] == kinrow.match("connect4", "heuristic", "random", 20, 5).plies
    assert shell(*command).out.startswith("heuristic against random: 100.0% (95% interval")
    assert shell(*command, "--quiet") == (0, "", "")


def test_match_warns_of_repeated_games(shell):
    assert "only 6 of the 100 games are" in shell("match", "mnk:3x1,k=2", "random", "random").err


def test_analyze(shell):
    record = shell.json("analyze", "connect4", "heuristic:depth=4", "--moves", "4455")
    assert (record["value"], record["ends_in"]) == (1, 3)
    assert record["move"] == record["line"][0] in ("3", "6")
    assert record.keys() >= {"depth", "nodes", "seconds"}


def test_perft(shell):
    assert shell.json("perft", "connect4", 7)["nodes"] == 823_536
    assert shell.json("perft", "tictactoe", 2, "--moves", "a1 b1 a2 b2 a3")["nodes"] == 1


def test_play(shell, monkeypatch):
    typed = "b2\nb2\nz9\nundo\nundo\nmoves\nhint\n" + "".join(
        f"{x}{y}\n" for x in "abc" for y in "123"
    )
    monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
    played = shell("play", "tictactoe", "heuristic:depth=9", "--seed", 1)
    assert played.status == 0
    for said in ("is occupied", "from a1 to c3", "no move of yours", "a1 b1 c1 a2", "would play"):
        assert said in played.out
    assert played.out.endswith(("You lose.\n", "A draw.\n"))


def test_play_ends_with_its_input(shell, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(""))
    played = shell("play", "connect4", "heuristic", "--second")
    assert played.status == 0
    assert "you are O" in played.out
    assert played.out.count("X") == 1


@pytest.mark.parametrize(
    ("what", "shown"),
    [
        ("games", ["connect6", "gravity"]),
        ("players", ["heuristic", "quiescence"]),
        ("learners", ["forest", "self_play.games", "games a round"]),
        ("jobs", ["gomoku10", "published/tictactoe"]),
    ],
)
def test_list(shell, what, shown):
    assert all(word in shell("list", what).out for word in shown)
    assert shown[0] in [record["name"] for record in shell("list", what, "--json").records()]


def test_eval(shell):
    shell.json("run", write_job(), "--set", "budget.rounds=5", "--out", "=run", "--workers=1")
    command = [
        "eval",
        "=run",
        "--games=10",
        "--workers=1",
        "--against",
        "random",
        "heuristic:depth=4",
    ]
    records = shell(*command, "--every", 2, "--json", "--csv", "scores.csv").records()
    assert [(r["round"], r["against"]) for r in records] == [
        (number, name) for number in (2, 4, 5) for name in command[-2:]
    ]
    assert records[0].keys() >= MATCH_FIELDS | {"model"}
    rows = list(csv.DictReader(Path("scores.csv").read_text().splitlines()))
    assert [float(row["interval.low"]) for row in rows] == [r["interval"][0] for r in records]
    assert rows[0]["model"] == "'=run/checkpoints/000002.npz"
    assert "mnk:6,k=4, not othello" in shell.refusal(*command, "--every=1", "--game=othello")
    assert len(shell(*command, "--csv").out.splitlines()) == 3

    assert shell(*command[:-1], "--fail-under", 0.6, "--quiet") == (0, "", "")
    failed = shell(*command, "--fail-under", 0.95, "--player-options", "depth=1")
    assert failed.status == 1
    assert "against heuristic:depth=4, below --fail-under 0.95" in failed.err


@pytest.mark.parametrize("name", ["mcts", "mcts:epsilon=0.5"])
def test_eval_gives_its_options_to_any_player(shell, name):
    options = "--game=tictactoe --against random --games=2 --workers=1 --player-options=sims=5"
    assert shell.json("eval", name, *options.split())["model"].endswith("sims=5")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "required: COMMAND"),
        ("mach", "invalid choice: 'mach'"),
        ("perft gomoko 1", "unknown game 'gomoko'; did you mean 'gomoku'?"),
        ("perft gomoku:0 1", "size 0x0 is impossible; sides go from 1 to 26"),
        ("perft gomoku:4 1", "5 in a row cannot fit on 4x4"),
        ("perft gomoku:big 1", "'big' is not a size"),
        ("perft gomoku:9,rul=exact 1", "unknown option 'rul'; did you mean 'rule'?"),
        ("perft gomoku:rule=pente 1", "choose from: freestyle, exact"),
        ("perft mnk:5 1", "give a size and k"),
        ("perft mnk:5,k=3,k=4 1", "given twice"),
        ("perft mnk:5,k=3,p=0 1", "option p: '0' is not a whole number from 1 to 8"),
        ("perft gomoku 65", "DEPTH: '65' is not a whole number from 0 to 64"),
        ("perft connect4 1 --moves 4444444", "move 7: '4' is illegal: that column is full"),
        ("perft connect4 1 --moves 8", "write a column from 1 to 7"),
        (
            "perft tictactoe 1 --moves a1,b1,a2,b2,a3,c3",
            "move 6: 'c3' is illegal: the game is over",
        ),
        ("analyze tictactoe random --moves a1,b1,a2,b2,a3", "the game is over"),
        ("analyze gomoku heuristik", "unknown player 'heuristik'; did you mean 'heuristic'?"),
        (
            "analyze gomoku heuristic:depth=0",
            "option depth: '0' is not a whole number from 1 to 64",
        ),
        ("analyze gomoku heuristic:depth", "needs a value"),
        ("analyze gomoku heuristic:time=soon", "'soon' is not a duration"),
        ("analyze gomoku heuristic:epsilon=nan", "is not a number from 0 to 1"),
        ("analyze gomoku heuristic:quiescence=maybe", "neither on nor off"),
        ("analyze gomoku random:depth=2", "unknown option 'depth'"),
        ("analyze gomoku runs/none:depth=2", "no model file or run directory at 'runs/none'"),
        ("analyze gomoku model.npz", "is a model for gomoku:7, not gomoku"),
        ("analyze gomoku:7 model.npz:dept=2", "did you mean 'depth'?"),
        ("analyze gomoku job.yaml", "job.yaml is damaged or not a kinrow model"),
        ("analyze gomoku .", "holds no model yet"),
        ("match gomoku random random --games 0", "--games: '0' is not a whole number from 1"),
        ("match gomoku random random --workers 1e6", "from 1 to 1,024"),
        ("run gomoku100", "did you mean 'gomoku10'?"),
        ("run job.yaml --index 0", "has no sweep"),
        ("run job.yaml --max-time 1:30", "could be hours or minutes"),
        ("run job.yaml --workers 2 --scheduler tcp://127.0.0.1:1", "give one"),
        ("status nowhere", "there is no such folder"),
        ("eval model.npz --against random --every 2", "--every needs a run directory"),
        ("eval random --game go --against random --player-options depth=3", "option 'depth'"),
        ("eval model.npz --against random --fail-under 60", "from 0 to 1"),
        ("eval model.npz --against random --csv model.npz", "name a CSV file"),
    ],
)
def test_bad_input(shell, command, message):
    write_job()
    files.save(Path("model.npz"), random_patterns(kinrow.game("gomoku:7"), 1), {})
    assert message in shell.refusal(*command.split())


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        (
            "eval random --game connect4 --positions late.txt --games 9 --workers 1",
            "--games does nothing without --against",
        ),
        ("match go:5 random random --games 2 --records=", "the argument for records is empty"),
        ("match go:5 random random --games 2 --openings=", "the argument for openings is empty"),
        ("play go:5 random --port 8000", "--port does nothing without --web"),
        ("engine go:5 random --json", "--json does nothing without --executable"),
    ],
)
def test_an_argument_that_does_nothing_gets_a_warning(shell, monkeypatch, command, warning):
    Path("late.txt").write_text("6124463611232265641367433421\n")
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path.cwd()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO()))
    finished = shell(*command.split())
    assert (finished.status, finished.err) == (0, f"kinrow: warning: {warning}\n")


def test_a_path_that_is_not_utf8_is_shown_by_its_bytes(shell):
    name = os.fsdecode(b"caf\xe9")
    assert "caf\\xe9" in shell.refusal("status", name)
    assert shell("engine", "gomoku", "random", "--executable", name).out == "Wrote caf\\xe9\n"


def test_the_version_names_the_code_path(shell, monkeypatch):
    def version():
        return subprocess.run([*KINROW, "--version"], capture_output=True, text=True).stdout

    assert version() == f"kinrow {kinrow.__version__} ({code_paths()[0]})\n"
    monkeypatch.setenv("KINROW_SIMD", "portable")
    assert version().endswith("(portable)\n")
    monkeypatch.setenv("KINROW_SIMD", "mmx")
    assert "KINROW_SIMD: unknown code path" in shell.refusal("perft", "gomoku", 1)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "kinrow", "--help"]
    shown = subprocess.run(command, capture_output=True, text=True)
    assert "kinrow train connect4" in shown.stdout
    assert not any(name in shown.stderr for name in ("numpy", "pydantic", "rich", "yaml"))


@pytest.mark.parametrize(
    "command",
    [
        "match tictactoe random random --records games --workers 2 >&- 2>&- && test -s games",
        "engine go:5 random <&-",
    ],
)
def test_closed_standard_streams(command):
    done = subprocess.run(f"{shlex.join(KINROW)} {command}", shell=True, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
