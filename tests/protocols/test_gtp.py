"""GTP as boards and servers use it."""

import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

import kinrow
from kinrow.protocols.gtp.clock import GtpClock
from kinrow.protocols.gtp.server import GtpServer
from kinrow.protocols.serving import ServedPlayer
from tests.games.test_scoring import ONE_DEAD_STONE, SEKI, stones
from tests.protocols.test_clients import own_engine
from tests.protocols.test_servers import talk


def set_up(picture):
    return "|".join(f"play {colour} {move}" for colour, move in stones(picture))


@pytest.mark.parametrize(
    ("script", "answers"),
    [
        ("fixed_handicap 2|undo|play w c3", "= C3 G7|? cannot undo|? illegal move"),
        ("fixed_handicap 2|clear_board|play w c3", "= C3 G7|=|="),
        ("fixed_handicap 2|komi 0.5|play w a1|undo|play w c3", "= C3 G7|=|=|=|? illegal move"),
        (
            "fixed_handicap 1|fixed_handicap 10",
            "? invalid number of stones|? invalid number of stones",
        ),
        ("fixed_handicap x|place_free_handicap 81", "? syntax error|? invalid number of stones"),
        (
            "play b a1|fixed_handicap 2|set_free_handicap b2 c2",
            "=|? board not empty|? board not empty",
        ),
        (
            "set_free_handicap a1 A1|set_free_handicap a1 pass",
            "? bad vertex list|? bad vertex list",
        ),
        ("set_free_handicap a1|set_free_handicap a1 z9", "? bad vertex list|? bad vertex list"),
        ("set_free_handicap A1 j9|play w j9", "=|? illegal move"),
        ("place_free_handicap 3", "= C3 G7 C7"),
        ("play b c3|play w g7|final_status_list dead|final_score", "=|=|=|= W+6.5"),
        ("list_games|set_game Go|set_game Othello", "= Go|=|? unsupported game"),
        (
            "kgs-rules xyz|kgs-game_over|final_status_list lost",
            "? unknown rules|=|? syntax error",
        ),
        ("kgs-time_settings byoyomi 60|kgs-time_settings none", "? syntax error|="),
        (
            "loadsgf|loadsgf nowhere.sgf|loadsgf .",
            "? syntax error|? cannot load file|? cannot load file",
        ),
    ],
)
def test_commands(script, answers):
    assert talk("go:9", script) == answers.split("|")


@pytest.mark.parametrize(
    ("script", "answers"),
    [
        ("play b a1|play w B1|play b a2|genmove w|final_score", "=|=|=|= resign|= B+1"),
        ("play b b1|play w a1|genmove b|play w pass", "=|=|= a2|? illegal move"),
        ("boardsize 3 3|play b b1|play w swap-pieces|showboard", "=|=|=|= \n. . .\nO . .\n. . ."),
        ("boardsize 3|play w a2|showboard|play b a2", "=|=|= \n. . .\nO . .\n. . .|? illegal move"),
        ("play b b1|genmove w|boardsize 20", "=|= swap-pieces|? unacceptable size"),
    ],
)
def test_hex(script, answers):
    found = talk("hex:2,swap=on", script, "heuristic:depth=4")
    assert [each.replace("= b2", "= a2") for each in found] == answers.split("|")


def test_an_engine_is_sent_a_swap_as_its_outcome(shell):
    """On 3x3 the centre wins, so whoever moves second takes it over."""
    Path("book.txt").write_text("b2\n")
    players = "heuristic:depth=9", own_engine("gtp", "hex:3,swap=on", "heuristic:depth=9")
    options = ["--games", 2, "--openings", "book.txt", "--records", "games.txt", "--workers", 1]
    result = shell.json("match", "hex:3,swap=on", *players, *options)
    assert (result["wins"], result["losses"], result["endings"]) == (1, 1, [])
    assert Path("games.txt").read_text().count("b2 swap ") == 2


@pytest.mark.parametrize("game", ["othello", "othello:6"])
def test_othello_names_its_game_and_offers_no_handicap(game):
    script = "list_games|set_game Othello|set_game Reversi|set_game Go|known_command fixed_handicap"
    assert talk(game, script) == ["= Othello", "=", "=", "? unsupported game", "= false"]


def test_fixed_handicaps_are_gnu_gos():
    if not (program := shutil.which("gnugo") or shutil.which("gnugo", path="/usr/games")):
        pytest.skip("gnugo is not installed")
    cases = [(side, count) for side in range(7, 20) for count in range(2, 11)]
    script = "|".join(f"boardsize {side}|fixed_handicap {count}" for side, count in cases)
    theirs = subprocess.run(
        [program, "--mode", "gtp"],
        input=script.replace("|", "\n") + "\n",
        text=True,
        capture_output=True,
    ).stdout.split("\n\n")

    def placed(answers):
        return [sorted(each.split()) if each[0] == "=" else None for each in answers[1::2]]

    assert placed(talk("go", script, "random")) == placed(theirs)


@pytest.mark.parametrize("count", [2, 9, 10, 30, 80])
def test_a_free_handicap_has_as_many_stones_as_were_asked_for(count):
    placed, board = talk("go:9", f"place_free_handicap {count}|showboard")
    assert len(set(placed.split()[1:])) == board.count("X") == count


@pytest.mark.parametrize(
    ("rules", "score"),
    [
        ("name", "B+75.5"),
        ("kgs-rules aga", "B+76.5"),
        ("kgs-rules new_zealand", "B+80.5"),
        ("kgs-rules japanese", "B+75.5"),
    ],
)
def test_a_handicap_is_counted_by_the_rules(rules, score):
    assert talk("go:9", f"{rules}|komi 0.5|fixed_handicap 5|final_score")[-1] == f"= {score}"


def test_dead_stones_and_seki_are_listed_and_scored():
    asked = "final_status_list dead|final_status_list seki|final_score"
    assert talk("go:7", f"{set_up(ONE_DEAD_STONE)}|{asked}")[-3:] == ["= B4", "=", "= B+0.5"]
    dead, seki, _ = talk("go:7", f"{set_up(SEKI)}|{asked}")[-3:]
    assert (dead, sorted(map(len, map(str.split, seki[2:].split("\n"))))) == ("=", [3, 8])


def test_dead_stones_are_left_only_where_a_server_will_remove_them():
    ending = f"{set_up(ONE_DEAD_STONE)}|komi 0.5|play w pass"
    assert talk("go:7", f"{ending}|genmove b")[-1] != "= pass"
    assert talk("go:7", f"kgs-rules chinese|{ending}|genmove b")[-1] == "= pass"
    opening = "kgs-rules chinese|komi -5|play b d4|play w c3|play b pass|genmove w"
    assert talk("go:7", opening)[-1] != "= pass"


@pytest.mark.parametrize("player", ["heuristic:depth=1", "smart-random"])
def test_a_cleanup_captures_the_dead_stones_before_it_passes(player):
    ending = f"kgs-rules chinese|{set_up(ONE_DEAD_STONE)}|komi -40|play w pass"
    answers = talk("go:7", ending + "|kgs-genmove_cleanup b|play w pass" * 4, player)
    assert "= pass" not in answers


def test_japanese_rules_allow_a_repetition_that_is_no_simple_ko():
    moves = map("play {} {}".format, "bw" * 4, ["a1", "b2", "a2", "b1", "a1", "a2", "a1", "b2"])
    cycle = "|".join(["boardsize 2", *moves])
    assert talk("go:5", cycle)[-2] == "? illegal move"
    assert set(talk("go:5", f"kgs-rules japanese|{cycle}")) == {"="}


def test_loadsgf_gives_the_position_before_a_move():
    Path("game.sgf").write_text("(;SZ[5]KM[0.5]HA[2]AB[bb][dd];W[cc];B[aa];W[ee])")
    Path("othello.sgf").write_text("(;GM[2])")
    script = "loadsgf game.sgf 2|showboard|loadsgf game.sgf|loadsgf othello.sgf|undo|showboard"
    answers = talk("go:9", script)
    assert [answer.count("X") + answer.count("O") for answer in answers] == [0, 3, 0, 0, 0, 4]
    assert answers[3] == "? cannot load file"


def test_reg_genmove_leaves_the_board_alone():
    move, board = talk("go:5", "reg_genmove b|showboard")
    assert move[2:].lower() in kinrow.game("go:5").start().legal_moves()
    assert "X" not in board


def test_a_game_with_a_handicap_is_served_from_an_empty_board():
    assert talk("go:9,handicap=2", "fixed_handicap 2") == ["= C3 G7"]


def test_japanese_overtime_gives_each_move_a_whole_period():
    clock = GtpClock.named("byoyomi", "0", "30", "5")
    clock.set("30", "5")
    assert (clock.left, clock.stones) == (30, 1)
    clock.spend(20)
    assert (clock.left, clock.stones) == (30, 1)


INFO = r"info move ([A-J]\d|pass) visits \d+ winrate \d+ order \d+ pv( [A-J]\d| pass)+"


@pytest.mark.parametrize("player", ["mcts", "heuristic"])
def test_analysis_goes_on_until_the_next_command(shell, player):
    engine = shell.start("engine", "go:9", player, stdin=subprocess.PIPE)

    def send(line):
        print(line, file=engine.stdin, flush=True)

    send("3 lz-analyze w interval 2 maxmoves 3")
    assert engine.stdout.readline() == "=3\n"
    lines = [engine.stdout.readline() for _ in range(3)]
    assert all(re.fullmatch(f"{INFO}( {INFO}){{0,2}}\n", line) for line in lines), lines
    send("name")
    while (line := engine.stdout.readline()) != "\n":
        assert line.startswith("info move")
    assert [engine.stdout.readline() for _ in range(2)] == ["= kinrow\n", "\n"]
    send("lz-analyze 1")
    assert engine.stdout.readline() == "=\n"
    engine.send_signal(signal.SIGINT)
    assert (engine.wait(), engine.stderr.read()) == (130, "kinrow: stopped by Ctrl-C\n")


def test_a_move_comes_with_its_analysis_or_a_line_in_the_log():
    written, logged = [], []
    served = ServedPlayer(
        kinrow.player("mcts:sims=300", "go:9"), None, written.append, logged.append
    )
    for answer in GtpServer(served).serve(
        ["lz-genmove_analyze b 50", "lz-analyze avoid", "genmove w"]
    ):
        written.append(answer)
    form = rf"=\n(({INFO} ?)+\n)+play [A-J]\d\n\n\? syntax error\n\n= (?P<move>[A-J]\d)\n\n"
    move = re.fullmatch(form, "".join(written))["move"]
    assert re.fullmatch(
        rf"depth \d+ value [+-]0\.\d+ nodes 30\d time \S+ line {move}.*", logged[-1]
    )


def test_an_increment_is_left_to_the_search():
    clock, state = GtpClock.named("fischer", "2", "0.02"), kinrow.game("go:9").start()
    clock.spend(0.52)
    assert clock.allowance(state)[1][:2] == pytest.approx((1.5, 0.02))


def test_a_records_rules_last_until_the_board_is_cleared():
    Path("game.sgf").write_text("(;SZ[5]KM[0]RU[Japanese];B[cc])")
    script = "loadsgf game.sgf|final_score|clear_board|play b c3|final_score"
    assert talk("go:5", script) == ["=", "= B+24", "=", "=", "= B+25"]


def test_an_engine_goes_on_if_nobody_reads_its_log(shell):
    engine = shell.start("engine", "go:5", "random", stdin=subprocess.PIPE)
    print("reg_genmove b\n" * 2000, file=engine.stdin, flush=True)
    engine.stdin.close()
    assert engine.stdout.read().count("=") == 2000
    engine.stdin = None  # the shell would flush it


def test_an_outside_engine_plays_a_handicap_game():
    result = kinrow.match(
        "go:7,handicap=3", "random", own_engine("gtp", "go:7"), games=2, workers=1
    )
    assert (result.forfeits, result.wins) == (0, 0)
