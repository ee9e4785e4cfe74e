import gc
import os
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from kinrow.common import user_code
from kinrow.common.machine import available_cores
from kinrow.games.user import NAMED
from tests.browser import browser  # noqa: F401 (a fixture)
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

# Each test has an empty cache folder, in which matplotlib would index the fonts all over again.
os.environ.setdefault("MPLCONFIGDIR", str(Path(__file__).parents[1] / ".pytest_cache/matplotlib"))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for a process or a timer."""
    return min(available_cores() + 1, 8)


def pytest_configure():
    """Tests send signals that nohup, or a shell's &, would have left ignored. A handler that does
    nothing still outlives a hang-up, and is not inherited."""
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: None)
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """What is imported by now lasts, so the collector need not go through it again and again."""
    gc.freeze()


@pytest.fixture(autouse=True)
def _own_folder_and_environment(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "4")  # tiny jobs would warn of more workers
    for name in ("SLURM_JOB_END_TIME", "KINROW_SIMD", "KINROW_HANG_TIME"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def quick_compiler(monkeypatch):
    """Games in C are compiled with the core's asserts, unoptimised, and with no sanitizer."""
    monkeypatch.setenv("KINROW_CFLAGS", "-O0 -DKR_ASSERTS")
    monkeypatch.delenv("LD_PRELOAD", raising=False)


@pytest.fixture
def own_modules(monkeypatch):
    """Forgets the modules and the games that a test loads from its folder."""
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(user_code, "_folders", [])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    NAMED.clear()
    yield
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(Path.cwd())):
            del sys.modules[name]


@pytest.fixture
def shell(capsys):
    with Shell(capsys) as shell:
        yield shell
