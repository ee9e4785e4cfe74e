import random

import pytest

from tests.protocols.properties import check_client, check_server

GTP = b"""1 boardsize 5|komi 6.5|time_settings 9 3 1|play b c3|time_left w 2 0|genmove w|undo
clear_board|play w d3|genmove b # now|play w pass|showboard|final_score|list_commands|quit"""
GOMOCUP = b"""START 9|INFO rule 1|INFO timeout_match 90|INFO max_node 9|INFO max_memory 9|BEGIN
TURN 4,4|TAKEBACK 4,4|RECTSTART 6,5|BOARD|0,0,1|1,0,1|2,2,2|DONE|INFO time_left 5|ABOUT|END"""
CONVERSATIONS = {
    check_server: {"go:5": GTP, "othello": GTP, "gomoku:5": GOMOCUP},
    check_client: {
        "go:2": b"banner|=|=|?|=|= pass|=|= PASS|=|= A1|B2|= 2|=|=|?|=|= true|= pass|=|= resign",
        "othello": b"=||=||= D3||=||= f5||? unknown command|= resign",
        "gomoku:5": b"MESSAGE hi|OK|0,0|SUGGEST 1,0|1,0|DEBUG 1|ERROR no|2, 0|3,0|4,0|UNKNOWN",
    },
}
NOISE = [b"\r", b"\n", b"\0", b"\xff", b"\x1b[2J", b"-", b" ", b",", b"9" * 30, b"nan", b"\xd9\xa3"]


def damaged(conversation, chance):
    data = bytearray(conversation.replace(b"|", b"\n") + b"\n")
    for _ in range(chance.randrange(6)):
        at, other = (chance.randrange(len(data)) for _ in range(2))
        inserted = chance.choice([*NOISE, data[other : other + 20], b""])
        data[at : at + chance.randrange(3)] = inserted
    return bytes(data)


@pytest.mark.parametrize("game", CONVERSATIONS[check_server])
def test_a_server_answers_a_damaged_conversation_in_form(game):
    chance, conversation = random.Random(1), CONVERSATIONS[check_server][game]
    answers = [a for _ in range(40) for a in check_server(game, damaged(conversation, chance))]
    assert {answer[0] in "?EU" for answer in answers} == {True, False}


@pytest.mark.parametrize("game", CONVERSATIONS[check_client])
def test_a_client_makes_legal_games_of_damaged_answers(game):
    chance, conversation = random.Random(1), CONVERSATIONS[check_client][game]
    endings = {e for _ in range(40) for e in check_client(game, damaged(conversation, chance))}
    assert endings > {"forfeit"}


@pytest.mark.parametrize(
    ("score", "ending"), [(b"B+1\x1b[2J", "dispute"), (b"W+7.5", "played"), (b"busy", "played")]
)
def test_only_a_result_can_dispute_a_game(score, ending):
    game = b"=\n=\n?\n=\n= pass\n=\n= pass\n"  # Black passes twice, after White's stone
    assert check_client("go:2", game + b"=\n? unknown\n= %s\n" % score)[0] == ending
