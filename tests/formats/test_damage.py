"""Damaged files of the forms that kinrow only reads. test_records.py has those it writes."""

import contextlib
import random
from pathlib import Path

import pytest

import kinrow
from kinrow.formats.positions import read_positions
from tests.formats.test_conversions import GIB, RIF, converted
from tests.formats.test_lists import AFTER_E6
from tests.formats.test_records import read

SCRAPS = [
    "",
    " ",
    ",",
    "\n",
    '"',
    "-",
    "0",
    "9" * 30,
    "\0",
    "=",
    "(",
    "<",
    "x",
    "\u0663",
    "1.",
    "\t",
]


def damaged(text, count):
    chance = random.Random(4)
    for _ in range(count):
        marks = list(text)
        for _ in range(chance.randint(1, 3)):
            place = chance.randrange(len(marks))
            marks[place : place + chance.randint(0, 2)] = [chance.choice(SCRAPS)]
        yield "".join(marks)


@pytest.mark.parametrize("text", [GIB, RIF], ids=["gib", "rif"])
def test_a_damaged_record_is_refused_or_converts(text):
    kept = 0
    for variant in damaged(text, 120):
        records = []
        with contextlib.suppress(kinrow.InputError):
            records = [record for record in read(variant.encode()) if not record.error]
        for record in records:
            other = converted(record, "sgf")
            assert (other.turns, other.winner) == (record.turns, record.winner), variant
        kept += bool(records)
    assert 0 < kept < 120


@pytest.mark.parametrize(
    ("game", "text"),
    [
        ("connect4", 'id,moves,score\n1,"5 5 2",3\n2,1237,-2'),
        ("connect4", "5526 3\n1 2 3 7 -2\nx,o" + ",b" * 40 + ",win"),
        ("gomoku", "0,0, 1,-1\n1. h8 i9 2. g7 Name"),
        ("othello", f"{AFTER_E6} O; F4:-2;\ne6f4 64-0"),
    ],
    ids=["table", "numbers", "offsets", "diagram"],
)
def test_a_damaged_list_is_refused_or_gives_positions(game, text):
    kept = 0
    for variant in damaged(text, 150):
        Path("list").write_text(variant)
        with contextlib.suppress(kinrow.InputError):
            entries = read_positions(Path("list"), kinrow.game(game), [].append, scored=False)
            kept += all(len(each.state().moves) >= len(each.moves) for each in entries)
    assert 0 < kept < 150
