"""A run can be given as a dictionary, and followed from Python or in TensorBoard."""

from pathlib import Path

import pytest
import yaml
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import kinrow
from kinrow.common import plugins
from tests.runs.support import JOB, write_job
from tests.support import metrics, outcome

KEYS = yaml.safe_load(JOB)
TOURNAMENT = {"game": "tictactoe", "tournament": {"players": ["random", "mcts:sims=9"], "games": 4}}


def test_a_dictionary_gives_the_same_run_as_its_file(finished):
    run = kinrow.run(KEYS | {"game": kinrow.game("mnk:6,k=4")}, workers=1)
    assert run.dir == "runs/train-mnk-6-k-4"
    assert outcome(run) == outcome(finished)


def test_a_dictionary_can_extend_a_job_and_its_faults_are_named():
    job = {"extends": write_job(), "name": "mine", "budget": {"rounds": 1}}
    assert kinrow.run(job, workers=1).dir == "runs/mine"
    with pytest.raises(kinrow.InputError, match=r"^the job: learner.wods: unknown key 'wods'"):
        kinrow.run(job | {"learner": {"wods": 2}})
    with pytest.raises(kinrow.InputError, match=r"^job: .* is not a dictionary of a job's keys"):
        kinrow.run({(1, 2): 3})


def test_on_round_gets_each_line_once():
    lines = []
    for rounds in (1, 3, 3):
        settings = {"budget.rounds": rounds, "evaluate.elo.games": 0}
        run = kinrow.run(KEYS, settings=settings, on_round=lines.append, workers=1)
    assert lines == metrics(run)


@pytest.mark.parametrize("workers", [1, 2])
def test_in_a_sweep_each_line_names_its_run(workers):
    lines, job = [], KEYS | {"budget": {"rounds": 1}, "sweep": {"seed": [1, 2]}}
    runs = kinrow.run(job, on_round=lines.append, workers=workers)
    assert sorted(line["run"] for line in lines) == [run.dir for run in runs]


def test_an_exception_in_on_round_reaches_the_caller_and_loses_nothing(finished):
    with pytest.raises(ZeroDivisionError):
        kinrow.run(KEYS, "run", on_round=lambda line: 1 / (line["round"] - 2), workers=1)
    assert outcome(kinrow.run(KEYS, "run", workers=1)) == outcome(finished)


def scalars(reader):
    reader.Reload()
    return {
        tag: {event.step: event.value for event in reader.Scalars(tag)}
        for tag in reader.Tags()["scalars"]
    }


def test_tensorboard_sees_each_round_as_it_ends_and_the_revised_ratings():
    Path("run").mkdir()
    reader, seen = EventAccumulator("run"), []
    for rounds in (2, 4):
        settings = {"tensorboard": True, "budget.rounds": rounds}
        watch = lambda line: seen.append(max(scalars(reader)["games"]))  # noqa: E731
        kinrow.run(KEYS, "run", settings=settings, on_round=watch, workers=1)
    assert seen == [1, 2, 3, 4]
    found, lines = scalars(reader), metrics("run")
    assert found == scalars(EventAccumulator("run"))
    assert [event.step for event in reader.Scalars("games")] == [1, 2, 3, 4]
    assert found["elo"] == pytest.approx({line["round"]: line["elo"] for line in lines})
    scores = {line["round"]: line["scores"]["heuristic:depth=1"]["score"] for line in lines[1::2]}
    assert found["score/heuristic:depth=1"] == pytest.approx(scores)


def test_events_can_be_added_to_a_finished_run_and_go_with_it_on_a_restart(shell, run):
    before, mine = outcome(run), run / "events.out.tfevents.1.mine"
    shell.json("run", "job.yaml", "--set=tensorboard=on", "--workers=1")
    assert (outcome(run), [*scalars(EventAccumulator(str(run)))["games"]]) == (before, [1, 2, 3, 4])
    mine.touch()
    shell.json("run", "job.yaml", "--restart", "--set=budget.rounds=1", "--workers=1")
    assert [*run.glob("events*")] == [mine]
    assert len([*Path("runs/job.old-1").glob("events*")]) == 1


def test_a_tournament_s_ratings_are_events():
    run = kinrow.run(TOURNAMENT | {"tensorboard": "on"}, workers=1)
    rating = next(row["elo"] for row in run.standings if row["player"] == "random")
    found = scalars(EventAccumulator(run.dir))["elo/random"]
    assert found[run.rounds] == pytest.approx(rating)


def test_without_the_extra_the_job_is_refused_before_it_starts(shell, monkeypatch):
    monkeypatch.setattr(plugins, "find_spec", lambda module: None)
    assert "'.[tensorboard]'" in shell.refusal("run", write_job(), "--set=tensorboard=on")
    assert not Path("runs").exists()
