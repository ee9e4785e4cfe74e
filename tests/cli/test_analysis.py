"""analyze --top, positions from records, and review."""

import io
import sys
from pathlib import Path

import pytest
from sgfmill import sgf

import kinrow
from kinrow.formats.records import read_records
from tests.benchmarks.reviews import played_game, throws
from tests.web.test_playing import ending_with_a_dead_stone

GO_GAME = "(;SZ[5]KM[0.5]PB[a\\]b]HA[2]AB[bb][dd];W[cc];B[cb];B[bc];W[dc];B[cd])"


def write_game(game, moves):
    Path("game.txt").write_text(f"game: {game}\n{moves}\n")
    return "game.txt"


@pytest.mark.parametrize("player", ["heuristic:depth=3", "mcts:sims=2000", "perfect"])
def test_the_best_moves_are_ranked(shell, player):
    found = shell.json("analyze", "tictactoe", "--top=3", player, "--moves=b2 a1")
    assert len({each["move"] for each in found["moves"]}) == 3
    assert found["moves"][0]["move"] == found["move"]
    for each in found["moves"]:
        assert each["line"][0] == each["move"]
        kinrow.game("tictactoe").after(" ".join(["b2", "a1", *each["line"]]))


def test_each_ranked_move_has_the_value_of_its_own_search(shell):
    options = "heuristic:search=alphabeta,depth"
    for each in shell.json("analyze", "othello", f"{options}=3", "--moves=f5", "--top=9")["moves"]:
        reply = shell.json("analyze", "othello", f"{options}=2", f"--moves=f5 {each['move']}")
        assert each["value"] == -reply["value"]


def test_a_position_is_taken_from_a_record(shell):
    file = write_game("tictactoe", "a1 b1 a2 b2 a3\na1 b1 a2 b2 c3 b3")
    assert shell.json("analyze", file, "--before=5")["move"] == "a3"
    assert shell.json("analyze", file, "--number=2", "--before=5", "--moves=c1")["move"] == "b3"
    assert "holds several games" in shell("analyze", file, "--before=1").err
    assert "give --before" in shell.refusal("analyze", file, "--number=1")
    assert "ends with move 5" in shell.refusal("analyze", file, "--number=1", "--before=7")
    assert "its last is game 2" in shell.refusal("analyze", file, "--number=3")
    assert "cannot read" in shell.refusal("analyze", "nowhere.sgf")
    assert "is a game" in shell.refusal("analyze", "go:9", "--before=2")


@pytest.mark.parametrize(("name", "plies"), [("connect4:5x4", 0), ("othello", 48)])
def test_a_review_marks_just_the_moves_that_threw_the_result_away(shell, name, plies):
    """The Othello games begin late, from a diagram."""
    game, marks = kinrow.game(name), 0
    for seed in range(6):
        state = played_game(game, seed, "random")
        start, moves = game.after(" ".join(state.moves[:plies])), state.moves[plies:]
        board = [game.write_diagram(start.board().ravel(), start.to_move)] if plies else []
        file = write_game(name, " ".join([*(f"board={each}" for each in board), *moves]))
        rows = shell("review", file, "heuristic", "--json", "--solve-time=1h").records()
        assert [(row["ply"], row["move"]) for row in rows] == list(enumerate(moves, 1))
        thrown = {plies + row["ply"] for row in rows if row["mark"]}
        assert thrown == throws(state, len(moves))
        marks += len(thrown)
    assert marks >= 3


def test_without_the_solver_the_player_finds_a_missed_win(shell):
    file = write_game("gomoku:9", "a1 a9 b1 b9 c1 c9 d1 d9 e5 e9")
    rows = shell("review", file, "heuristic:depth=2", "--json").records()
    kept = ("move", "value", "best", "loss", "mark", "exact")
    assert [rows[8][key] for key in kept] == ["e5", -1, "e1", 2, "blunder", False]
    assert [rows[9][key] for key in kept] == ["e9", 1, "e9", 0, None, False]


def test_a_forbidden_move_is_a_blunder(shell):
    file = write_game("renju", "g8 a1 i8 a15 h7 o1 h9 o15 h8")
    last = shell("review", file, "heuristic:depth=1", "--json", "--out=out.html").records()[-1]
    assert (last["ply"], last["value"], last["mark"]) == (9, -1, "blunder")


def test_the_closing_passes_of_go_are_worth_the_agreed_result(shell):
    file = write_game("go:7", f"{ending_with_a_dead_stone()} pass pass")
    rows = shell("review", file, "heuristic:depth=1", "--json").records()
    assert [(row["player"], row["value"], row["loss"]) for row in rows[-2:]] == [
        (0, 1, 0),
        (1, -1, 0),
    ]


def test_the_terminal_takes_dead_stones_off(shell, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("pass\n"))
    said = shell("play", "go:7", "heuristic", f"--moves={ending_with_a_dead_stone()}").out
    assert "Dead stones: b4." in said
    assert said.endswith("You win.\n")


def test_an_annotated_sgf_is_the_same_game_with_a_comment_on_each_move(shell):
    Path("game.sgf").write_text(GO_GAME)
    assert shell("review", "game.sgf", "heuristic:depth=2", "--out=notes.sgf").status == 0
    before, after = (next(read_records(Path(name))) for name in ("game.sgf", "notes.sgf"))
    assert (after.turns, after.start, after.names) == (before.turns, before.start, ("a]b", ""))
    nodes = sgf.Sgf_game.from_bytes(Path("notes.sgf").read_bytes()).get_main_sequence()[1:]
    assert ["expected score" in node.get("C") for node in nodes] == [True] * 5


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        (["random"], "gives no values"),
        (["--out=game.txt"], "one of the files to read"),
        (["--out=notes.sgf"], "SGF does not hold"),
        (["--out=notes.pdf"], "an .sgf or an .html"),
    ],
)
def test_a_review_that_cannot_be_made_is_refused(shell, arguments, fault):
    assert fault in shell.refusal("review", write_game("connect4", "4453"), *arguments)
