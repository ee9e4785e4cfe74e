"""The page for playing and the page of a review, in a browser that is wide or narrow."""

import base64
from pathlib import Path

import pytest

import kinrow
from kinrow.formats.records import read_records
from kinrow.web.requests import MAX_UPLOAD
from tests.games.test_scoring import ONE_DEAD_STONE, stones
from tests.support import wait_for
from tests.web.test_web import QUESTION, app, click, page, settle, text

MARKUP = "<img src=x onerror=alert(1)></script>"


@pytest.fixture(params=[1200, 360])
def width(request, browser):
    size = {"width": request.param, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    yield request.param
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def count(browser, selector):
    return browser.execute_script("return document.querySelectorAll(arguments[0]).length", selector)


def upload(browser, name, content):
    Path(name).write_text(content)
    browser.find_element("id", "file").send_keys(str(Path(name).absolute()))
    settle(browser)


def ending_with_a_dead_stone():
    """Black is to move, and leads by half a point once the stone at b4 is off the board."""
    black, white = ([move for side, move in stones(ONE_DEAD_STONE) if side == c] for c in "bw")
    return " ".join(f"{b} {w}" for b, w in zip([*black, "pass"], white, strict=True))


def test_a_game_survives_a_reload_and_can_be_stepped_through(browser):
    with page(browser, "othello"):
        click(browser, ".target")
        click(browser, ".target")
        moves = text(browser, "moves")
        browser.refresh()
        settle(browser)
        board = kinrow.game("othello").after(moves).board()
        assert (text(browser, "moves"), len(moves.split())) == (moves, 4)
        assert text(browser, "tally").endswith(f"Discs{(board == 1).sum()}{(board == 2).sum()}")
        points = "return document.querySelector('#graph polyline').points.length"
        wait_for(lambda: browser.execute_script(points) == 5)
        click(browser, "#back")
        assert (count(browser, ".stone"), count(browser, ".target")) == (7, 0)
        click(browser, "#back")
        click(browser, "#resume")
        assert text(browser, "moves").split() == moves.split()[:2]


def test_go_ends_with_dead_stones_that_can_be_marked_and_saved(browser, width):
    browser.execute_cdp_cmd(
        "Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(Path.cwd())}
    )
    with page(browser, "go:7", ending_with_a_dead_stone()):
        click(browser, "#pass")
        assert text(browser, "message").startswith("You win by 0.5.")
        assert (count(browser, ".dead"), count(browser, ".territory")) == (1, 35)
        click(browser, "#save")
        wait_for(Path("kinrow.sgf").exists)
        assert next(read_records(Path("kinrow.sgf"))).result == "B+0.5"
        click(browser, "[data-cell='22']")
        browser.refresh()
        settle(browser)
        assert text(browser, "message").startswith("You lose by 21.5.")


def test_a_new_game_of_go_takes_a_handicap_and_komi(browser):
    with page(browser, "go:9"):
        click(browser, "#handicap option:nth-child(4)")
        click(browser, "#again")
        assert text(browser, "title") == "go:9,komi=0.5,handicap=4"
        assert (count(browser, ".stone"), len(text(browser, "moves").split())) == (5, 1)
        click(browser, "#values")
        assert count(browser, ".value") == 5


def test_a_record_is_loaded_as_text_and_a_bad_one_changes_nothing(browser):
    with page(browser, "go:9", "e5 c3"):
        for content, fault in (
            ("(;SZ[9];B[aa];W[aa])", "move 2"),
            ("(;GM[2])", "a game of othello"),
            (" " * (MAX_UPLOAD + 1), "limit of 256 kB"),
        ):
            upload(browser, "bad.sgf", content)
            assert fault in text(browser, "note")
            assert (text(browser, "moves"), count(browser, ".stone")) == ("e5 c3", 2)
        upload(browser, "good.sgf", f"(;SZ[7]PB[{MARKUP}]AB[ab][ba]AW[bb];B[cc];B[dd])")
        assert (text(browser, "names"), count(browser, "img")) == (f"{MARKUP} against ?", 0)
        assert (text(browser, "note"), count(browser, ".stone")) == ("", 5)


def test_forbidden_points_are_marked(browser):
    with page(browser, "renju", "g8 a1 i8 a15 h7 o1 h9 o15"):
        assert (count(browser, ".forbidden"), count(browser, "[data-cell='112']")) == (1, 0)


def test_a_review_is_a_page_of_its_own(browser, shell, width):
    Path("game.csv").write_text(f"first,moves\n{MARKUP},b2 a2 a1 c3 c1 b1 b3\n")
    assert shell("review", "game.csv", "--game=tictactoe", "--out=game.html").status == 0
    browser.get(Path("game.html").absolute().as_uri())
    assert text(browser, "message").startswith("2. Blunder: a2 loses; ")
    assert (count(browser, ".stone"), count(browser, ".better"), count(browser, "img")) == (2, 1, 0)
    assert MARKUP in browser.find_element("tag name", "h1").text
    browser.find_element("id", "last").click()
    assert (count(browser, ".stone"), browser.get_log("browser")) == (7, [])
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")


def answer(name, **changes):
    response = app(name).test_client().post("/position", json=QUESTION | changes)
    return response.status_code, response.json


def test_captures_are_counted():
    assert answer("go:5", moves=["a2", "a1", "b1"])[1]["tally"][0] == ["Captures", 1, 0]


@pytest.mark.parametrize("name", ["connect4", "renju", "othello", "ants", "go:9,handicap=2"])
def test_what_is_saved_loads_as_the_same_position(name):
    state = kinrow.game(name).start(1)
    for _ in range(9):
        state.play(state.legal_moves()[-2:][0])
    saved = answer(name, action="save", moves=state.moves)[1]
    file = base64.b64encode(saved["text"].encode()).decode()
    loaded = answer(name, action="load", file=file, file_name=saved["fileName"], seed=2)[1]
    again = answer(name, **{key: loaded[key] for key in ("game", "moves", "seed")})[1]
    assert (again["moves"], again["cells"]) == (state.moves, state.board().ravel().tolist())


@pytest.mark.parametrize(
    "changes",
    [
        {"game": {"name": "othello"}},
        {"game": {"set_ups": [[0, {"25": 1}, None]]}},
        {"game": {"info": {"handicap": "two"}}},
        {"action": "new", "komi": 0.3},
        {"action": "new", "komi": 0.5, "handicap": 2},
        {"action": "new", "seed": -1},
        {"action": "load", "file": "not base 64!"},
        {"action": "load", "file": base64.b64encode(b" " * (MAX_UPLOAD + 1)).decode()},
        {"action": "reply", "moves": ["pass", "pass"]},
        {"dead": [25]},
    ],
)
def test_a_request_that_makes_no_sense_is_refused(changes):
    status, refusal = answer("go:5", **changes)
    assert (status, bool(refusal["error"])) == (400, True)


def test_a_record_that_was_counted_without_passes_shows_its_dead_stones():
    shown = answer("go:7", moves=(moves := ending_with_a_dead_stone().split()))[1]
    counted = answer("go:7", moves=moves, game=shown["game"] | {"result": "B+0.5"})[1]
    assert (shown["dead"], counted["dead"], counted["margin"]) == (None, [22], 0.5)


def test_undo_leaves_no_trace_but_for_a_move_out_of_turn():
    moves, out_of_turn = ["a1", "b2", "c3", "d4"], {"players": [0, 1, 1, 0]}
    assert answer("go:5", action="undo", moves=moves)[1]["game"]["set_ups"] == []
    undone = answer("go:5", action="undo", moves=moves, game=out_of_turn, person=1)[1]
    assert (undone["moves"], undone["toMove"]) == (["a1", "b2"], 1)


@pytest.mark.parametrize("handicap", ["2.0", "2e0"])
def test_a_handicap_may_be_any_whole_number(handicap):
    status, found = answer("go:5", moves=["pass", "pass"], game={"info": {"handicap": handicap}})
    assert (status, found["game"]["info"]["handicap"]) == (200, "2")
