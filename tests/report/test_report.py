import re
from pathlib import Path

import kinrow
from tests.support import write_job

NAME = "<img src=x onerror=document.title=1>$a$"


def test_runs_side_by_side_with_games_to_step_through(shell, browser):
    for seed, out in enumerate(["plain", NAME]):
        kinrow.run(write_job(), out=out, settings={"seed": seed}, workers=1)
    assert "Score against random" in Path("plain/report.html").read_text()
    assert shell("report", "plain", NAME, "--out", "both.html").status == 0
    assert not re.search(r"""(src|href)=["'](?!#)""", Path("both.html").read_text())

    def found(selector):
        return browser.find_elements("css selector", selector)

    browser.get(Path("both.html").absolute().as_uri())
    assert not found("img")
    assert NAME in found("table.runs")[0].text
    assert "forest 2" in found(".groups table")[0].text
    assert (len(found(".sample")), len(found(".shapes svg"))) == (2, 4)
    stones = len(found(".stone"))
    found(".sample button")[0].click()
    assert len(found(".stone")) == stones - 1
    assert browser.get_log("browser") == []


def test_a_folder_with_no_run_is_refused(shell):
    assert "not a run" in shell.refusal("report", ".")


def test_a_sample_game_never_opens_on_an_empty_board(shell, browser):
    run = Path(__file__).parents[1] / "fixtures/format1/ants-patterns"
    assert shell("report", run, "--out", "ants.html").status == 0
    browser.get(Path("ants.html").absolute().as_uri())
    assert browser.find_elements("css selector", ".sample .stone")
