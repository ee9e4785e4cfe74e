"""Keeps runs cheap, for the tests that are about the runner and not about learning."""

import os

from kinrow.report.charts import Chart
from tests import support

JOB = support.SMALL_JOB.replace("games: 20", "games: 8").replace("games: 100", "games: 20")
JOB = JOB.replace("  self_play:", "  fit: {batch_size: 32}\n  self_play:")


def write_job(text=JOB, name="job.yaml"):
    return support.write_job(text, name)


def skip_slow_output(patch, charts=False):
    """Syncing matters only if the machine itself stops, and tests/report checks the charts."""
    patch.setattr(os, "fsync", lambda descriptor: None)
    if not charts:
        patch.setattr(Chart, "svg", lambda chart: "")
