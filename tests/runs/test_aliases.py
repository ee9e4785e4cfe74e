"""A key's older name works wherever its current name does."""

import json
from pathlib import Path

import pytest

import kinrow
from kinrow.config.job import job_synonyms, learner_aliases, learner_kinds
from kinrow.runs.plans import plan_runs
from tests.support import outcome, write_job

OLD, NEW = "learner.self_play.gamble", "learner.self_play.blunder_rate"
JOB = """\
game: tictactoe
learner:
  kind: patterns
  self_play:
    games: 10
    {}
budget: {{rounds: 1}}
evaluate: {{against: []}}
"""
SPELLINGS = pytest.mark.parametrize(
    ("written", "given"), [(OLD, OLD), (OLD, NEW), (NEW, OLD), (NEW, NEW)]
)


def job_with(key, value, more=""):
    return write_job(JOB.format(f"{key.rpartition('.')[2]}: {value}") + more)


def rates(*arguments):
    return [plan.job.dotted()[NEW] for plan in plan_runs(*arguments)]


@pytest.mark.parametrize("kind", learner_kinds())
def test_every_older_name_sets_its_key(kind):
    job = write_job(f"game: connect4\nlearner: {{kind: {kind}}}\nbudget: {{rounds: 1}}")
    olds = [".".join(old) for old in learner_aliases(kind)]
    news = [".".join((*old[:-1], new)) for old, new in learner_aliases(kind).items()]
    assert [job_synonyms()[key] for key in olds + news] == news + olds
    by_old, by_new = (plan_runs(job, [f"{key}=1" for key in keys])[0].job for keys in (olds, news))
    assert by_old == by_new
    assert all(by_old.dotted()[key] in (1, ["1"]) for key in news)


@SPELLINGS
def test_an_override_or_a_sweep_replaces_either_name(written, given):
    assert rates(job_with(written, 0.3)) == [0.3]
    assert rates(job_with(written, 0.3), [f"{given}=0.4"]) == [0.4]
    assert rates(job_with(written, 0.3, f"sweep: {{{given}: [0.5, 0.6]}}")) == [0.5, 0.6]


@SPELLINGS
def test_an_overridden_sweep_keeps_its_numbering(written, given):
    job = job_with(NEW, 0, f"sweep: {{{written}: [0.1, 0.2], seed: [1, 2]}}")
    assert rates(job, [f"sweep.{given}=[0.5, 0.6]"]) == [0.5, 0.5, 0.6, 0.6]


def test_both_names_at_once_are_refused(shell):
    message = shell.refusal("check", job_with(NEW, "0.3\n    gamble: 0.3"))
    assert f"line 7: {OLD}: it is an older name of blunder_rate, given too" in message
    swept = job_with(NEW, 0, f"sweep: {{{OLD}: [0], {NEW}: [0]}}")
    assert "is the same setting; keep one" in shell.refusal("check", swept)


def test_a_message_names_the_key_as_it_was_written(shell):
    assert f"line 6: {OLD}: " in shell.refusal("check", job_with(OLD, 7))


def test_json_has_both_names_and_reads_back(shell):
    printed = shell.json("check", job_with(NEW, 0.3))
    assert printed["learner"]["self_play"].items() >= {("gamble", 0.3), ("blunder_rate", 0.3)}
    assert rates(write_job(json.dumps(printed))) == [0.3]
    assert "gamble" not in shell("check", "job.yaml").out + shell("list", "learners").out
    listed = {each["name"]: each for each in shell("list", "learners", "--json").records()}
    assert listed["patterns"]["options"]["self_play.gamble"]["default"] == 0.1


@pytest.mark.parametrize("given", [OLD, NEW])
def test_a_run_stored_with_older_names_carries_on(given):
    job = job_with(NEW, 0)
    kinrow.run(job, "whole", settings={NEW: 0.3, "budget.rounds": 2}, workers=1)
    kinrow.run(job, "run", settings={NEW: 0.3}, workers=1)
    stored = Path("run/job.yaml")
    stored.write_text(stored.read_text().replace("blunder_rate", "gamble"))
    kinrow.run(job, "run", settings={given: 0.3, "budget.rounds": 2}, workers=1)
    assert outcome("run") == outcome("whole")


def test_a_sweep_reports_its_settings_under_both_names(shell):
    kinrow.run(job_with(NEW, 0, f"sweep: {{{OLD}: [0.5, 0.6]}}"), "run", index=0, workers=1)
    kinrow.run("job.yaml", "run", index=1, workers=1)
    assert shell("status", "run", "--json").records()[1]["settings"] == {OLD: 0.6, NEW: 0.6}
