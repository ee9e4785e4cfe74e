"""SGF that leaves out its game, or whose brackets are not as the standard has them."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import sgfmill

import kinrow
from kinrow.formats.records import read_records

FIVE = ";B[aa];W[ca];B[ab];W[cb];B[ac];W[cc];B[ad];W[cd];B[ae]"


def read(text, game=None):
    Path("a.sgf").write_text(text)
    return list(read_records(Path("a.sgf"), game and kinrow.game(game)))


@pytest.mark.parametrize(
    "comment",
    ["ann [2d]: nice :)", "ann [2d]: :)\nbob [1k]: :(\n", "sad :[", "ann [2d\\]: :)", "a[1] (b)"],
)
def test_brackets_in_a_comment_lose_no_move(comment):
    records = read(f"(;SZ[9];B[cc]C[{comment}];W[gg];B[cg]C[{comment}];W[gc])" * 2)
    assert [(len(record.turns), record.error) for record in records] == [(4, None)] * 2


@pytest.mark.parametrize(
    "game",
    [
        "(;SZ[9];B[cc]BL[9.5]C[not ;W[aa\\]];W[gg]LB[aa:1][bb:2];B[cg])",
        "(;SZ[9](;B[cc](;W[gg](;B[cg])(;B[aa]))(;W[bb]C[other])))",
        "(SZ[9];B [CC];White[gg]XX[1]\n; B[cg] )",
        "(;SZ[9];C[first]B[cc];W[gg]C[then]PB[late];B[cg];)",
    ],
)
def test_the_main_line_is_the_same_however_its_nodes_are_written(game):
    (record,) = read(game)
    assert (record.turns, record.error) == ([("c7", 0), ("g3", 1), ("c3", 0)], None)
    assert record.names[0] == "late" * ("PB" in game)


@pytest.mark.parametrize(
    ("game", "fault"),
    [
        ("(;SZ[9](;B[cc]);W[gg])", "a node follows a variation"),
        ("(;SZ[9];[cc];W[gg])", "a value has no name"),
        ("(;SZ[9];C[a] remark B[cc];W[gg])", "line 1 has text outside brackets"),
    ],
)
def test_a_move_is_never_lost_to_wrong_grammar(game, fault):
    assert fault in read(game)[0].error


def test_text_outside_brackets_is_named_by_its_line():
    first, second = read("(;SZ[9]\n;B[cc]\nC[a] remark];W[gg])\n(;SZ[9];B[ee])")
    assert "line 3 has text outside brackets" in first.error
    assert (len(second.turns), second.error) == (1, None)


@pytest.mark.parametrize("trouble", [")", "C[fine] :) ]"])
def test_moves_after_the_closing_bracket_are_named(trouble):
    first, second = read(f"(;SZ[9]\n;B[cc]{trouble}\n;W[gg])\n(;SZ[9];B[ee])")
    assert first.error.startswith("line 2: a ) closes the game")
    assert (len(second.turns), second.error) == (1, None)


@pytest.mark.parametrize(
    ("root", "given", "game", "winner"),
    [
        ("SZ[15]", "renju", "renju", 0),
        ("", "gomoku:9", "gomoku:9", 0),
        ("RU[Renju]", None, "renju", 0),
        ("SZ[9]KM[7.5]", "renju", "go:9,komi=7.5", None),
        ("GM[1]SZ[9]KM[7.5]", "renju", "go:9,komi=7.5", None),
    ],
)
def test_a_record_with_no_game_number(root, given, game, winner):
    (record,) = read(f"(;FF[4]{root}{FIVE})", given)
    assert (record.game, record.winner) == (kinrow.game(game), winner)


@pytest.mark.parametrize(("root", "given"), [("EV[connect6.ch.3]", None), ("", "connect6")])
def test_two_stones_a_turn(root, given):
    (record,) = read(f"(;FF[4]{root};B[k11];W[a1s19];B[i2i12];W[resign])", given)
    assert record.turns == [("k11", 0), ("a1", 1), ("s19", 1), ("i2", 0), ("i12", 0)]
    assert (record.game, record.winner) == (kinrow.game("connect6"), 0)
    assert "move 3: 't1' is off" in read(f"(;FF[4]{root};B[k11];W[a1t1])", given)[0].error


def test_compiling_sgfmill_gives_no_warning():
    source = Path(sgfmill.__file__).parent
    shutil.copytree(source, "sgfmill", ignore=shutil.ignore_patterns("__pycache__"))
    code = "import kinrow.formats.sgf as sgf; print(sgf.sgf_grammar.__file__)"
    done = subprocess.run([sys.executable, "-Walways", "-c", code], capture_output=True, text=True)
    assert (done.stdout.startswith(str(Path.cwd())), done.stderr) == (True, "")


@pytest.mark.parametrize("moves", [";B[cc];W[gg]", ";B[cc];W[gg];B[]"])
def test_an_even_score_has_no_sign(shell, moves):
    Path("a.sgf").write_text(f"(;SZ[9]KM[0]{moves})")
    assert ", 0 on the board" in shell("records", "a.sgf").out
    assert '"score": 0.0,' in shell("records", "a.sgf", "--json").out
