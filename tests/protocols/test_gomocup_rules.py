"""The Gomocup server under each rule."""

import pytest

import kinrow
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
