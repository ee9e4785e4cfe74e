"""A run outlives an improvement of its job."""

import json
from pathlib import Path

import pytest

from kinrow.config.document import Document
from kinrow.config.job import read_job
from kinrow.runs.plans import plan_runs
from kinrow.runs.resuming import changed_settings
from kinrow.store import migrate
from tests.runs.support import JOB, write_job
from tests.support import FIXTURES, outcome

RELEASED = {
    f"{path.parent.name}/{released['name']}": released
    for path in sorted(FIXTURES.glob("format*/shipped_jobs.jsonl"))
    for released in map(json.loads, path.read_text().splitlines())
}
NEWER = "{revision: 2, game: 'mnk:6,k=4', learner: {kind: table, games: 9}, budget: {rounds: 1}}"


@pytest.mark.parametrize("released", RELEASED.values(), ids=RELEASED)
def test_a_shipped_job_that_has_changed_has_a_higher_revision(released):
    stored, job = (
        read_job(Document("", migrate.job_file(released["job"])), stored=True),
        plan_runs(released["name"])[0].job,
    )
    assert (job.name, job.game) == (stored.name, stored.game)
    assert job.revision > stored.revision or changed_settings(stored, job) == {}


@pytest.mark.parametrize("has_manifest", [True, False])
def test_a_run_keeps_its_recipe_and_says_once_that_there_is_a_newer(shell, finished, has_manifest):
    job = ["run", write_job(), "--set=learner.woods=2", "--quiet", "--workers=1"]
    shell(*job, "--set=budget.rounds=2")
    if not has_manifest:
        Path("runs/job/kinrow.json").unlink()
    write_job(NEWER)  # which has no key `woods`
    carried = shell(*job, "--set=budget.rounds=4")
    assert (carried.status, "job.yaml is now a newer recipe" in carried.err) == (0, True)
    assert outcome("runs/job") == outcome(finished)
    assert shell(*job) == (0, "", "")
    assert "seed (3 there, 4 here)" in shell.refusal(*job, "--set=seed=4")
    write_job(NEWER.replace("rounds: 1", "rounds: 9"))
    assert "newer recipe" in shell(*job).err


def test_restart_takes_the_newer_recipe(shell, run):
    assert shell.json("run", write_job(NEWER), "--restart", "--set=evaluate.games=2")["games"] == 9


def test_only_a_higher_revision_of_the_same_job_is_set_aside(shell, run):
    for job in (NEWER.replace("revision: 2", "revision: 1"), NEWER.replace("mnk:6", "mnk:5")):
        assert "holds a run of a different job" in shell.refusal("run", write_job(job))


def test_each_run_of_a_sweep_keeps_the_recipe_that_it_began_with(shell):
    overrides = ["sweep.seed=[5, 6]", "budget.rounds=1"]
    shell.json("run", write_job(), *(f"--set={each}" for each in overrides), "--index=0")
    write_job(JOB.replace("woods: 2", "woods: 3") + "revision: 2\n")
    jobs = [plan.job for plan in plan_runs("job.yaml", overrides, resuming=True)]
    assert [(job.seed, job.learner["woods"]) for job in jobs] == [(5, 2), (6, 3)]


def test_a_run_outlives_an_improvement_of_the_job_that_its_own_extends(shell, finished):
    write_job(name="base.yaml")
    job = ["run", write_job("extends: base.yaml"), "--quiet", "--workers=1"]
    shell(*job, "--set=budget.rounds=2")
    write_job(JOB.replace("woods: 2", "woods: 3") + "revision: 2\n", "base.yaml")
    assert "newer recipe" in shell(*job, "--set=budget.rounds=4").err
    assert outcome("runs/job") == outcome(finished)


def test_a_higher_revision_with_the_same_settings_is_not_announced(shell, run):
    write_job(JOB + "revision: 2\n")
    assert shell("run", "job.yaml", "--quiet", "--set=budget.rounds=5") == (0, "", "")


def test_a_run_keeps_a_default_that_has_changed_but_not_a_key_that_was_dropped(shell):
    job = ["run", write_job(), "--workers=1"]
    shell.json(*job, "--set=learner.fit.decay_rounds=3", "--set=budget.rounds=2")
    assert "learner.fit.decay_rounds (3 there" in shell.refusal(*job)
    manifest = json.loads(Path("runs/job/kinrow.json").read_text())
    manifest["defaults"].append("learner.fit.decay_rounds")  # as if 3 had been the default
    Path("runs/job/kinrow.json").write_text(json.dumps(manifest))
    for rounds in (3, 4):
        assert shell.json(*job, f"--set=budget.rounds={rounds}")["rounds"] == rounds
    assert "decay_rounds: 3\n" in Path("runs/job/job.yaml").read_text()
