import shutil
from pathlib import Path

import pytest

import kinrow
from tests.runs.support import skip_slow_output, write_job


@pytest.fixture
def charts():
    """Asks for the charts of reports to be drawn."""


@pytest.fixture(autouse=True)
def _cheap_runs(request, monkeypatch):
    skip_slow_output(monkeypatch, "charts" in request.fixturenames)


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    with pytest.MonkeyPatch.context() as patch:
        skip_slow_output(patch)
        kinrow.run(write_job(name=folder / "job.yaml"), folder / "run", workers=1)
    return folder / "run"


@pytest.fixture
def run(finished):
    """A copy of a finished run, where `kinrow run job.yaml` looks for it."""
    write_job()
    return Path(shutil.copytree(finished, "runs/job"))
