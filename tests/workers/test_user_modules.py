"""Jobs that one process runs in turn, and whose modules have the same name."""

import sys
from pathlib import Path

import pytest

from kinrow.common import user_code
from kinrow.common.errors import InputError


@pytest.fixture(autouse=True)
def _two_folders(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(user_code, "_folders", [])
    for name in ("first", "second"):
        Path(name).mkdir()
        Path(name, "twin.py").write_text(f"FOLDER = {name!r}")
    yield
    sys.modules.pop("twin", None)


def load_beside(folder):
    user_code.use_job_folders([str(Path(folder).absolute())])
    return user_code.load_named("twin.FOLDER")


def test_an_earlier_job_s_module_never_stands_in_for_a_job_s_own():
    assert load_beside("first") == "first"
    with pytest.raises(InputError, match=r"first/twin.py, so it cannot import .*second/twin.py"):
        load_beside("second")
    assert load_beside("first") == "first"


def test_an_earlier_job_s_module_never_stands_in_for_the_current_folder_s(monkeypatch):
    load_beside("first")
    monkeypatch.chdir("second")
    with pytest.raises(InputError, match="already has a module twin"):
        user_code.load_named("twin.FOLDER")


def test_a_job_s_own_module_comes_before_the_current_folder_s(monkeypatch):
    monkeypatch.chdir("second")
    assert load_beside("../first") == "first"
