"""A set of Go rules means the same in a record, to a GTP controller and to an engine."""

import json
from pathlib import Path

import pytest

import kinrow
from kinrow.formats.records import read_records
from kinrow.games.rulesets import Ruleset, read_rules
from tests.protocols.test_clients import UNTIDY, commands
from tests.protocols.test_servers import talk

# Black's last move fills the last liberty of its two stones in the corner.
SUICIDE = ";B[ee];W[ec];B[aa];W[de];B[ab];W[dd];B[ed]"


def saved(text):
    Path("game.sgf").write_text(text)
    (record,) = read_records(Path("game.sgf"))
    return record


@pytest.mark.parametrize(
    ("spelled_out", "name"),
    [
        ("koSIMPLEscoreTERRITORYtaxSEKIsui0", "Japanese"),
        ("koSITUATIONALscoreAREAtaxNONEsui0whbN-1fpok1", "AGA"),
        ("koPOSITIONALscoreAREAtaxNONEsui0whbNkomi7.5", "Chinese"),
        ("koPOSITIONALscoreAREAtaxNONEsui1", "Tromp-Taylor"),
        ('{"ko": "SITUATIONAL", "scoring": "AREA", "suicide": true}', "New Zealand"),
    ],
)
def test_katagos_forms_are_the_named_rules(spelled_out, name):
    assert read_rules(spelled_out) == read_rules(name) != Ruleset()


@pytest.mark.parametrize(
    ("rules", "named"), [("House", "'House'"), ("koSIMPLEscoreAREAtaxALLsui0", "'taxall'")]
)
def test_rules_that_are_not_understood_are_named(rules, named):
    (warning,) = saved(f"(;SZ[5]RU[{rules}];B[cc])").warnings
    assert warning.startswith(f"{named} in its rules was not understood")


def test_a_loaded_record_is_counted_by_katagos_rules():
    saved("(;SZ[5]KM[0]RU[koSIMPLEscoreTERRITORYtaxSEKIsui0];B[cc])")
    assert talk("go:5", "loadsgf game.sgf|final_score")[-1] == "= B+24"


@pytest.mark.parametrize("rules", ["NZ", "GOE", "Tromp-Taylor", "koSIMPLEscoreAREAsui1"])
def test_a_suicide_replays_where_the_rules_allow_it(rules):
    record = saved(f"(;SZ[5]RU[{rules}]{SUICIDE};W[ee])")
    session = record.final_session()
    assert (record.error, len(record.turns), record.regular) == (None, 8, False)
    assert (session.prisoners, (session.state.board() == 1).sum()) == ([0, 2], 2)


def test_a_suicide_is_refused_by_other_rules_and_where_it_repeats_the_board():
    assert "suicide" in saved(f"(;SZ[5]RU[Chinese]{SUICIDE})").error
    assert "repetition" in saved("(;SZ[5]RU[TT];B[cc];W[ab];B[dd];W[ba];B[aa])").error


def test_a_controller_may_play_a_suicide_under_rules_that_allow_it():
    moves = "play b a1|play w b1|play w b2|play w a3|play b a2"
    assert talk("go:5", moves)[-1] == "? illegal move"
    *answers, board = talk("go:5", f"kgs-rules new_zealand|{moves}|showboard")
    assert (set(answers), board.count("X")) == ({"="}, 0)


@pytest.mark.parametrize("first", ["name", "kgs-rules chinese"])
def test_a_set_up_that_is_sent_as_a_handicap_earns_white_nothing(first):
    white = "|".join(f"play w e{row}" for row in range(1, 8))
    script = f"{first}|komi 0.5|set_free_handicap d1 d2 d3 d4 d5 d6 d7|{white}|final_score"
    assert talk("go:7", script)[-1] == "= B+6.5"


@pytest.mark.parametrize(("first", "score"), [("name", "B+48.5"), ("kgs-rules aga", "B+47.5")])
def test_a_free_handicap_earns_points_under_named_rules(first, score):
    script = f"{first}|komi 0.5|set_free_handicap c3 e5|final_score"
    assert talk("go:7", script)[-1] == f"= {score}"


def test_an_engine_is_told_the_rules_of_the_match():
    kinrow.match("go:7,handicap=2", "random", f"gtp:{UNTIDY}", 1, workers=1)
    (sent,) = {line.split()[1] for line in commands() if line.startswith("kata-set-rules")}
    assert (json.loads(sent)["whiteHandicapBonus"], read_rules(sent)) == ("0", Ruleset())


def test_a_game_with_a_suicide_is_reviewed(shell):
    saved(f"(;SZ[5]RU[NZ]{SUICIDE})")
    assert "e2" in shell("review", "game.sgf", "heuristic:depth=1", "--json").out


@pytest.mark.parametrize(("komi", "result"), [(24.9, "B+0.5"), (25.1, "W+0.5")])
def test_a_komi_near_a_whole_number_gives_no_draw(komi, result):
    assert saved(f"(;SZ[5]KM[{komi}];B[cc];W[];B[])").outcome.as_sgf() == result
    assert talk("go:5", f"komi {komi}|play b c3|final_score")[-1] == f"= {result}"


def test_any_position_before_an_illegal_move_can_be_loaded():
    saved("(;SZ[5];B[cc];W[cc])")
    script = "|".join(f"loadsgf game.sgf {number}" for number in (1, 2, 3))
    assert talk("go:5", script) == ["=", "=", "? cannot load file"]
