"""The lead and the owners in Go, wherever they are shown."""

import re

import numpy as np
import pytest

import kinrow
from kinrow.protocols.gtp.server import GtpServer
from kinrow.protocols.serving import ServedPlayer
from tests.web.test_playing import count
from tests.web.test_web import click, page, text

# Black has good points, and White has wasted its moves, most of them in the upper right corner.
MOVES = "e5 a1 c3 j9 g3 h9 c6 j8"


@pytest.mark.parametrize("player", ["pretrained:sims=20", "heuristic:depth=1"])
@pytest.mark.parametrize(("more", "sign"), [("", 1), (" g5", -1)])
def test_analyze_counts_for_the_side_to_move(player, more, sign):
    found = kinrow.analyze("go:9", player, moves=MOVES + more)
    assert sign * found.lead == pytest.approx(np.sum(found.ownership) - 6.5, abs=5)
    assert sign * found.lead > 5
    assert found.ownership[2][2] > 0.5 > -0.2 > found.ownership[8][8]


def test_other_games_have_neither(shell):
    assert not {"lead", "ownership"} & shell.json("analyze", "othello", "heuristic:depth=1").keys()


def test_a_review_counts_the_points_that_a_move_loses(tmp_path):
    (tmp_path / "game.txt").write_text("game: go:9\ne5 c3 g3 c7 a1 g7\n")
    *_, blunder, answer = moves = kinrow.review("game.txt", "pretrained:sims=30")
    assert max(moves, key=lambda move: move.points_lost) == blunder
    assert blunder.points_lost > 3
    assert blunder.lead < -5 < 5 < answer.lead
    assert (blunder.line[0], answer.line) == (blunder.best, None)


def test_kata_analyze_has_the_fields_that_sabaki_and_lizzie_read():
    written = []
    served = ServedPlayer(kinrow.player("pretrained:sims=20", "go:9"), None, written.append)
    plays = [f"play {'bw'[n % 2]} {move}" for n, move in enumerate(MOVES.split())]
    asked = [*plays, "kata-genmove_analyze w 50 ownership true"]
    assert list(GtpServer(served).serve(asked))[-1].startswith("play ")
    infos, owners = written[-1].split(" ownership ")
    form = r"move \w+ visits \d+ winrate 0\.\d+ scoreMean (\S+) scoreLead \1 order \d pv[ \w]+"
    leads = [float(re.fullmatch(form, each.strip())[1]) for each in infos.split("info ")[1:]]
    assert leads[0] < -5
    from_top = np.array(owners.split(), float).reshape(9, 9)
    assert from_top[6, 2] < -0.5 < 0.2 < from_top[0, 8]


def test_the_page_shows_them_when_asked(browser):
    with page(browser, "go:9", MOVES):
        assert count(browser, ".owned") == 0
        click(browser, "#territory")
        assert count(browser, ".owned") > 30
        assert text(browser, "lead").startswith("Black leads by about ")
