"""A match writes its games as they end, and a stop loses none of them."""

import errno
import os
import signal
import sys
import threading
import time
from pathlib import Path

import pytest

import kinrow
from kinrow.arena.match import Match
from kinrow.arena.recording import RecordsFile
from kinrow.cli import interrupts
from kinrow.cli.display import Display
from kinrow.cli.main import main
from kinrow.formats.batches import RecordWriter
from kinrow.formats.records import read_records
from kinrow.models import files
from tests.strategies import random_patterns
from tests.support import finish, wait_for

ENDLESS = ["match", "connect4", "random", "random", "--games=1e8"]


def winners(path):
    return [record.winner for record in read_records(Path(path))]


def assert_the_file_is_the_result(path, result):
    found = winners(path)
    assert len(found) == result["games"]
    assert sum(winner == number % 2 for number, winner in enumerate(found)) == result["wins"]


def before_write(monkeypatch, number, action):
    """Calls `action` with the file in the middle of a match's Nth write."""
    write, calls = RecordWriter.write, []

    def interrupted(self, encoded, games):
        calls.append(games)
        if len(calls) == number:
            action(self._file)
        write(self, encoded, games)

    monkeypatch.setattr(RecordWriter, "write", interrupted)


@pytest.mark.parametrize(("game", "name"), [("connect4", "g.txt"), ("othello", "g.wtb")])
def test_the_records_are_in_order_whatever_the_workers(shell, game, name):
    match = ["match", game, "heuristic:depth=1,epsilon=0.5", "random", "--games=75"]
    result = shell.json(*match, "--records", name, "--workers=1")
    shell.json(*match, "--records", f"3{name}", "--workers=3")
    assert Path(name).read_bytes() == Path(f"3{name}").read_bytes()
    assert not result["partial"]
    assert_the_file_is_the_result(name, result)


def test_the_records_end_with_the_pair_that_decides_a_test(shell):
    match = ["match", "connect4", "heuristic:depth=1", "random", "--workers=1"]
    result = shell.json(*match, "--sprt=0,50", "--records=games")
    assert (result["sprt"]["accepted"], result["partial"]) == ("H1", False)
    assert_the_file_is_the_result("games", result)


@pytest.mark.parametrize(
    ("number", "status", "options"),
    [
        (signal.SIGINT, 130, ["--workers=1"]),
        (signal.SIGTERM, 75, ["--workers=2"]),
        (signal.SIGHUP, 75, ["--workers=1", "--sprt=0,1"]),
    ],
)
def test_a_signal_leaves_the_finished_games(shell, monkeypatch, number, status, options):
    before_write(monkeypatch, 3, lambda _: [signal.raise_signal(number) for _ in range(2)])
    done = shell(*ENDLESS, *options, "--records=games", "--json")
    (result,) = done.records()
    assert (done.status, result["partial"]) == (status, True)
    assert done.err.startswith("kinrow: stopped by ")
    assert_the_file_is_the_result("games", result)
    assert [path.name for path in Path().iterdir()] == ["games"]


def test_a_dash_sends_the_records_to_standard_output(shell):
    done = finish(shell.start("match", "tictactoe", "random", "random", "--games=2", "--records=-"))
    assert (done.out.count("game: tictactoe\n"), "2 games" in done.err) == (2, True)
    assert not Path("-").exists()


def test_a_second_match_leaves_the_first_ones_records_alone(shell):
    first = shell.start(*ENDLESS, "--workers=1", "--records=games", "--json")
    wait_for(lambda: Path("games").exists() and Path("games").stat().st_size)
    Path("link").symlink_to("games")
    second = shell("match", "othello", "random", "random", "--records=link")
    assert (second.status, "another process is writing link" in second.err) == (75, True)
    Path("other.txt").write_text("game: othello\nf5 d6\n")
    assert shell("records", "other.txt", "--to=moves", "--out=games").status == 75
    first.terminate()
    games = finish(first).records()[0]["games"]
    assert Path("games").read_bytes().count(b"game: connect4\n") == games


def test_term_to_every_process_stops_a_search(shell):
    players = "connect4", "mcts:sims=2000", "random"
    match = shell.start("match", *players, "--games=1e6", "--workers=2", "--records=games")
    wait_for(lambda: Path("games").exists() and Path("games").stat().st_size)
    os.killpg(match.pid, signal.SIGTERM)
    done = finish(match)
    assert (done.status, done.err) == (75, "kinrow: stopped by signal TERM\n")
    assert "partial" in done.out.splitlines()[0]
    assert f"  {len(winners('games'))} game" in done.out


def test_a_stop_before_any_game_keeps_the_old_file(shell, monkeypatch):
    Path("games").write_text("old")
    timer = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT))
    monkeypatch.setattr(Display, "tick", lambda *_: timer.start())
    done = shell("match", "go", "mcts:time=1h", "random", "--records=games", "--workers=1")
    assert done == (130, "", "kinrow: stopped by Ctrl-C\n")
    assert Path("games").read_text() == "old"


def test_a_second_signal_ends_a_write_that_is_stuck(shell, monkeypatch):
    def stuck(_):
        for _ in range(2):
            signal.raise_signal(signal.SIGTERM)
        time.sleep(600)

    monkeypatch.setattr(interrupts, "_REPEAT_SECONDS", 0)
    before_write(monkeypatch, 2, stuck)
    assert shell(*ENDLESS, "--workers=1", "--records=games").status == 75


def test_a_closed_pipe_ends_the_match_with_its_score(shell, monkeypatch):
    reader, writer = os.pipe()
    before_write(monkeypatch, 2, lambda _: os.close(reader))
    done = shell(*ENDLESS, "--workers=1", f"--records=/dev/fd/{writer}", "--json")
    os.close(writer)
    assert (done.status, done.records()[0]["partial"]) == (1, True)
    assert "Broken pipe" in done.err


def test_a_score_that_nobody_reads_goes_to_standard_error(shell, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        done = shell(*ENDLESS[:-1], "--workers=1", "--records=games")
    assert (done.status, len(winners("games"))) == (1, 100)
    assert "random against random: " in done.err


def test_records_on_standard_output_have_it_to_themselves(capfd):
    match = [*ENDLESS[:-1], "--games=3", "--workers=1", "--records=/dev/stdout"]
    assert main(match) == 0
    out, err = capfd.readouterr()
    assert (out.splitlines()[::2], "3 games" in err) == (["game: connect4"] * 3, True)
    assert main([*match, "--json"]) == 2


def test_a_full_disk_leaves_whole_games(shell, monkeypatch):
    def fill(file):
        file.write(b"game: conn")
        file.flush()
        raise OSError(errno.ENOSPC, "No space left on device")

    before_write(monkeypatch, 2, fill)
    done = shell(*ENDLESS, "--workers=1", "--records=games")
    assert (done.status, done.err) == (1, "kinrow: cannot write games: No space left on device\n")
    assert len(winners("games")) == 1


def test_records_go_through_a_symlink_and_a_fifo():
    Path("link").symlink_to("target")
    os.mkfifo("fifo")
    with os.fdopen(os.open("fifo", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        for name in ("link", "fifo"):
            with RecordsFile(Path(name), kinrow.game("connect4"), 1) as records:
                records.write(b"4453\n", 1)
        assert reader.read() == Path("target").read_bytes() == b"4453\n"
    assert Path("link").is_symlink() and Path("fifo").is_fifo()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("match gomoku:7 random random --openings book --records ./book", "files to read"),
        ("match gomoku:7 random model:depth=1 --records model", "files to read"),
        ("match gomoku:7 random random --records nowhere/games", "a folder that exists"),
        ("match gomoku:7 random random --records games.wtb", "WTHOR"),
        ("eval model --against random --openings book --csv book", "files to read"),
        ("eval model --positions book --csv book", "files to read"),
        ("eval random --game gomoku:7 --against model:depth=1 --csv model", "files to read"),
    ],
)
def test_an_output_that_will_not_do_is_refused_before_the_games(shell, command, message):
    Path("book").write_text("d4\n")
    files.save(Path("model"), random_patterns(kinrow.game("gomoku:7"), 1), {})
    assert message in shell.refusal(*command.split())
    assert Path("book").read_text() == "d4\n"


def test_the_running_score_is_shown(shell, monkeypatch):
    shown = []
    monkeypatch.setattr(Display, "show", lambda _, *state: shown.append(state))
    match = ["match", "connect4", "heuristic:depth=1", "random", "--sprt=0,50", "--workers=1"]
    result = shell.json(*match)
    figures = f"{result['score']:.1%}, Elo {result['elo']:+.0f}, LLR {result['sprt']['llr']:+.2f}"
    assert shown[0][1].startswith("1 game: ")
    assert shown[-1] == (1, f"{result['games']} games: {figures}")


def test_a_stopped_evaluation_keeps_its_table(shell, monkeypatch):
    def stop_in_the_second(match):
        if match.players[1].name == "mcts:sims=9":
            signal.raise_signal(signal.SIGTERM)
        return 0, ""

    monkeypatch.setattr(Match, "progress", stop_in_the_second)
    against = ["--against", "random", "mcts:sims=9", "heuristic"]
    done = shell("eval", "random", "--game=connect4", *against, "--workers=1", "--csv")
    header, *rows = (line.split(",") for line in done.out.splitlines())
    assert (done.status, [row[header.index("partial")] for row in rows]) == (75, ["False", "True"])
