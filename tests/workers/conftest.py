import pytest

from tests.runs.support import skip_slow_output


@pytest.fixture(autouse=True)
def _cheap_runs(monkeypatch):
    skip_slow_output(monkeypatch)
