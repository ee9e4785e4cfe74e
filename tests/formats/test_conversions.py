"""What a record says is read, and kept when it is converted."""

import os
import threading
from itertools import permutations
from pathlib import Path

import pytest

import kinrow
from kinrow.formats.conversion import RecordSummary
from kinrow.formats.records import FORMATS
from kinrow.formats.results import read_result
from tests.formats.test_records import read

WIPE_OUT = "e6 f4 e3 f6 g5 d6 e7 f5 c5"  # Black takes every disc
OVERLINE = ";B[ab];W[ao];B[bb];W[co];B[cb];W[eo];B[eb];W[go];B[fb];W[io];B[db]"
GIB = r"""\HS
\[GIBOKIND=Korea\]
\[GAMEDATE=2019- 3- 7-10-00-00\]
\[GAMEBLACKNAME=흑돌 (3K)\]
\[GAMEWHITENAME=b (1K)\]
\[GAMEINFOMAIN=GBKIND:0,GRLT:1,ZIPSU:125,DUM:0,GONGJE:5,TCNT:3\]
\HE
\GS
INI 0 1 3 &4
STO 0 2 2 15 16
SKI 0 3
STO 0 4 2 0 1
\GE
"""
RIF = """<?xml version="1.0"?>
<database><rules><rule id="1" name="RIF"/><rule id="7" name="Gomoku swap2"/></rules>
<players><player id="4" name="A" surname="B &amp; C"/><player id="5" surname="D"/></players>
<tournaments><tournament id="2" name="Open" start="2011-05-06" rule="1"/></tournaments>
<games>
<game id="1" tournament="2" round="3" black="5" white="4" bresult="0"><move>h8 i9</move></game>
<game id="2" rule="7" bresult="0.5"><move>h8</move></game>
<game id="3" bresult="1"><move>h8 h8</move></game>
</games></database>
"""


def one(text, encoding="utf-8"):
    (record,) = read(text.encode(encoding))
    return record


def converted(record, *forms):
    for form in forms:
        (record,) = read(FORMATS[form].header(1, None) + FORMATS[form].write(record))
    return record


def moves(record):
    return " ".join(turn.move for turn in record.turns)


def stones(record):
    return {record.game.write_move(cell) for cell, stone in record.start.stones.items() if stone}


def psq(points, closing, times=()):
    times = [*times, *[0] * len(points)]
    lines = [f"{x},{y},{time}" for (x, y), time in zip(points, times, strict=False)]
    return "\n".join(["Piskvorky 15x15, 11:11, 0", *lines, "one", "two", "-1", closing])


def race(columns):
    """Black plays these columns of row 2, and White plays far apart in row 9."""
    return [p for n, x in enumerate(columns) for p in ((x, 2), (2 * n + 1, 9))][:-1]


@pytest.mark.parametrize(
    ("winner", "texts"),
    [
        (0, ["B+R", "b+ 3,5", "Black wins on time", "White resigned", "1-0", "40-24"]),
        (0, ["180手完, 黒中押し勝ち", "흑 2집반승", "白超时负"]),
        (1, ["W+", "White", "Black lost on time", "0-1", "백 불계승", "白胜3/4子"]),
        ("draw", ["0", "Jigo", "1/2-1/2", "32-32", "持碁"]),
        (None, ["Void", "Blackout", "Black was ahead", "0-0", "無勝負"]),
    ],
)
def test_results_in_signs_and_words(winner, texts):
    found = [read_result(text) for text in texts]
    assert ["draw" if each.drawn else each.winner for each in found] == [winner] * len(texts)


@pytest.mark.parametrize(
    ("properties", "komi"),
    [
        ("KM[50]AP[GNU Go:3.8]AP[foxwq]", 0.5),
        ("KM[350]AP[foxwq]", 7),
        ("KM[700]", 7),
        ("KM[375]", 7.5),
        ("KM[450]", 4.5),
        ("KM[2.75]", 5.5),
        ("KM[3.5]", 3.5),
        ("KO[5.5]", 5.5),
        ("KO[黒6目半]", 6.5),
        ("KO[]", 0),
        (";KM[4,5]", 4.5),
        ("KM[375]AP[kinrow]", 375),
    ],
)
def test_komi_is_read_in_points(properties, komi):
    record = one(f"(;SZ[19]{properties};B[dd])")
    assert (record.game.komi, record.warnings) == (komi, [])
    assert converted(record, "sgf", "moves", "sgf").game == record.game


@pytest.mark.parametrize("komi", ["6.3", "65"])
def test_a_doubtful_komi_is_named(komi):
    assert f"komi of {komi}" in one(f"(;KM[{komi}])").warnings[0]


def test_a_handicap_without_stones_is_on_the_star_points():
    assert stones(one("(;SZ[9]HA[2];W[aa])")) == {"c3", "g7"}
    assert stones(one("(;SZ[13]HA[5];W[aa])")) == {"d4", "k10", "d10", "k4", "g7"}
    assert stones(one("(;HA[6];W[aa])")) == {"d4", "q16", "d16", "q4", "d10", "q10"}
    assert stones(one("(;HA[2]AB[aa][bb];W[cc])")) == {"a19", "b18"}
    assert one("(;HA[2];B[aa];B[bb];W[cc])").start is None
    assert "no fixed places" in one("(;SZ[5]HA[2];W[aa])").error


def test_a_result_is_never_replaced_by_the_count():
    record = one("(;SZ[5];PB[x]RE[adjourned];B[cc];W[];B[])")
    assert (record.winner, record.names[0], record.teaches(record.game)) == (None, "x", False)
    assert "not understood" in record.warnings[0]
    assert converted(record, "sgf").result == "adjourned"
    assert converted(record, "moves", "sgf").result == "Void"
    assert one("(;SZ[5]RE[?];B[cc];W[];B[])").winner == 0


def test_dead_stones_are_no_disagreement():
    assert one("(;SZ[5]KM[0.5]RE[B+24.5];B[cc];W[aa];B[];W[])").warnings == []
    assert "disagree" in one("(;SZ[5]KM[0.5]RE[W+2.5];B[cc];W[];B[])").warnings[0]


KO = "AB[ba][ab][bc]AW[ca][db][cc][bb];B[cb]"


@pytest.mark.parametrize(
    ("rules", "ending", "is_legal"),
    [
        ("Japanese", ";W[bb]", False),
        ("Japanese", ";W[];B[];W[bb]", True),
        ("Korean", ";W[];B[];W[bb];B[cb]", False),
        ("AGA", ";W[];B[];W[bb]", False),
        ("Chinese", ";W[];B[];W[bb]", False),
        ("Japanese", ";W[cb]", False),
    ],
)
def test_a_record_is_read_under_its_own_ko_rule(rules, ending, is_legal):
    record = one(f"(;SZ[5]RU[{rules}]{KO}{ending})")
    assert (record.error is None) == is_legal
    assert len(record.turns) == ending.count(";") + is_legal
    if is_legal:
        assert converted(record, "sgf").turns == record.turns


def test_situational_superko_allows_a_board_with_the_other_side_to_move():
    """White gives two stones, Black takes them, and White takes one back."""
    cycle = "AB[ab][bb]AW[ba][cb][da]PL[W];W[aa];B[ca];W[ba]"
    assert one(f"(;SZ[5]RU[AGA]{cycle})").error is None
    assert "repetition" in one(f"(;SZ[5]RU[Chinese]{cycle})").error


def test_sgf_keeps_what_it_is_given():
    given = ["RU[Japanese]", "HA[2]", "KM[0.5]", "DT[2020-01-02,03]", "RE[W+1.5]", "BR[3k]"]
    given += ["PL[W]", "TM[600]", "EV[a \\] b]", "AB[cg][gc]"]
    written = FORMATS["sgf"].write(one(f"(;SZ[9]{''.join(given)};W[ee])")).decode()
    assert [each for each in given if each not in written] == []
    assert one("(;SZ[9];B[ee]PL[W];W[cc])").is_plain
    assert "RU[" not in FORMATS["sgf"].write(one("(;SZ[9];B[ee])")).decode()


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (("이수민", "박지호"), "euc-kr"),
        (("古大力。中国围棋协会的职业棋手", "李小龙。这是他第一次参加比赛"), "gbk"),
        (("André", "Müller"), "latin-1"),
        (("山田たろう", "表"), "cp932"),
    ],
)
def test_an_undeclared_encoding_is_guessed_and_named(names, encoding):
    record = one("(;PB[{}]PW[{}];B[aa])".format(*names), encoding)
    assert (record.names, "declares no encoding" in record.warnings[0]) == (names, True)


@pytest.mark.parametrize(
    ("names", "result", "encoding"),
    [
        ("古力 常昊 柯洁 聂卫平 孔杰 古大力 李小龙", "黑中盘胜", "gbk"),
        ("이세돌 이창호 조훈현 박정환 신진서", "흑 불계승", "cp949"),
        ("井山裕太 張栩 山下敬吾 趙治勲 依田紀基", "黒中押し勝ち", "cp932"),
    ],
)
def test_a_result_in_words_settles_the_encoding_of_short_names(names, result, encoding):
    for black, white in permutations(names.split(), 2):
        record = one(f"(;PB[{black}]PW[{white}]RE[{result}];B[aa])", encoding)
        assert (record.names, record.winner) == ((black, white), 0)


def test_a_declared_encoding_settles_short_names():
    record = one("(;CA[GB2312]PB[古大力]PW[李小龙];B[aa])", "gbk")
    assert (record.names, record.warnings) == (("古大力", "李小龙"), [])
    (record,) = read(b"(;CA[UTF-8]PB[Bj\xc3\xb6rk]C[cut short \xe4\xb8];B[aa])")
    assert (record.names[0], len(record.turns)) == ("Björk", 1)


def test_a_guess_that_moves_a_bracket_is_named():
    record = one("(;C[転転転];B[aa])", "cp932")
    assert (len(record.turns), "Shift-JIS" in record.warnings[0]) == (1, True)


@pytest.mark.parametrize("forms", [(), ("pgn",), ("psq",), ("pgn", "psq", "sgf")])
def test_a_loss_by_overline_stays_a_loss(forms):
    record = converted(one(f"(;GM[4]RU[4]PB[x]PW[y]RE[W+1]{OVERLINE})"), *forms)
    assert (record.winner, record.names, record.info["rules"]) == (1, ("x", "y"), "renju")
    assert not record.disagrees_with_board


def test_psq_and_sgf_show_the_same_board():
    record = one(psq([(1, 2), (4, 15)], "2,Standard"))
    assert b";B[ab];W[do]" in FORMATS["sgf"].write(record)
    assert (
        FORMATS["psq"].write(converted(record, "sgf")).decode().split()
        == psq([(1, 2), (4, 15)], "2,Standard").split()
    )


@pytest.mark.parametrize(
    ("points", "closing", "times", "winner", "warned"),
    [
        (race([1, 2]), "1,Freestyle20", (), 0, False),
        (race([1, 2]), "2,2024", (7, 7, 7), 1, False),
        (race([1, 2]), "2,Standard", (0, 7, 7), 0, False),  # White moved first after the opening
        (race([1, 2]), "0,Standard", (), None, False),
        (race([1, 2, 3, 4, 5]), "0,Freestyle", (), 0, False),  # from a writer that gives no result
        (race([1, 2, 3, 4, 5]), "2,Freestyle", (), 1, True),
        (race([1, 2, 3, 4, 5]), "2,Renju", (0, 0, 5), 0, True),
        (race([1, 2, 3, 5, 6, 4]), "2,Renju", (0, 0, 5), 1, True),
    ],
)
def test_psqs_closing_line(points, closing, times, winner, warned):
    record = one(psq(points, closing, times))
    assert (record.error, record.winner, bool(record.warnings)) == (None, winner, warned)
    assert converted(record, "psq").winner == converted(record, "sgf", "psq").winner == winner


def test_a_damaged_psq_move_is_not_taken_for_a_name():
    assert "move 2: '8,,0'" in one(psq([(1, 1), (8, "")], "1,Standard")).error
    assert "move 2: '8,8x,0'" in one(psq([(1, 1), (8, "8x")], "1,Standard")).error


@pytest.mark.parametrize(
    ("game", "form"), [(f"GM[4]RU[4]{OVERLINE}", "psq"), ("GM[2];B[e6]", "ggf"), ("GM[2]", "pgn")]
)
def test_a_result_that_was_not_understood_stays_so(game, form):
    assert not converted(one(f"(;RE[3]{game})"), form).outcome.is_decided


def test_pgn_values_with_backslashes():
    assert one('[Black "a\\" ] b"]\n[White "c\\"]\ne6').names == ('a" ] b', "c\\")


@pytest.mark.parametrize("form", ["pgn", "ggf", "sgf", "wthor", "moves"])
@pytest.mark.parametrize(
    ("played", "result", "winner"),
    [("e6 f4", "1/2-1/2", None), ("e6 f4", "0-1", 1), (WIPE_OUT, "0-64", 1), (WIPE_OUT, "*", 0)],
)
def test_othellos_results_survive(form, played, result, winner):
    tags = f'[Date "2021.03.04"] [Black "x"] [White "y"] [Result "{result}"]'
    record = converted(one(f"{tags}\n{played}"), form, "pgn")
    assert (moves(record), record.winner, record.outcome.is_decided) == (played, winner, True)
    assert bool(record.warnings) == (result == "0-64")
    if form not in ("wthor", "moves"):
        assert (record.names, record.info["date"]) == (("x", "y"), "2021-03-04")


def test_a_wrong_count_of_discs_is_reported():
    assert [len(one(f'[Result "{r}"] {WIPE_OUT}').warnings) for r in ("64-0", "13-0", "40-24")] == [
        0,
        0,
        1,
    ]


def test_pgn_with_comments_variations_and_repeated_tags():
    first, second, third = read(
        b'[Date "2001.??.??"]\n[Date "0.0.0"]\n[Black "a "b" c"]\n\n'
        b'1.e6! {[White "no"]\n} (1. f5 (1. d3) d6) 1... f4 $2 ; e3\n0-1\n'
        b'[Black "d"]\n[Result "1-0"]\n\n[Black "e"]\n[Result "1-0"]\ne6f4 0-1'
    )
    assert (moves(first), first.names, first.winner) == ("e6 f4", ('a "b" c', ""), 1)
    assert (first.info["date"], second.turns, third.winner) == ("2001", [], 0)
    assert "end in 0-1" in third.warnings[0]


def test_playoks_swap_of_colours():
    tags = '[Black "x"]\n[White "y"]\n[Result "1-0"]\n[GameType "61,13"]\n'
    swapped = one(tags + "1. g7 h8 2. g8 black 3. g9 g6 1-0")
    assert (str(swapped.game), swapped.names, swapped.winner) == ("gomoku:13", ("y", "x"), 1)
    kept = one(tags + "1. g7 h8 2. g8 white 3. -- g9 4. g6 1-0")
    assert (moves(kept), kept.names, kept.winner) == ("g7 h8 g8 g9 g6", ("x", "y"), 0)
    assert "names no game" in one('[Black "x"]\n1. h8 i9').warnings[0]


def test_a_set_up_othello_board_survives():
    rows = "-------- " * 3 + "---O*--- ---***-- " + "-------- " * 3
    record = one(f"1 (;GM[Othello]DT[1000000000]RE[-12.00:t]BO[8 {rows}O]W[d6/1.5/0.1]B[C3];)")
    assert (record.stated[1:], record.info["date"]) == ((1, False, 12, "time"), "2001-09-09")
    for form in ("ggf", "sgf", "pgn", "moves"):
        other = converted(record, form)
        assert (other.start, moves(other), other.winner) == (record.start, "d6 c3", 1)
    with pytest.raises(kinrow.InputError, match="set-up"):
        FORMATS["wthor"].write(record)


@pytest.mark.parametrize(
    "text",
    [
        "(;GM[2]SZ[8]AB[e4][d5]AW[d4][e5]PL[B]B[e6];W[f4];)",
        "(;GM[2];B[ef];W[fd])",
        "(;GM[othello]B[E6]W[F4];)",
    ],
)
def test_othello_from_other_programs(text):
    assert (moves(one(text)), one(text).is_plain) == ("e6 f4", True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(;GM[Amazons]B[D1-D7-G7];)", "'Amazons'"),
        ("(;GM[Othello]BO[10 ---];)", "8x8"),
        ("(;GM[Othello]TY[8a];)", "anti-Othello"),
        ("(;GM[Othello]B[e6]W[f", "closing"),
        (GIB.removesuffix("\\GE\n"), "closing"),
        (GIB.replace("15 16", "15 19"), "move 1"),
    ],
)
def test_what_cannot_be_read_is_named(text, cause):
    assert cause in one(text).error


@pytest.mark.parametrize("encoding", ["utf-8", "euc-kr"])
def test_gib(encoding):
    summary = RecordSummary.of("a.gib", 1, one(GIB, encoding))
    assert (summary.rules, one(GIB, encoding).rules.by_territory) == (None, True)
    for record in (one(GIB, encoding), converted(one(GIB, encoding), "sgf")):
        assert (record.names, record.result, record.game.komi) == (("흑돌", "b"), "W+12.5", 0.5)
        assert (stones(record), record.warnings) == ({"d4", "q16", "d16"}, [])
        assert record.turns == [("q3", 1), ("pass", 0), ("a18", 1)]
        assert [record.info[key] for key in ("date", "handicap")] == ["2019-03-07", "3"]


def test_rif():
    first, second, third = read(RIF.encode())
    for record in (first, converted(first, "pgn", "sgf")):
        assert (record.names, record.winner, moves(record)) == (("D", "A B & C"), 1, "h8 i9")
        assert record.info == {
            "rules": "renju",
            "event": "Open",
            "round": "3",
            "date": "2011-05-06",
        }
    assert (str(second.game), second.outcome.drawn) == ("gomoku:rule=exact", True)
    assert "occupied" in third.error


@pytest.mark.parametrize(
    ("name", "text", "named"),
    [
        ("a", "Club\n19\nx 1D\ny 1D\n2\nPMABBQEEQ\nPMACWEQQE\n", "NGF"),
        ("a", "[Header]\nVer=UGF3,200\n[Data]\nQD,B1,1,0\n", "UGF"),
        ("a.ngf", "Club\n19\n", "NGF"),
    ],
)
def test_another_format_gets_one_message(shell, name, text, named):
    Path(name).write_text(text)
    (row,) = shell("records", name, "--game", "go", "--json").records()
    assert named in row["error"]


def test_what_a_format_has_no_place_for_is_said(shell):
    Path("a.pgn").write_text(f'[Date "1999"]\n[Black "x"]\n{WIPE_OUT}')
    assert "no place for: names (1 game)\n" in shell("records", "a.pgn", "--out", "a.wtb").err
    assert shell.json("records", "a.wtb")["date"] == "1999"


def test_conversion_writes_through_links_and_pipes_but_not_onto_its_input(shell):
    Path("a.txt").write_text("game: othello\ne6\n")
    Path("link").symlink_to("b.txt")
    assert shell("records", "a.txt", "--out", "link").status == 0
    assert (Path("link").is_symlink(), Path("b.txt").read_text()) == (True, "game: othello\ne6\n")
    os.mkfifo("pipe")
    received = []
    reader = threading.Thread(target=lambda: received.append(Path("pipe").read_text()), daemon=True)
    reader.start()
    assert shell("records", "a.txt", "--out", "pipe", "--csv", os.devnull).status == 0
    reader.join()
    assert (Path("pipe").is_fifo(), received) == (True, ["game: othello\ne6\n"])
    for option in ("--out", "--csv"):
        assert "one of the files to read" in shell.refusal("records", "b.txt", option, "link")
    assert "folder that exists" in shell.refusal("records", "a.txt", "--out", "no/b.txt")
    assert "name one file" in shell.refusal("records", "a.txt", "--out", "c", "--csv", "c")
