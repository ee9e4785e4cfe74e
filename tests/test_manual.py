"""The examples in the manual work."""

from pathlib import Path

import pytest

from tests.benchmarks import results
from tests.support import SMALL_JOB, manual_blocks, write_job


def test_the_python_example():
    for example in manual_blocks("commands.md", "python"):
        exec(example, {})
    assert all(Path(name).exists() for name in ("runs/a/best.npz", "curves.pdf", "champion.npz"))


@pytest.mark.parametrize(("number", "least"), [(0, 0.75), (1, 0.85)])
def test_the_examples_of_a_policy_and_an_evaluator_play_well(number, least):
    names = {}
    exec(manual_blocks("own-methods.md", "python")[number], names)
    assert names["result"].score > least


@pytest.mark.parametrize(
    "job",
    [
        *manual_blocks("jobs.md", "yaml")[:2],
        SMALL_JOB + manual_blocks("jobs.md", "yaml")[2],
        manual_blocks("matches.md", "yaml")[0],
        SMALL_JOB + manual_blocks("clusters.md", "yaml")[0],
    ],
)
def test_the_job_examples(shell, job):
    assert shell("check", write_job(job), "--quiet") == (0, "", "")


def test_the_benchmarks_page_has_the_recorded_figures():
    page, figures = results.PAGE.read_text(), results.recorded()
    assert sorted(results.rows_on(page)) == sorted(figures)
    assert results.with_tables(page, figures) == page
    assert all(row["commit"] and row["machine"] for row in figures.values())
