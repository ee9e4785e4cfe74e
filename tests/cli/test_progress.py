import re

import pytest

from kinrow.cli import display as progress
from kinrow.common.watcher import Watcher
from kinrow.runs.progress import ProgressLines
from kinrow.store.status import RunStatus
from tests.support import write_job


def test_a_share_that_is_shown_is_not_overwritten_by_the_count_of_tasks(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_REFRESH_SECONDS", -1)
    display = progress.Display()
    display.has_bar = True
    display.tick(1, 4)
    assert "25%" in capsys.readouterr().err
    display.show(0.6, "3 won")
    display.tick(3, 4)
    display.clear()
    drawn = capsys.readouterr().err
    assert ("60%" in drawn, "3 won" in drawn, "75%" in drawn) == (True, True, False)


@pytest.mark.parametrize(("rounds", "named"), [(12, ""), (13, " at round 12")])
def test_a_line_names_the_round_of_an_older_rating(rounds, named):
    status = RunStatus("running", "run", None, rounds, elo=50, elo_interval=[40, 60])
    watcher, shown = Watcher(), []
    watcher.show = lambda share, text: shown.append(text)
    ProgressLines(watcher).update(status, 12, scored=False)
    assert shown[0].startswith(f"Elo +50 (+40 to +60){named}; {rounds} rounds")


def test_a_long_round_is_not_silent_in_a_log(shell, monkeypatch):
    monkeypatch.setattr("kinrow.common.watcher.Watcher.longest_silence", 0)
    done = shell("run", write_job(), "--set=budget.rounds=1", "--workers=1")
    assert re.search(r"Still working, for [0-9.]+ s; \d+ of this step's \d+ tasks? done", done.err)
