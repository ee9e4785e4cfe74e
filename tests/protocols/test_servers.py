import math
import random
import re
import subprocess
from pathlib import Path

import pytest

import kinrow
from kinrow.players.player import Player
from kinrow.protocols.gomocup.server import GomocupServer
from kinrow.protocols.gtp.server import GtpServer
from kinrow.protocols.serving import MIN_SEARCH_MEMORY, ManagerLimits, ServedPlayer


def talk(game, script, player="heuristic:depth=1"):
    server = GomocupServer if game.startswith("gomoku") else GtpServer
    served = ServedPlayer(kinrow.player(player, kinrow.game(game)), None)
    return [answer.strip() for answer in server(served).serve(script.split("|"))]


@pytest.mark.parametrize(
    ("script", "answers"),
    [
        ("protocol_version|7 name # who\r||\t|known_command undo", "= 2|=7 kinrow|= true"),
        ("3 fly|known_command fly|quit|name", "?3 unknown command|= false|="),
        ("boardsize 25|boardsize x|komi", "? unacceptable size|? syntax error|? syntax error"),
        ("play b A1|play W a1|play red a2", "=|? illegal move|? syntax error"),
        ("boardsize 2|komi 0.5|play b a1|play black b2|final_score", "=|=|=|=|= B+3.5"),
        ("play b a2|play b b1|play w a1|undo|play w a1", "=|=|? illegal move|=|="),
        ("undo|play b pass|play w pass|play b c3|final_score", "? cannot undo|=|=|=|= B+18.5"),
        ("boardsize 2|play b a1|play w b1|play b a2|play w b2|play b a1", "=|=|=|=|=|="),
    ],
)
def test_gtp(script, answers):
    assert talk("go:5", script) == answers.split("|")


def test_gtp_says_why_a_player_cannot_move():
    failed, after = talk("othello", "genmove b|play b d3", "perfect")
    assert (failed.startswith("? the position is too large"), after) == (True, "=")


def test_gtp_has_the_required_commands():
    required = "protocol_version name version known_command list_commands quit boardsize "
    required += "clear_board komi play genmove"
    assert set(required.split()) <= set(talk("go:5", "list_commands")[0].split())


def test_othello_over_gtp_takes_a_forced_pass_or_none():
    moves = kinrow.game("othello").split_moves("d3c3b3b2f5a3a1c1")
    start = "|".join(map("play {} {}".format, "bw" * 4, moves))
    for passing, answers in (("", []), ("play b pass|", ["="]), ("genmove b|", ["= pass"])):
        assert talk("othello", f"{start}|{passing}play w e3")[8:] == [*answers, "="]


@pytest.mark.parametrize(
    ("script", "last"),
    [
        ("START 20|INFO timeout_turn 100|BOARD|0,19,1|1,19,1|2,19,1|3,19,1|DONE", "4,19"),
        ("start 15|BOARD|0,0,2|9,9,1|0,1,2|9,7,1|0,2,2|7,9,1|0,3,2|DONE", "0,4"),
        ("RECTSTART 6,9|TURN 6,0", "ERROR 6,0 is off the board"),
        ("START 15|TURN 1,1|TURN 1,1", "ERROR 1,1 is occupied"),
        ("START 15|TURN 1,1|TAKEBACK 1,1|RESTART|END|ABOUT", "OK"),
        ("FLY", "UNKNOWN command 'FLY'"),
    ],
)
def test_gomocup(script, last):
    assert talk("gomoku", script)[-1] == last


@pytest.mark.parametrize("owner", [1, 2])
@pytest.mark.parametrize(
    "points",
    [
        [(x, 3) for x in range(6)],
        [(8 - n, n) for n in range(7)],
        [(x, 0) for x in range(12)],
        [(x, 5) for x in range(6)] + [(5, y) for y in range(5)],
    ],
)
def test_an_overline_is_no_win_under_the_exact_rule_however_it_is_listed(points, owner):
    board = "|".join(["BOARD", *(f"{x},{y},{owner}" for x, y in points), "DONE"])
    assert re.fullmatch(r"\d+,\d+", talk("gomoku", f"START 15|INFO rule 1|{board}")[-1])
    assert "the game is over" in talk("gomoku", f"START 15|INFO rule 0|{board}")[-1]


def last_search(monkeypatch, player, infos):
    found, think = [], Player.think
    monkeypatch.setattr(Player, "think", lambda *a: found.append(think(*a)) or found[-1])
    talk("gomoku:9", "|".join([*(f"INFO {info}" for info in infos.split("|")), "TURN 4,4"]), player)
    return found[-1][0].analysis


@pytest.mark.parametrize(
    ("player", "infos", "depth"),
    [
        ("heuristic:depth=60", "max_depth 3", 3),
        ("heuristic", "MAX_DEPTH 4", 4),
        ("heuristic", "timeout_turn 900000|max_depth 1", 1),
        ("heuristic:depth=2", "max_depth 100", 2),
        ("heuristic", "max_depth 1|max_depth 0|max_node -1", 2),
        ("heuristic:depth=3", "max_node 18446744073709551615", 3),
    ],
)
def test_gomocup_limits_the_depth(monkeypatch, player, infos, depth):
    assert last_search(monkeypatch, player, infos).depth == depth


@pytest.mark.parametrize("player", ["heuristic", "heuristic:depth=60", "mcts", "mcts:time=1h"])
def test_gomocup_limits_the_nodes(monkeypatch, player):
    assert 1200 < last_search(monkeypatch, player, "max_node 3000|max_depth 50").nodes <= 3001


def test_gomocup_leaves_a_search_what_the_process_leaves_of_max_memory(monkeypatch):
    given, think = [], Player.think
    monkeypatch.setattr(Player, "think", lambda *a: given.append(a[0].settings.memory) or think(*a))
    limits = [1, 8 << 30, 0]
    script = "|".join(f"RESTART|INFO max_memory {limit}|TURN 4,4" for limit in limits)
    assert all("ERROR" not in answer for answer in talk("gomoku:9", script, "mcts:sims=50"))
    assert (given[0], given[2]) == (MIN_SEARCH_MEMORY, 0)
    assert MIN_SEARCH_MEMORY < given[1] < (8 << 30) - (20 << 20)


def test_exactly_five_is_a_win_under_the_exact_rule():
    board = "|".join(f"{x},2,2" for x in range(5))
    assert "the game is over" in talk("gomoku", f"INFO rule 1|BOARD|{board}|DONE")[-1]


@pytest.mark.parametrize(
    ("game", "script"),
    [
        ("go:9", "time_settings 0 1 10|genmove b|time_left w 0 0|genmove w"),
        ("go:9", "time_settings 2 0 0|genmove b|genmove w"),
        ("gomoku", "START 15|INFO timeout_turn 0|TURN 7,7|INFO timeout_turn 50|TURN 0,0"),
        ("gomoku", "START 15|INFO timeout_match 900|INFO time_left 900|TURN 7,7"),
    ],
)
def test_a_clock_ends_a_search_that_could_not_finish(game, script):
    assert talk(game, script, "heuristic:depth=60")[-1][0] not in "?EU"


@pytest.mark.parametrize(
    ("game", "commands", "arguments"),
    [
        (
            "go:3",
            "play play play genmove undo komi boardsize time_left time_settings final_score 5",
            "b w b w a1 b2 c3 a2 pass 0 2 3 -1 1e99 nan \u0663 z9 \0",
        ),
        (
            "gomoku:5",
            "START RECTSTART TURN TURN BEGIN BOARD DONE 1,1,1 2,2,2 0,3,2 INFO TAKEBACK",
            "0,0 1,1 4,4 5 5,5 0 -1 rule time_left 1 99999999999 \u0663 ,",
        ),
    ],
)
def test_any_input_gets_an_answer_and_no_crash(game, commands, arguments):
    chance, answers = random.Random(1), []
    for _ in range(150):
        lines = [
            " ".join([chance.choice(commands.split()), *chance.choices(arguments.split(), k=n)])
            for n in chance.choices(range(4), k=40)
        ]
        answers += talk(game, "|".join(lines), "random")
    assert {answer[0] in "?EU" for answer in answers} == {True, False}


def test_an_executable_serves_from_any_folder(shell):
    assert shell("engine", "gomoku", "heuristic", "--executable", "pbrain-k w").status == 0
    program = str(Path("pbrain-k w").absolute())
    done = subprocess.run(
        program, input=b"START 20\r\nEND\r\n", capture_output=True, cwd="/", env={}
    )
    assert (done.returncode, done.stdout) == (0, b"OK\r\n")
    Path("notes").write_text("mine")
    assert "did not write it" in shell.refusal("engine", "gomoku", "random", "--executable=notes")


@pytest.mark.parametrize("player", [[], ["pretrained:depth=2"]])
def test_an_executable_finds_the_pretrained_player(shell, player):
    assert shell("engine", "gomoku", *player, "--executable", "pbrain").status == 0
    script = b"START 15\nINFO max_depth 1\nBEGIN\nEND\n"
    done = subprocess.run(Path("pbrain").absolute(), input=script, capture_output=True, cwd="/")
    assert re.fullmatch(rb"OK\s+(MESSAGE .*\n)*\d+,\d+\s+", done.stdout), done.stderr


def test_with_no_player_each_board_gets_its_default_one_and_a_time():
    served = ServedPlayer(kinrow.player("heuristic", "gomoku"), None, is_default=True)
    for game, name in (("gomoku:10", "pretrained"), ("gomoku:k=4", "heuristic")):
        served.switch_to(kinrow.game(game))
        assert served.player.name == name
    assert served.allowance(math.inf)[1] == 0.5
    assert served.allowance(10)[1] > 8
    served.limits = ManagerLimits(depth=3)
    player, seconds = served.allowance(math.inf)
    assert (player.settings.depth, seconds) == (3, 0)


@pytest.mark.parametrize(("name", "seconds"), [("pretrained", 0.5), ("pretrained:depth=2", 0)])
def test_a_named_model_with_no_limit_gets_the_default_time(name, seconds):
    served = ServedPlayer(kinrow.player(name, "othello"), None)
    assert served.allowance(math.inf)[1] == seconds
