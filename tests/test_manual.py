"""The examples in the manual work."""

import re
from pathlib import Path

import pytest

from tests.support import SMALL_JOB, write_job

DOCS = Path(__file__).parents[1] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def test_the_python_example():
    (example,) = blocks("commands.md", "python")
    exec(example, {})
    assert Path("runs/a/best.npz").exists()


@pytest.mark.parametrize(
    "job",
    [
        blocks("jobs.md", "yaml")[0],
        SMALL_JOB + blocks("jobs.md", "yaml")[1],
        blocks("jobs.md", "yaml")[2],
        SMALL_JOB + blocks("clusters.md", "yaml")[0],
    ],
)
def test_the_job_examples(shell, job):
    assert shell("check", write_job(job), "--quiet") == (0, "", "")
