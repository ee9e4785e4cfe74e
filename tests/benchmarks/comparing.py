"""Comparisons over seeds."""

import tempfile
import time
from contextlib import chdir
from pathlib import Path
from subprocess import check_output

from tests.benchmarks.commands import json_lines
from tests.runs.simulated import claims, coverage
from tests.support import KINROW, manual_blocks


def seed_coverage(trials=4000):
    """How often an interval over seeds covers the strength of a simulated learner."""
    for seeds in (3, 10):
        for strength, spread in ((0.5, 0.08), (0.7, 0.03), (0.5, 0.005), (0.9, 0.05), (0.97, 0.03)):
            covered = coverage(strength, spread, seeds, trials)
            yield f"{seeds} seeds, strength {strength:.0%} +- {spread:.1%}: covered {covered:.1%}"
        for strengths in ([0.5, 0.5, 0.5], [0.4, 0.5, 0.6]):
            claimed = claims(strengths, 0.05, seeds, trials // 4)
            yield f"{seeds} seeds, strengths {strengths} +- 5%: said to differ {claimed:.1%}"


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
