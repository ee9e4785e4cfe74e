import re
from pathlib import Path

import pytest

from kinrow.common.errors import InputError
from kinrow.common.watcher import Watcher
from kinrow.runs.plans import plan_runs
from kinrow.runs.projection import MeasuringPool
from kinrow.runs.resuming import check_folder
from kinrow.store.run_folder import RunFolder
from kinrow.workers.schedule import RoundTimes, project
from kinrow.workers.tasks import Task, Timing
from tests.runs.support import JOB, write_job
from tests.workers.test_pool import Parcel, unwrap


@pytest.mark.parametrize(("overrides", "cores"), [([], 2), (["cores=64"], 64)])
def test_the_learner_is_told_the_cores(overrides, cores):
    (plan,) = plan_runs(write_job(), overrides)
    assert plan.job.new_learner().inputs.cores == cores


@pytest.mark.parametrize("cores", ["0", "many", "1e9"])
def test_bad_cores_are_refused(cores):
    with pytest.raises(InputError, match="--set cores"):
        plan_runs(write_job(), [f"cores={cores}"])


def test_cores_are_part_of_the_recipe(run):
    (plan,) = plan_runs("job.yaml", ["cores=4"])
    with pytest.raises(InputError, match=r"cores \(2 there, 4 here\)"):
        check_folder(RunFolder(run), plan.job)


def test_cores_that_cannot_fit_in_memory_are_refused_with_the_estimate(shell):
    refusal = shell.refusal("run", "gomoku15", "--set=cores=1e6")
    assert re.search(r"need about [\d,.]+ GB of memory.*lower cores from 1,000,000", refusal)
    assert not Path("runs").exists()


def times(*stages, parent=0.0):
    return [(RoundTimes([[Timing(*task) for task in stage] for stage in stages], parent), 1)]


@pytest.mark.parametrize(
    ("rounds", "speed_up", "limit"),
    [
        (times([(1, 0)] * 16), 8, "cores"),
        (times([(1, 0)] * 2), 2, "too few tasks"),
        (times([(1, 0)] * 7 + [(7, 0)]), 2, "uneven tasks"),
        (times([(1, 3)] * 8), 2, "transfers"),
        (times([(1, 0)] * 8, parent=6), 2, "parent"),
    ],
)
def test_a_projection_names_its_limit(rounds, speed_up, limit):
    assert project(rounds, 8)[:2] == (pytest.approx(speed_up), limit)


def test_a_projection_makes_the_transfers_of_every_core():
    with MeasuringPool(1, 5, Watcher()) as pool:
        pool.run([Task(unwrap, {"parcel": parcel}) for parcel in [Parcel(0)] * 9])
    assert Path("arrivals").read_text() == "x" * 5


TOURNAMENT = "game: tictactoe\ntournament: {players: [random, heuristic], games_a_round: 4}"


@pytest.mark.parametrize("text", [JOB, TOURNAMENT], ids=["training", "tournament"])
def test_a_projection_keeps_no_run(shell, text):
    found = shell.json("run", write_job(text), "--project-cores", 64, "--workers=1")
    assert (found["cores"], found["rounds"]) == (64, [2, 3])
    assert 0 < found["speed_up"] < 64
    assert found["limit"] in found["shares"]
    assert sum(found["shares"].values()) == pytest.approx(1)
    assert not Path("runs").exists()


def test_a_projection_refuses_what_it_cannot_use(shell):
    job = ["run", write_job(), "--project-cores"]
    assert "--project-cores" in shell.refusal(*job, 0)
    assert "--index 0 to 1" in shell.refusal(*job, 4, "--set=sweep.seed=[1, 2]")
    assert "leave out" in shell.refusal(*job, 4, "--restart")


def test_far_too_many_workers_earn_one_warning(shell):
    job = "game: tictactoe\nlearner: {kind: table, games: 50}\nbudget: {rounds: 3}"
    job = ["run", write_job(job), "--quiet", "--set=evaluate.against=random", "--restart"]
    assert shell(*job, "--workers=16").err.count("times as fast on its 16 workers") == 1
    assert shell(*job, "--workers=2").err == ""
