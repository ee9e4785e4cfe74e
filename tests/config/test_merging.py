"""Sections merge key by key: into their defaults, under `extends`, and from --set or a sweep."""

from pathlib import Path

import pytest

from kinrow.common.sections import dotted
from kinrow.config.job import learner_kinds
from kinrow.runs.plans import plan_runs
from tests.support import SMALL_JOB, write_job


def settings(text, *overrides, name="job.yaml"):
    (plan,) = plan_runs(write_job(text, name), overrides)
    return dict(dotted(plan.job.model_dump()))


def changes(before, after):
    return {key: value for key, value in after.items() if before.get(key) != value}


@pytest.mark.parametrize("kind", learner_kinds())
def test_giving_a_key_its_default_changes_no_other(kind):
    section = learner_kinds()[kind].settings_type
    defaults = section().model_dump()
    for key, value in dotted(defaults):
        for part in reversed(key.split(".")):
            value = {part: value}
        assert section.model_validate(value).model_dump() == defaults, key


def test_a_section_from_set_or_a_sweep_keeps_the_file_s_other_keys():
    before = settings(SMALL_JOB)
    by_set = settings(SMALL_JOB, "learner={woods: 3, self_play: {margin: 2}}")
    by_sweep = settings(SMALL_JOB + "sweep: {learner: [{woods: 3, self_play: {margin: 2}}]}")
    assert changes(before, by_set) == {"learner.woods": 3, "learner.self_play.margin": 2}
    assert by_sweep == by_set


@pytest.mark.parametrize("learner", ["{kind: table}", "{kind: table, games: 7}"])
def test_a_learner_of_another_kind_replaces_the_section(learner):
    write_job(SMALL_JOB, "base.yaml")
    extended = settings(f"extends: base.yaml\nlearner: {learner}")
    assert extended == settings(SMALL_JOB, f"learner={learner}")
    assert (extended["learner.kind"], "learner.woods" in extended) == ("table", False)


def test_a_job_changes_only_the_keys_that_it_gives():
    before = settings(SMALL_JOB + "name: base", name="base.yaml")
    child = """\
extends: base.yaml
learner:
  self_play: {margin: 2}
budget: {rounds: null, games: 500}
evaluate:
  # games: 50
"""
    assert changes(before, settings(child)) == {
        "name": None,
        "learner.self_play.margin": 2,
        "budget.rounds": None,
        "budget.games": 500,
    }


def test_a_base_may_be_shipped_beside_the_job_or_in_the_working_directory(shell):
    Path("jobs").mkdir()
    write_job("extends: tictactoe\nseed: 5", "jobs/beside.yaml")
    write_job("extends: jobs/beside.yaml\ncores: 4", "here.yaml")
    assert settings("extends: beside.yaml", name="jobs/job.yaml")["seed"] == 5
    found = settings("extends: here.yaml", name="jobs/job.yaml")
    assert (found["game"], found["seed"], found["cores"]) == ("tictactoe", 5, 4)
    write_job(SMALL_JOB, "jobs/here.yaml")
    assert "could be jobs/here.yaml or ./here.yaml" in shell.refusal("check", "jobs/job.yaml")


@pytest.mark.parametrize(
    ("base", "job", "message"),
    [
        (
            SMALL_JOB.replace("woods", "wods"),
            "extends: base.yaml",
            "base.yaml, line 6: learner.wods",
        ),
        (SMALL_JOB, "extends: base.yaml\nlearner: {wods: 1}", "job.yaml, line 2: learner.wods"),
        ("extends: job.yaml", "extends: base.yaml", "base.yaml, line 1: extends: the jobs extend"),
        ("", "extends: base.yaml", "base.yaml: a job needs the keys"),
        ("", "extends: gomoku1", "line 1: extends: there is no job file 'gomoku1'"),
        ("", "extends: [a, b]", "line 1: extends: give one job file"),
    ],
    ids=range(6),
)
def test_a_fault_is_named_in_the_file_that_has_it(shell, base, job, message):
    write_job(base, "base.yaml")
    assert message in shell.refusal("check", write_job(job))
