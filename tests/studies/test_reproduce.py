import csv
import io
import json
import shutil
from pathlib import Path

import pytest
import yaml

from kinrow.runs.plans import plan_runs
from kinrow.studies import claims, reproduce
from kinrow.studies.claims import REFERENCE, Claim, JobExperiment, Study, shipped_studies
from kinrow.studies.findings import Finding, Measurement
from kinrow.studies.page import verdict
from tests.support import write_job

JOB = """
game: tictactoe
learner: {kind: table, games: 1000}
budget: {rounds: 3}
evaluate: {against: [random], games: 20, every: 1}
"""
STUDY = """
authors: A <b> and B
subject: tables
experiments:
  table: {job: job.yaml, cost: 60, quick: true}
  match: {game: tictactoe, players: [$table, random], games: 200, cost: 30, quick: true}
  seeds: {job: job.yaml, set: ["sweep.seed=[1, 2]", start_from=$table, budget.rounds=1], cost: 30}
claims:
  - {claim: wins, source: a, published: 0.5, relation: above,
     measured: {of: match, take: first.wins}}
  - {claim: loses, source: b, published: 0.9, games: 100, measured: {of: match, take: first.losses}}
  - {claim: grows, source: c, published: 0, relation: above, unit: number,
     measured: {of: table, take: entries}, minus: {of: table, take: entries, rounds: [1, 1]}}
  - {claim: size, source: d, published: 300, tolerance: 100, unit: number,
     measured: {of: seeds, take: entries, times: 0.5}}
curves:
  - {title: Wins, lines: {table: {of: table, take: wins, player: random}}}
"""
REPRODUCE = ("reproduce", "--workers=1")


@pytest.fixture
def study(monkeypatch):
    write_job(JOB)
    studies = {"tiny": Study(name="tiny", **yaml.safe_load(STUDY))}
    for module in (claims, reproduce):
        monkeypatch.setattr(module, "shipped_studies", lambda: studies)
    return studies


def by_claim(shell, *arguments):
    done = shell(*REPRODUCE, "--json", *arguments)
    assert done.status == 0
    return {line["claim"]: line for line in map(yaml.safe_load, done.out.splitlines())}


def test_the_quick_form_is_part_of_the_full_one_and_nothing_is_run_twice(shell, study):
    assert "3 experiments to run, about 2 min 0 s" in shell(*REPRODUCE, "--cost").out
    assert not Path("runs").exists()
    quick = by_claim(shell, "--quick")
    assert {name: line["agrees"] for name, line in quick.items()} == {
        "wins": True,
        "loses": False,
        "grows": True,
    }
    low, high = quick["wins"]["interval"]
    assert 0.5 < low < quick["wins"]["measured"] < high
    page = Path("runs/studies/report.html").read_text()
    assert "2 of 3 claims agree, and 1 not run yet" in page
    assert "A &lt;b&gt; and B" in page
    assert "<svg" in page

    written = Path("runs/studies/tiny/match/result.json").stat().st_mtime_ns
    rest = shell(*REPRODUCE, "TINY", "--csv")
    assert rest.err.startswith("tiny: 4 claims; 1 experiment to run, about 30.0 s")
    assert Path("runs/studies/tiny/match/result.json").stat().st_mtime_ns == written
    rows = list(csv.DictReader(io.StringIO(rest.out)))
    assert float(rows[0]["measured"]) == quick["wins"]["measured"]
    assert (
        float(rows[3]["interval.low"])
        <= float(rows[3]["measured"])
        <= float(rows[3]["interval.high"])
    )


def test_it_stops_and_carries_on_and_trusts_no_stale_result(shell, study):
    stopped = by_claim(shell, "--quick", "--max-time=0.001s")
    assert [line["measured"] for line in stopped.values()] == [None] * 3
    whole = by_claim(shell, "--quick")
    match = Path("runs/studies/tiny/match/result.json")
    match.write_text(match.read_text()[:50])
    assert by_claim(shell, "--quick") == whole

    write_job(JOB.replace("1000", "10"))
    assert "other settings: learner.games (1000 there" in shell.refusal(*REPRODUCE, "--quick")
    Path("runs/studies/tiny/table").rename("old")
    assert by_claim(shell, "--quick")["wins"]["measured"] != whole["wins"]["measured"]


def test_a_match_s_result_of_format_2_counts_while_its_model_is_the_same(shell, study):
    whole, folder = by_claim(shell, "--quick"), Path("runs/studies/tiny/match")
    manifest, result = (json.loads((folder / f"{n}.json").read_text()) for n in ("match", "result"))
    settings = study["tiny"].experiments["match"].model_dump(exclude={"cost", "quick"})
    shutil.rmtree(folder)
    for digests, is_played_again in ((manifest["inputs"].values(), False), (["other"], True)):
        saved = {"identity": json.dumps([settings, 2012, *digests]), "result": result}
        folder.with_suffix(".json").write_text(json.dumps(saved))
        assert by_claim(shell, "--quick") == whole
        assert folder.exists() == is_played_again


def test_bad_arguments_are_named(shell):
    assert "did you mean 'loos'" in shell.refusal("reproduce", "loss")
    assert "colon" in shell.refusal("reproduce", "--out=a:b")
    Path("file").touch()
    assert "cannot make the folder" in shell.refusal("reproduce", "petrakos", "--out=file")


@pytest.mark.parametrize(
    ("stated", "measured", "expected"),
    [
        ({"published": 0.97, "games": 100}, Measurement(0.92, (0.91, 0.93)), "agrees"),
        ({"published": 0.97, "games": 32000}, Measurement(0.92, (0.91, 0.93)), "lower"),
        ({"published": 0.5, "tolerance": 0.05}, Measurement(0.56), "higher"),
        ({"published": 0, "relation": "above"}, Measurement(0.1, (0.01, 0.2)), "agrees"),
        ({"published": 0, "relation": "above"}, Measurement(0.1, (-0.01, 0.2)), "not shown"),
        ({"published": 1, "relation": "below"}, Measurement(2), "higher"),
        ({"published": 1}, None, "not run yet"),
    ],
)
def test_verdicts(stated, measured, expected):
    claim = Claim(claim="", source="", measured={"of": "", "take": ""}, **stated)
    assert verdict(Finding(claim, measured)) == expected


def test_the_interval_of_a_difference():
    value, interval = Measurement(10, (7, 16)).minus(Measurement(4, (-4, 8)))
    assert (value, interval) == (6, pytest.approx((1, 16)))


@pytest.mark.parametrize("study", shipped_studies().values(), ids=lambda study: study.name)
def test_a_shipped_study_is_whole(study):
    earlier, used = {}, {name for claim in study.claims for name in claim.experiments()}
    for name, experiment in study.experiments.items():
        needed = REFERENCE.findall(experiment.model_dump_json())
        assert all(earlier[each].quick >= experiment.quick for each in needed)
        if isinstance(experiment, JobExperiment):
            plan = plan_runs(experiment.job, experiment.set)[0]
            assert plan.job.tournament or plan.job.new_learner()
        earlier[name] = experiment
        used.update(needed)
    used |= {figure.of for curve in study.curves for figure in curve.lines.values()}
    assert used == study.experiments.keys()
    assert len({claim.claim for claim in study.claims}) == len(study.claims)
    assert study.quick_form().claims
