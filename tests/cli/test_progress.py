from kinrow.cli import display as progress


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
