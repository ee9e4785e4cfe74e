"""The one reader of lists and tables, behind records, openings and positions."""

import random
from pathlib import Path

import pytest

import kinrow
from kinrow.formats.openings import read_openings
from kinrow.formats.positions import read_positions
from kinrow.formats.records import read_records
from tests.support import reference_files

AFTER_E6 = "-" * 27 + "OX" + "-" * 6 + "XX" + "-" * 7 + "X" + "-" * 19
LATE = "7422341735647741166133573473242566"  # its score is 1


def positions(game, text, warnings=None):
    Path("list").write_text(text)
    warn = (warnings if warnings is not None else []).append
    return read_positions(Path("list"), kinrow.game(game), warn)


def moves_of(game, text):
    """Of each line, once it is checked that records, openings and positions agree."""
    found = [entry.state().moves for entry in positions(game, text)]
    game = kinrow.game(game)
    book, faults = read_openings(Path("list"), game)
    assert faults == []
    assert [[game.write_move(m) for m in row if m >= 0] for row in book.moves.tolist()] == found
    records = list(read_records(Path("list"), game))
    assert [([t.move for t in r.turns], r.error) for r in records] == [(m, None) for m in found]
    return [" ".join(each) for each in found]


@pytest.mark.parametrize(
    "text",
    [
        "5526\n1237",
        "5 5 2 6\n1,2,3,7",
        "55 26\n1. 1 2 2. 3 7",
        "5526 3\n1237 12",
        "5526\t-3\n1237;0",
        "moves score\n5 5 2 6 3\n1 2 3 7 -2",
        "5 5 2 6,3\n1 2 3 7,2",
        '"5,5,2,6",3\n[1, 2, 3, 7] 2',
        "0,5526,3\n1,1237,2",
        "0,5 5 2 6,3\n1,1 2 3 7,2",
        "moves,score,\n5,5,2,6,-3,\n1237,2,,,",
        "5526 one side\n1237 Corner",
        ",moves\n7,5526\n3,1237",
        "#;Score;Moves;Note\n1;3;5526;no. #1\n2;4;1237;",
        'id,note,"Position"\n1,"a, b\n4 4",5526.0\n2,,="1237"',
        "score moves\n3 5 5 2 6\n4 1 2 3 7",
        "opening,moves\nA,5,5,2,6\nB,1237",
        "sep=;\nMy list of 2024;\n;\nmoves;score\n5526;3\nmoves;score\n'1237;4,0",
        "| n | moves |\n|---|---|\n| 1 | 5526 |\n| 2 | 1237 |",
        "```csv\nmoves,score\n\uff15526,3\n1237,4\n```",
        "5-5-2-6\n12 37",
        '{"moves": ["5", "5", "2", "6"], "value": 0.1}\n{"id": 4, "Moves": [1, 2, 3, 7]}',
        '{"position": "5526", "score": 3}\n1237',
        "# score moves\n3 5 5 2 6\n4 1 2 3 7",
        "Stellung,Wert\n5526,3\n1237,4",
        "game: connect4\n5526 # one\n% two\n1237 winner=1",
    ],
)
def test_forms_where_moves_are_numbers(text):
    assert moves_of("connect4", text) == ["5 5 2 6", "1 2 3 7"]


@pytest.mark.parametrize("game", ["othello", "gomoku", "go:9"])
@pytest.mark.parametrize(
    "text",
    [
        "e6f4c3",
        "E6, F4; C3",
        "1. e6 f4 2.c3 {good}",
        "e6-f4-c3",
        "e6f4c3 64-0",
        "e6 f4 c3 +12",
        "e6f4c3 No-Cat (continued)",
        "Opening: e6 f4 c3",
        '"moves"\n"e6f4c3"',
        "17,e6f4c3,-0.25,checked",
        "name,moves,best\nd3 line,e6f4c3,c4",
        "['e6', 'f4', 'c3']",
    ],
)
def test_forms_where_moves_are_cells(game, text):
    assert moves_of(game, text) == ["e6 f4 c3"]


def test_moves_in_pairs_are_no_scores():
    assert moves_of("connect4", "55 26\n33 12\n44 1") == ["5 5 2 6", "3 3 1 2", "4 4 1"]


def test_a_first_column_that_counts_the_lines_is_no_move():
    assert moves_of("connect4", "0,5526\n1,3") == ["5 5 2 6", "3"]
    assert moves_of("connect4", "1 5 5\n2 3 3") == ["1 5 5", "2 3 3"]


def test_offsets_and_wide_boards():
    assert moves_of("gomoku", "0,0, 1,-1\n(2, 0) (0, 1)") == ["h8 i7", "j8 h9"]
    assert moves_of("connect4:12x6", "12 1 10\n3 11 3") == ["12 1 10", "3 11 3"]


@pytest.mark.parametrize(
    ("text", "score"),
    [
        ("5526 3", 3),
        ("5 5 2 \N{MINUS SIGN}3", -3),
        ("5 5 2 0", 0),
        ("value,moves\n+4.0,55", 4),
        ("moves,score\n55,(4)", -4),
    ],
)
def test_scores(text, score):
    assert positions("connect4", text)[0].score == score


def test_a_header_tells_a_score_from_a_last_move():
    spaced = " ".join(LATE)
    with pytest.raises(kinrow.InputError, match="a move or a score; begin the file with"):
        positions("connect4", f"{spaced} 1")
    (scored,) = positions("connect4", f"moves score\n{spaced} 1")
    assert (scored.moves, scored.score) == (list(LATE), 1)
    assert positions("connect4", f"moves\n{spaced} 1")[0].moves == list(LATE + "1")
    assert positions("connect4", spaced)[0].moves == list(LATE)  # no score is as high as 6 here


@pytest.mark.parametrize(
    ("game", "line", "cause"),
    [
        ("connect4", "3 5", "ambiguous whether '5' is a move or a score"),
        ("connect4", "3,5526", "ambiguous which"),
        ("connect4", "-3,5526", "ambiguous what '-3'"),
        ("connect4", "5526 3 1423", "ambiguous which"),
        ("connect4", "5 5 2 8", "move 4: '8'"),
        ("connect4", "5 5 x 2", "move 3: 'x'"),
        ("connect4", "moves,score\n5526,3,4", "3 fields"),
        ("connect4", "moves,score\n,3", "empty"),
        ("connect4", "moves note\n5 5 2 long name", "5 fields"),
        ("connect4", "moves,score\n5 5 2 3", "lacks the header's separator"),
        ("connect4", '{"board": [0, 0, 1, 2], "score": 3}\n55', "JSON gives no moves"),
        ("connect4", '{"name": "a", "line": 4}', "JSON gives no moves"),
        ("connect4", '{"moves": []}', "empty"),
        ("gomoku", '{"moves": [[7, 7], [6, 6]]}', "JSON gives no moves"),
        ("connect4", '{"moves": ["5", "5"', "not valid JSON"),
        ("connect4", "{'moves': '55'}", "not valid JSON"),
        ("connect4", '{\n "moves": [\n  "5",\n  "5"\n ]\n}', "one JSON document"),
        ("connect4", '[\n {"moves": "55"},\n {"moves": "44"}\n]', "one JSON document"),
        ("connect4", "{a remark}", "holds no moves"),
        ("othello", "[]", "holds no moves"),
        ("othello", "winner=1", "empty"),
        ("connect4", "moves,score\n#REF!,3\n55,1", "'#ref!' is not a move"),
        ("connect4", "5.52612E+27", "spreadsheet"),
        ("connect4", "game: othello\ne6", "it is of othello"),
        ("othello", "e6 f4 cc", "move 3: 'cc'"),
        ("othello", "e6 f4 oops c3", "move 3: 'oops'"),
        ("othello", "e6 f4 oops\ne6\nf5", "move 3: 'oops'"),
        ("gomoku", "0,0,1,(2)", "nor x,y offsets"),
        ("gomoku", "NaN,0, 1,1\n0,0", "'nan'"),
        ("gomoku", "0,0 1", "nor x,y offsets"),
        ("gomoku", "h8 " * 7000, "limit of 20,000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_doubtful_line_is_named(game, line, cause):
    with pytest.raises(kinrow.InputError, match=cause):
        positions(game, line)[0].state()


@pytest.mark.parametrize(
    ("game", "text", "convention"),
    [
        ("connect4", "2231\n6015", "counted from 0"),
        ("connect4", "2 2 3 1\n6 1 5 0", "counted from 0"),
        ("connect4", "moves,score\n2231,1\n2230,1", "counted from 0"),
        ("gomoku", "7,7 6,6\n7,7 8,6", "absolute coordinates"),
        ("gomoku", "7,7 6,6 5,7", "absolute coordinates"),
        ("gomoku", "5,5 6,6", "absolute coordinates"),
        ("connect4", "5 5 2 3\n5 5 1 -2", "ambiguous whether all end in scores"),
        ("othello", "e6f4c3,c4", "header, such as moves,best"),
        ("gomoku", "h8 h9 h10;D1", "header, such as moves,best"),
        ("gomoku", "h7 g6\nh7 a0", "counted from 0"),
        ("gomoku", "h8 j9\nh8 p2", "skip the letter i"),
        ("go:9", "e5 c3\ne5 i3", "include the letter i"),
    ],
)
def test_an_ambiguous_file_or_another_convention_is_refused_whole(game, text, convention):
    Path("list").write_text(text)
    for read in (read_openings, lambda *given: list(read_records(*given))):
        with pytest.raises(kinrow.InputError, match=convention):
            read(Path("list"), kinrow.game(game))


def test_a_slip_is_not_taken_for_a_convention():
    entries = positions("connect4", "2231\n7015")
    assert entries[0].state().moves == list("2231")


@pytest.mark.parametrize(
    ("game", "text", "warning"),
    [
        ("connect4", "Best of the week\n5526", "taken for a title"),
        ("connect4", "moves,score\n55,n/a\n56,0.3", "line 2: scores such as 'n/a'"),
    ],
)
def test_what_is_left_out_is_named(game, text, warning):
    warnings = []
    positions(game, text, warnings)
    assert [warning in each for each in warnings] == [True]


def uci_line(state, label):
    return ",".join("bxo"[stone] for stone in state.board().T.ravel()) + label


def test_uci_boards_are_reached_by_moves():
    game, chance = kinrow.game("connect4"), random.Random(3)
    states = []
    while len(states) < 30:
        state = game.start()
        while not state.over and len(state.moves) < 4 + len(states):
            state.play(chance.choice(state.legal_moves()))
        states += [state] * (not state.over)
    for header in ("", ",".join(f"{c}{r}" for c in "abcdefg" for r in range(1, 7)) + ",class\n"):
        entries = positions("connect4", header + "\n".join(uci_line(s, ",loss") for s in states))
        for entry, state in zip(entries, states, strict=True):
            assert (entry.state().board() == state.board()).all()
            assert entry.result.winner == 1


def test_uci_cells_go_by_the_header_or_stand_together():
    state = kinrow.game("connect4").after("1123")
    header = ",".join(f"{column}{row}" for row in range(1, 7) for column in "abcdefg")
    by_rows = ",".join("bxo"[stone] for stone in state.board().ravel())
    for text in (f"class,{header}\nwin,{by_rows}", f"7,win,{uci_line(state, ',checked')}"):
        (entry,) = positions("connect4", text)
        assert ((entry.state().board() == state.board()).all(), entry.result.winner) == (True, 0)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [("bx" + "b" * 40, "above an empty"), ("ox" + "b" * 40, "no order"), ("b" * 41, "42 cells")],
)
def test_an_impossible_uci_board(cells, cause):
    assert cause in positions("connect4", ",".join(cells))[0].error


def test_solve_compares_a_uci_result(shell):
    state = kinrow.game("connect4").after(LATE)
    Path("a.data").write_text(f"{uci_line(state, ',win')}\n{uci_line(state, ',draw')}")
    done = shell("solve", "connect4", "--positions", "a.data", "--json", "--workers", 1)
    assert [each["score"] for each in done.records()] == [1, 1]
    assert ("line 1" in done.err, "line 2: it gives a draw" in done.err) == (False, True)


@pytest.mark.parametrize(
    "text",
    [f"{AFTER_E6} O; F4:-2; % a note\n{AFTER_E6} O;", f"score,board,side\n-2,{AFTER_E6},white"],
)
def test_diagrams(text):
    entry = positions("othello", text)[0]
    assert (entry.line <= 2, entry.score, entry.state().to_move) == (True, -2, 1)
    assert (entry.state().board() == kinrow.game("othello").after("e6").board()).all()


@pytest.mark.parametrize("suffix", ["txt", "pgn", "ggf", "sgf"])
def test_a_match_from_diagrams_keeps_records(shell, suffix):
    Path("a.obf").write_text(f"{AFTER_E6} O;\nf5d6\n")
    match = ["match", "othello", "random", "random", "--games=4", "--workers=1"]
    result = shell.json(*match, "--openings=a.obf", f"--records=a.{suffix}")
    records = list(read_records(Path(f"a.{suffix}")))
    assert [(r.finished, r.turns[0].player) for r in records] == [(True, 1)] * 2 + [(True, 0)] * 2
    assert sum(r.winner == n % 2 for n, r in enumerate(records)) == result["wins"]


def test_records_serve_as_openings():
    assert moves_of("othello", '[Event "a"]\n1. e6 f4 *\n[Event "b"]\n1. f5 *') == ["e6 f4", "f5"]


def test_a_table_of_games_gives_names_and_results():
    Path("a.csv").write_text("Black,White,Result,Date,Moves\nx,y,0-1,2020-1-2,e6f4\n,,1,,e6")
    first, second = read_records(Path("a.csv"), kinrow.game("othello"))
    assert (first.names, first.winner, first.info) == (("x", "y"), 1, {"date": "2020-01-02"})
    assert (second.winner, "not understood" in second.warnings[0]) == (None, True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode_is_never_taken_for_a_code_page(encoding):
    Path("a.csv").write_text("moves,score,black\n44,\N{MINUS SIGN}2,André\n4,½,Zoë", encoding)
    records = read_records(Path("a.csv"), kinrow.game("connect4"))
    assert [record.names[0] for record in records] == ["André", "Zoë"]


def test_a_result_after_the_moves():
    Path("a.txt").write_text("e5 c3 W+R\ne5 c3 resigns")
    first, second = read_records(Path("a.txt"), kinrow.game("go:9"))
    assert (first.winner, second.winner, "not understood" in second.warnings[0]) == (1, None, True)


def test_ponss_files_read_as_moves_and_scores():
    for path in reference_files("connect4/Test_*"):
        entries = read_positions(path, kinrow.game("connect4"), pytest.fail)
        lines = [f"{''.join(each.moves)} {each.score}" for each in entries]
        assert lines == path.read_text().splitlines()
