"""The Gomocup server under each rule, with swap2, a clock and its thinking."""

import re

import pytest

import kinrow
from kinrow.players.player import Player
from kinrow.protocols.gomocup.server import GomocupServer
from kinrow.protocols.serving import ServedPlayer
from tests.protocols.test_clients import own_engine
from tests.protocols.test_servers import talk


def board(own, other):
    stones = [f"{x},{y},{owner}" for owner, side in ((1, own), (2, other)) for x, y in side]
    return "|".join(["BOARD", *stones, "DONE"])


def row(*columns, y=7):
    return [(x, y) for x in columns]


FAR = row(0, 2, 4, 6, 8, y=0)


@pytest.mark.parametrize(
    ("rule", "wins"), [(0, True), (8, True), (1, False), (4, False), (9, False)]
)
def test_black_completes_an_overline_only_where_it_wins(rule, wins):
    answer = talk("gomoku", f"START 15|INFO rule {rule}|{board(row(3, 4, 5, 7, 8), FAR)}")[-1]
    assert "ERROR" not in answer
    assert (answer == "6,7") == wins


def test_white_completes_an_overline_in_renju():
    assert talk("gomoku", f"INFO rule 4|{board(row(3, 4, 5, 7, 8), [*FAR, (10, 0)])}") == ["6,7"]


@pytest.mark.parametrize(
    ("rule", "own", "other"),
    [
        (4, [(8, 7), (9, 7), (7, 8), (7, 9), (7, 7)], FAR),  # in this order, a double three
        (9, row(3, 4, 5, 6, 7), [*FAR[:3], *row(2, 8)]),  # and here a five, not yet blocked
    ],
)
def test_stones_may_come_in_an_order_that_cannot_be_played(rule, own, other):
    assert "ERROR" not in talk("gomoku", f"INFO rule {rule}|{board(own, other)}")[-1]


def test_what_cannot_be_played_is_named():
    assert "rule 2 is not supported" in talk("gomoku", "INFO rule 2|BEGIN")[-1]
    assert "who is Black" in talk("gomoku", f"INFO rule 4|{board(FAR, [])}")[-1]


def test_the_client_sends_the_rule():
    engine = own_engine("gomocup", "gomoku")
    result = kinrow.match(kinrow.game("renju:9"), engine, "random", games=2, workers=1)
    assert (result.wins, result.endings) == (2, [])


@pytest.mark.parametrize(
    ("stones", "answer"),
    [
        ("", r"\d+,\d+ \d+,\d+ \d+,\d+"),
        ("7,7|0,0|8,7|", "SWAP"),
        ("0,0|7,7|14,14|8,7|0,14|", r"\d+,\d+"),
        ("7,7|", "ERROR swap2 has a turn at 0, 3 and 5 stones, not at 1"),
        ("7,7|7,7|1,1|", "ERROR 7,7 is occupied"),
    ],
)
def test_swap2(stones, answer):
    assert re.fullmatch(answer, talk("gomoku", f"SWAP2BOARD|{stones}DONE", "heuristic:depth=2")[0])


def test_play_goes_on_from_a_swap():
    swap, reply = talk("gomoku", "SWAP2BOARD|7,7|0,0|8,7|14,0|9,7|DONE|TURN 0,14")
    assert (swap, reply in ("6,7", "10,7")) == ("SWAP", True)


def test_the_search_is_given_the_clock(monkeypatch):
    given, think = [], Player.think
    monkeypatch.setattr(Player, "think", lambda *a: given.append(a[3:5]) or think(*a))
    infos = "INFO timeout_turn 2000|INFO timeout_match 90000|INFO time_increment 500"
    talk("gomoku", f"{infos}|START 15|INFO time_left 60000|TURN 7,7|INFO timeout_match 0|TURN 0,0")
    (clock, seconds), (no_clock, _) = given
    assert (50 < clock.remaining < 60, clock.increment, 0 < seconds < 2) == (True, 0.5, True)
    assert no_clock is None


def test_it_tells_its_depth_value_and_line():
    written, player = [], kinrow.player("heuristic:depth=3", kinrow.game("gomoku"))
    (move,) = GomocupServer(ServedPlayer(player, None, written.append)).serve(["TURN 7,7"])
    assert re.fullmatch(rf"MESSAGE depth 3 .* {move.strip()}( \d+,\d+)*\r\n", written[-1])
