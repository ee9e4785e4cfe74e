"""Comparisons over seeds."""

import tempfile
import time
from contextlib import chdir
from pathlib import Path
from subprocess import check_output

from tests.benchmarks.commands import json_lines
from tests.benchmarks.results import Figure
from tests.runs.simulated import claims, coverage
from tests.support import KINROW, manual_blocks


def seed_coverage(trials=2000):
    """How often an interval over seeds covers the strength of a simulated learner."""
    learners = (0.5, 0.08), (0.7, 0.03), (0.5, 0.005), (0.9, 0.05), (0.97, 0.03)  # mean and spread
    for seeds in (3, 10):
        covered = [coverage(*learner, seeds, trials) for learner in learners]
        what = f"`compare` with {seeds} seeds, in {trials:,} trials: "
        result = f"{min(covered):.1%} to {max(covered):.1%}, over five learners"
        yield Figure(what + "the interval holds the truth", result)
        claimed = claims([0.5] * 3, 0.05, seeds, trials)
        yield Figure(what + "equal learners are said to differ", f"{claimed:.1%}")


def three_learners():
    """The manual's three learners by three seeds: one job file and two commands."""
    outputs = {"--figure": "curves.pdf", "--latex": "table.tex", "--csv": "results.csv"}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("learners.yaml").write_text(manual_blocks("comparing.md", "yaml")[0])
        started = time.perf_counter()
        json_lines("run", "learners.yaml")
        flags = [f"{flag}={name}" for flag, name in outputs.items()]
        yield check_output([*KINROW, "compare", "runs/learners", *flags], text=True).rstrip()
        sizes = {name: Path(name).stat().st_size for name in outputs.values()}
        yield f"{time.perf_counter() - started:.0f} s; bytes: {sizes}"
        status = check_output([*KINROW, "status", "runs/learners"], text=True)
        yield f"status is {max(map(len, status.splitlines()))} columns wide"


ROWS = [seed_coverage, three_learners]
