import signal

import pytest
from hypothesis import HealthCheck, settings

from tests.support import Shell

settings.register_profile(
    "kinrow",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("kinrow")

# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _own_folder_and_environment(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name in ("SLURM_JOB_END_TIME", "KINROW_SIMD", "KINROW_HANG_TIME"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def shell(capsys):
    with Shell(capsys) as shell:
        yield shell
