"""NBoard's protocol, as a client and as a server."""

import shlex
import sys
from pathlib import Path

import pytest

import kinrow
from kinrow.arena.spec import Conditions
from kinrow.common.time_control import TimeControl
from kinrow.formats import ggf
from kinrow.native.search import Clock
from kinrow.protocols.names import default_protocol
from kinrow.protocols.process import EngineFault
from kinrow.protocols.serving import ServedPlayer
from tests.protocols.test_clients import commands, own_engine

ENGINE = """\
import sys
print("=== An engine ===", flush=True)
for line in sys.stdin:
    print(line, end="", file=open("commands", "a"))
    if line.startswith("ping"):
        print("pong 0", "po" + line[2:], sep="\\n", flush=True)
    if line == "go\\n":
        print("status thinking", "search F5 1.0 0 6", sys.argv[1], sep="\\n", flush=True)
"""
OTHELLO = kinrow.game("othello")
WITH_A_PASS = "d3 c3 b3 b2 f5 a3 a1 c1"


def engine(answer, prefix="", timing=None):
    Path("engine.py").write_text(ENGINE)
    command = shlex.join([sys.executable, "-S", "engine.py", answer])
    conditions = Conditions(**{"tc" if isinstance(timing, tuple) else "move_time": timing})
    return conditions.entrant(f"nboard:{prefix}{command}", OTHELLO, keep_running=True)


@pytest.mark.parametrize("answer", ["=== E3", "=== E3/-1.00/0.2", "=== e3 -1.00 0.0", "===E3//1"])
def test_the_game_and_the_clock_are_sent_and_the_move_read(answer):
    player, state = engine(answer, "depth=6 ", TimeControl(100, 1)), OTHELLO.after(WITH_A_PASS)
    assert player.choose(state, Clock(70)) == "pass"
    state.play("pass")
    assert player.choose(state, Clock(65.9, 1)) == "e3"
    *greeting, game, ping, go = commands()
    assert (greeting, ping, go) == (["nboard 2", "set depth 6", "ping 1"], "ping 2", "go")
    (record,) = ggf.read(game.removeprefix("set game ").encode(), None)
    assert ([turn.move for turn in record.turns], record.verbatim["TI"]) == (state.moves, "1:05")


@pytest.mark.parametrize("answer", ["=== A1", "=== PA"])
def test_an_illegal_move_is_a_fault(answer):
    with pytest.raises(EngineFault, match="its move"):
        engine(answer).choose(OTHELLO.start())


@pytest.mark.parametrize(
    ("game", "name", "message"),
    [
        ("gomoku", "nboard:cat", "is for Othello"),
        ("othello", "nboard:depth=61 cat", "from 1 to 60"),
        ("othello", "nboard:depth=6", "give the engine's command"),
    ],
)
def test_a_wrong_name_is_refused(shell, game, name, message):
    assert message in shell.refusal("match", game, "random", name)


def session(*lines, player="heuristic"):
    """What is said, less the greeting and the counts of nodes."""
    said = []
    served = ServedPlayer(kinrow.player(player, OTHELLO), None, said.append)
    for answer in default_protocol(OTHELLO).server(served).serve(["nboard 2\n", *lines]):
        said += [answer]
    return [line for line in "".join(said).splitlines()[1:] if not line.startswith("nodestats")]


def game_of(moves, tags=""):
    turns = "".join(f"{'BW'[ply % 2]}[{move}]" for ply, move in enumerate(moves.split()))
    return f"set game (;GM[Othello]{tags}TY[8]BO[8 {'-' * 27}O*------*O{'-' * 27} *]{turns};)\r\n"


def test_go_leaves_the_board_and_hint_ranks_the_moves():
    said = session("set depth 3", game_of("F5 F6"), "unknown 1", "go", "go", "ping 7", "learn")
    moves = [line[4:6].lower() for line in said if line.startswith("===")]
    assert len(moves) == 2 and set(moves) <= set(OTHELLO.after("f5 f6").legal_moves())
    assert (said[0].endswith(" 0 3"), said[-2:]) == (True, ["pong 7", "learned"])
    hints = session(game_of(""), "move F5/0.5/1", "hint 3", player="heuristic:depth=1")
    assert {line.split()[1][:2] for line in hints} == {"D6", "F4", "F6"}


@pytest.mark.parametrize("more", [["move PA"], []])
def test_a_pass_may_be_sent_or_left_out(more):
    said = session("set depth 1", game_of(WITH_A_PASS), "go", *more, "move E3", "go")
    first, second = (line[4:6].lower() for line in said if line.startswith("==="))
    assert first == "pa" and second in OTHELLO.after(WITH_A_PASS + " e3").legal_moves()


def test_the_clock_is_the_game_s_less_the_times_of_its_moves(monkeypatch):
    clocks, choose = [], ServedPlayer.choose

    def noting(self, state, clock, thinking):
        clocks.append(clock)
        return choose(self, state, thinking=thinking)

    monkeypatch.setattr(ServedPlayer, "choose", noting)
    game = game_of("F5//10.5 F6/1.0/20", "TI[1:40/2]")
    session(game, "go", "move D3//1", "go", game_of("", "TI[0]"), "go")
    assert clocks == [Clock(91.5, 2), Clock(82, 2), None]


@pytest.mark.parametrize("faulty", [game_of("F5 F5"), "set game", "set game (;GM[Go];)", "move A1"])
def test_no_move_is_given_for_a_faulty_position(faulty):
    said = session(faulty, "go", game_of(""), "go")
    assert [line.split()[0] for line in said] == ["status", "status", "search", "==="]


def test_kinrow_plays_itself():
    name = own_engine("nboard", "othello").replace(":", ":depth=2 ", 1)
    assert kinrow.match(OTHELLO, name, "random", 2, workers=1).endings == []
