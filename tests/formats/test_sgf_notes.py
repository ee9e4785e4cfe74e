"""A review's notes in SGF, as sgfmill reads them."""

from pathlib import Path

import pytest

import kinrow
from kinrow.formats.records import read_records
from kinrow.formats.replay import Turn
from kinrow.formats.sgf import sgf_grammar
from kinrow.formats.sgf_notes import Note, annotated


def read(text):
    Path("game.sgf").write_text(text)
    (record,) = read_records(Path("game.sgf"))
    return record


def lines(tree, before=()):
    """Gives the moves of each path through a game."""
    moves = (*before, *(n[c][0].decode() for n in tree.sequence for c in "BW" if c in n))
    return [line for each in tree.children for line in lines(each, moves)] or [" ".join(moves)]


def test_comments_and_variations_stay_and_the_better_line_joins_them():
    record = read(
        "(;SZ[9]C[intro]XY[own];B[cc]C[ann [2d]: hé]TE[1](;W[gg]TR[aa](;B[cg];W[ee])(;B[dd]C[or]))"
        "(;W[ff](;B[aa])(;B[bb])))"
    )
    notes = [Note("a ] b", 0.5, 1), Note("two", 0.25, 2, [Turn("e5", 1), Turn("a9", 0)])]
    notes += [Note("three", 0.5), Note("four", 1, 1, [Turn("pass", 1)])]
    text = annotated(record, notes)
    tree = sgf_grammar.parse_sgf_game(text.encode())
    assert lines(tree) == [
        "cc gg cg ee",
        "cc gg cg ",
        "cc gg dd",
        "cc ff aa",
        "cc ff bb",
        "cc ee aa",
    ]
    root, first, second, *_ = sgf_grammar.main_sequence_iter(tree)
    assert (root["C"], root["XY"], root["CA"]) == ([b"intro"], [b"own"], [b"UTF-8"])
    assert sgf_grammar.text_value(first["C"][0]).decode() == "ann [2d]: hé\n\na ] b"
    assert ("BM" in first, second["BM"], second["TR"]) == (False, [b"2"], [b"aa", b"ee"])
    assert "C[or]" in text
    assert read(text).turns == record.turns


@pytest.mark.parametrize(
    ("game", "better", "paths"),
    [
        ("(;SZ[9]B[cc];W[gg])", {0: Turn("e5", 0)}, ["cc gg", "ee"]),
        ("(;GM[511]SZ[9];B[e5];W[a1b1])", {2: Turn("c3", 1)}, ["e5 a1b1", "e5 aa cc"]),
    ],
)
def test_a_move_in_the_root_or_in_a_node_of_two_gets_its_variation(game, better, paths):
    record = read(game)
    notes = [Note("x", 0, 0, [better[n]] if n in better else ()) for n in range(len(record.turns))]
    text = annotated(record, notes)
    assert lines(sgf_grammar.parse_sgf_game(text.encode())) == paths
    assert read(text).turns == record.turns


def test_unwritten_passes_do_not_shift_the_notes():
    kinrow.match("othello", "random", "random", 20, records="games.sgf", workers=1)
    written = Path("games.sgf").read_text().split("(;")[1:]
    game = next(each for each in written if "[pa]" in each.rsplit(";", 3)[0])
    record = read("(;" + game.replace(";B[pa]", "").replace(";W[pa]", ""))
    text = annotated(record, [Note(turn.move, 0) for turn in record.turns])
    _, *nodes = sgf_grammar.main_sequence_iter(sgf_grammar.parse_sgf_game(text.encode()))
    assert [node["C"] for node in nodes] == [node.get("B") or node["W"] for node in nodes]
    assert len(nodes) < len(record.turns)
