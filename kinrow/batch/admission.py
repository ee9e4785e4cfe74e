"""Whether a job may use a folder, which may already hold a run."""

import math

from kinrow.batch.folder import RunFolder
from kinrow.batch.job import Job
from kinrow.core.errors import InputError
from kinrow.games.names import find_game

_ADVICE = "Use --out for another folder, or --restart to set the old run aside"


def _is_limit(key: str) -> bool:
    return key.startswith("budget.") or key == "tournament.games"


def differences(old: Job, new: Job) -> list[str]:
    """The changes that forbid carrying on. A budget may be raised, or one of its limits removed."""
    before, after = old.dotted(), new.dotted()
    if find_game(old.game) == find_game(new.game):
        after["game"] = before["game"]
    if old.kind != new.kind:
        return [f"learner.kind ({old.kind} there, {new.kind} here)"]
    return [
        f"{key} ({was} there, {now} here)"
        for key in before
        if (was := before[key]) != (now := after[key])
        and not (_is_limit(key) and (now or math.inf) > (was or math.inf))
    ]


def stored_job(folder: RunFolder, job: Job) -> Job | None:
    """The job of the run in the folder, once it is known that `job` may carry that run on."""
    if not folder.job_file.exists():
        if found := folder.results():
            raise InputError(f"{folder.path} has {found[0].name} but no job.yaml. {_ADVICE}")
        return None
    try:
        stored = folder.job()
    except InputError as error:
        raise InputError(f"the run's own job cannot be read: {error}. {_ADVICE}") from None
    if changes := differences(stored, job):
        raise InputError(
            f"{folder.path} holds a run of a different job: {'; '.join(changes)}. "
            f"Only a raised budget carries a run on. {_ADVICE}"
        )
    return stored
