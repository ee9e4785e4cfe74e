import pytest

from kinrow.common.errors import InputError
from kinrow.runs.folder import RunFolder
from kinrow.runs.plans import plan_runs
from kinrow.runs.resuming import check_folder
from tests.runs.support import write_job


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
