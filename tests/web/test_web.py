import contextlib
import os
import threading

import pytest

import kinrow
from kinrow.games.scoring import Verdict
from kinrow.web.server import make_app, open_server
from tests.games.python_games import Stacks, Subtraction
from tests.support import wait_for

QUESTION = {
    "moves": [],
    "action": "show",
    "seed": 1,
    "strength": "quick",
    "values": True,
    "person": 0,
}

# Clicks whatever is on top at each target's centre, as the driver would, without its round trips.
CLICK_TO_THE_END = """
const done = arguments[0], timer = setInterval(() => {
  const state = document.body.dataset.state;
  if (state === "over") return clearInterval(timer), done();
  if (state === "waiting") return;
  const target = document.querySelector(".target, #pass:enabled");
  target.scrollIntoView({block: "center"});
  const {x, y, width, height} = target.getBoundingClientRect();
  const onTop = document.elementFromPoint(x + width / 2, y + height / 2);
  onTop.dispatchEvent(new MouseEvent("click", {bubbles: true}));
}, 2);
"""


def app(name, moves=""):
    game = kinrow.game(name)
    return make_app(game.after(moves), kinrow.player("heuristic:depth=2", game), 0)


@contextlib.contextmanager
def page(browser, name, moves=""):
    server = open_server(app(name, moves), 0)
    assert server.socket.getsockname()[0] == "127.0.0.1"
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    try:
        browser.get(f"http://127.0.0.1:{server.port}/")
        settle(browser)
        yield
        errors = [each for each in browser.get_log("browser") if "400" not in each["message"]]
        assert errors == []
        assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
        browser.execute_script("request++; localStorage.clear(); sessionStorage.clear()")
        browser.get("about:blank")
        browser.get_log("browser")
    finally:
        server.shutdown()


def settle(browser):
    return wait_for(
        lambda: browser.execute_script("return document.body.dataset.state").replace("waiting", "")
    )


def click(browser, selector):
    browser.find_element("css selector", selector).click()
    return settle(browser)


def text(browser, name):
    return browser.find_element("id", name).get_attribute("textContent")


@pytest.mark.parametrize(
    "name", ["connect4", "gomoku:9", "othello", "go:3", "hex:4", "breakthrough:3x5", Stacks]
)
def test_a_whole_game_by_clicks(browser, name):
    with page(browser, name):
        click(browser, ".target")
        browser.execute_async_script(CLICK_TO_THE_END)
        state = kinrow.game(name).after(text(browser, "moves"))
        lead = state.score()
        if state.game.scored_by_agreement:
            lead = Verdict.of(state.board()).area_lead - state.game.komi
        assert state.over
        assert text(browser, "message").startswith(
            "You win" if lead > 0 else "You lose" if lead else "A draw"
        )
        assert len(browser.find_elements("css selector", ".stone")) == (state.board() > 0).sum()


def test_an_ant_jumps_square_by_square(browser):
    with page(browser, "ants:food=00000000", "a10-b9 b3-a4 b9-a8 a4-b5 a8-b7 b5-c6"):
        click(browser, ".target")
        click(browser, ".target")
        assert text(browser, "moves").split()[6] == "b7xd5"


def test_undo_values_and_changing_sides(browser):
    with page(browser, "tictactoe", "a1 b1 a2 b2"):
        click(browser, "#values")
        assert "100%" in [each.text for each in browser.find_elements("css selector", ".value")]
        click(browser, ".target")
        assert text(browser, "message") == "You lose."
        click(browser, "#undo")
        assert text(browser, "moves") == "a1 b1 a2 b2"
        click(browser, "#side option:last-child")
        assert text(browser, "moves") == "a1 b1 a2 b2 a3"


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({}, 200),
        ({"headers": {"Origin": "http://elsewhere.test"}}, 403),
        ({"headers": {"Origin": "http://localhost:1"}}, 403),
        ({"headers": {"Sec-Fetch-Site": "cross-site"}}, 403),
        ({"headers": {"Host": "elsewhere.test"}}, 400),
        ({"json": QUESTION | {"moves": ["z9"]}}, 400),
        ({"json": QUESTION | {"seed": -1}}, 400),
        ({"json": QUESTION | {"moves": ["a1"] * 100_000}}, 413),
    ],
)
def test_only_its_own_page_is_answered(changes, status):
    """Flask's test client calls the application directly, with no socket."""
    client = app("tictactoe").test_client()
    assert client.post("/position", **{"json": QUESTION} | changes).status_code == status


def test_a_players_name_need_not_be_utf8():
    player = kinrow.player("random", "tictactoe")
    player.name = os.fsdecode(b"caf\xe9/best.npz")
    served = make_app(player.game.start(), player, 0).test_client().get("/")
    assert (served.status_code, "/best.npz" in served.text) == (200, True)


def test_it_serves_no_files():
    assert {rule.rule for rule in app("tictactoe").url_map.iter_rules()} == {"/", "/position"}


def test_a_move_that_no_click_can_make_has_a_button(browser):
    with page(browser, Subtraction(5)):
        click(browser, "#others button")
        assert text(browser, "moves").startswith("take_1 ")
