"""The resume check: whether a job may carry on the run that a folder already holds."""

import contextlib
import math
from typing import Any

from kinrow.common.disk import encode_text, write_text
from kinrow.common.errors import InputError
from kinrow.common.sections import dotted
from kinrow.common.watcher import Watcher
from kinrow.config.document import Document
from kinrow.config.job import Job, read_job
from kinrow.config.job_files import stored_job
from kinrow.games.names import stored_game
from kinrow.models.files import read_header
from kinrow.runs.ownership import is_own_job_file, outputs
from kinrow.runs.plans import Plan
from kinrow.store.digests import MODULE, text_digest
from kinrow.store.manifest import (
    Change,
    Differences,
    Digests,
    Manifest,
    differences,
    replaced,
    require_same_work,
)
from kinrow.store.run_folder import RunFolder
from kinrow.store.status import read_status

_ADVICE = "Use --out for another folder, or --restart to set the old run aside"


def changed_settings(old: Job, new: Job) -> Differences:
    """Compares two jobs. If their learners differ, only the learner's kind counts as changed."""
    if old.kind != new.kind:
        return {"learner.kind": (old.kind, new.kind)}
    changed = differences(old.dotted(), new.dotted())
    if stored_game(old.game) == stored_game(new.game):
        changed.pop("game", None)
    return changed


def _begun_job(folder: RunFolder, job: Job) -> Job:
    """Returns the run's stored job. With no manifest, the settings of a user's learner are still
    text, so the class that `job` names reads them."""
    stored = stored_job(folder)
    if stored.kind == job.kind and not folder.manifest():
        return read_job(Document(str(folder.job_file), stored.model_dump()))
    return stored


def _spent(folder: RunFolder, job: Job) -> dict[str, float]:
    """Returns how much of each limit the run has used, by the limit's key."""
    status = read_status(folder)
    pairings = len(job.tournament.pairings()) if job.tournament else 1
    return dict(dotted(job.budget.used(status), "budget.")) | {
        "budget.rounds": max([status.rounds, *folder.checkpoints()]),
        "tournament.games": status.games / pairings,
    }


def _forbidden_changes(folder: RunFolder, stored: Job, job: Job) -> Differences:
    """`evaluate` may change, since it does not affect training. A limit may take any value that is
    not below what is spent, or go back to the one that the last round ran a little past."""
    changed = changed_settings(stored, job)
    if not changed:
        return changed
    spent, manifest = _spent(folder, stored), folder.manifest()
    changes = manifest.changes if manifest else []
    undoable = [(c.key, c.was) for c in changes if c.after_round == spent["budget.rounds"]]

    def may_change(key: str, was: Any, now: Any) -> bool:
        if key not in spent:
            return key.startswith("evaluate.")
        return now is None or now >= min(spent[key], was or math.inf) or (key, now) in undoable

    return {key: values for key, values in changed.items() if not may_change(key, *values)}


def _checkpoint_differences(folder: RunFolder, job: Job) -> Differences:
    """Checks a run with no manifest, whose job.yaml may have been edited, by its checkpoints."""
    for path in reversed(folder.checkpoints().values()):
        with contextlib.suppress(InputError, KeyError, TypeError):
            header = read_header(path)
            keys = "game", "learner.kind", "seed"
            was = stored_game(header["game"]), header["origin"]["learner"], header["origin"]["seed"]
            now = stored_game(job.game), job.kind, job.seed
            return differences(dict(zip(keys, was, strict=True)), dict(zip(keys, now, strict=True)))
    return {}


def _failed_with_nothing_saved(folder: RunFolder) -> bool:
    """Tells whether the run has nothing to lose, so that its job may be corrected in any way."""
    if folder.has_saved_round() or folder.latest_file.exists() or folder.best_file.exists():
        return False
    return read_status(folder).status == "failed"


def check_folder(folder: RunFolder, job: Job, restart: bool = False) -> Job | None:
    """Refuses a folder that is not this job's to write in. Returns the job of a run to carry on."""
    if not folder.holds_run():
        if found := outputs(folder, job):
            name = found[0].relative_to(folder.path)
            lack = "no run" if folder.job_file.exists() else "no job.yaml"
            raise InputError(
                f"{folder.path} has {name} but {lack}, and a run would overwrite that file. "
                "Move it, or use --out for another folder"
            )
        return None
    if restart or _failed_with_nothing_saved(folder):
        return None
    try:
        stored = _begun_job(folder, job)
    except InputError as error:
        raise InputError(f"the run's own job cannot be read: {error}. {_ADVICE}") from None
    forbidden = _forbidden_changes(folder, stored, job)
    if not (forbidden or folder.manifest()):
        forbidden = _checkpoint_differences(folder, job)
    advice = f"Only `evaluate` may change, and the budget, to no less than is spent. {_ADVICE}"
    require_same_work(folder.path, "a run of a different job", forbidden, [], advice)
    return stored


def check_inputs(folder: RunFolder, inputs: Digests) -> None:
    """Refuses to mix the results of two models or files that have had one name. A user's
    module may have been edited to mend a fault, so it only gets a warning, in `record_start`."""
    if (manifest := folder.manifest()) and folder.has_saved_round():
        names = [n for n in replaced(manifest.inputs, inputs) if not n.startswith(MODULE)]
        advice = f"Put back what it began with. {_ADVICE}"
        require_same_work(folder.path, "a run with other inputs", {}, names, advice)


def record_start(
    folder: RunFolder, plan: Plan, inputs: Digests, opponents: Digests, watcher: Watcher
) -> Manifest:
    """Writes the manifest, and job.yaml unless that is the user's. The caller holds the lock."""
    job, before, changes = plan.job, folder.manifest(), []
    if folder.manifest_file.exists() and not before:
        watcher.warn(f"{folder.manifest_file} was damaged, so the job is taken from job.yaml")
    if folder.has_saved_round():
        rounds = max([read_status(folder).rounds, *folder.checkpoints()])
        changed = changed_settings(_begun_job(folder, job), job)
        if before:
            changes, inputs = [*before.changes], before.inputs | inputs
            for name in replaced(before.inputs, inputs):
                changed[name] = before.inputs[name], inputs[name]
                watcher.warn(
                    f"the {name} has changed since round {rounds}, so the run mixes two versions "
                    "of it; --restart starts again"
                )
            for name in replaced(before.opponents, opponents):
                changed[f"opponent {name}"] = before.opponents[name], opponents[name]
                watcher.warn(
                    f"the opponent {name} has changed, so scores against it up to round {rounds} "
                    "cannot be compared with later ones"
                )
        changes += [Change(rounds, key, *values) for key, values in changed.items()]
    digest = None
    if is_own_job_file(folder):
        text = job.as_yaml()
        write_text(folder.job_file, text)
        digest = text_digest(encode_text(text))
    manifest = Manifest(job.model_dump(), inputs, opponents, changes, plan.defaults, digest)
    if manifest != before:
        manifest.write(folder.manifest_file)
    return manifest
