"""The resume check: whether a job may carry on the run that a folder already holds."""

import contextlib
from typing import Any

from kinrow.common.disk import encode_text, write_text
from kinrow.common.errors import InputError
from kinrow.common.watcher import Watcher
from kinrow.config.inputs import MODULE
from kinrow.config.job import Job
from kinrow.games.names import find_game
from kinrow.models.files import read_header
from kinrow.runs.folder import RunFolder
from kinrow.runs.manifest import Change, Digests, Manifest, text_digest
from kinrow.runs.ownership import is_own_job_file, outputs
from kinrow.runs.status import read_status

_ADVICE = "Use --out for another folder, or --restart to set the old run aside"


def changed_settings(old: Job, new: Job) -> dict[str, tuple[Any, Any]]:
    """What each key was and is. Of jobs of two kinds, only the kind."""
    if old.kind != new.kind:
        return {"learner.kind": (old.kind, new.kind)}
    before, after = old.dotted(), new.dotted()
    if find_game(old.game) == find_game(new.game):
        after["game"] = before["game"]
    pairs = {key: (before.get(key), after.get(key)) for key in before | after}
    return {key: (was, now) for key, (was, now) in pairs.items() if was != now}


def _may_change(key: str, was: Any, now: Any) -> bool:
    """A budget may be raised, or one of its limits removed. `evaluate` does not affect training."""
    if key.startswith("budget.") or key == "tournament.games":
        return now is None or (was is not None and now > was)
    return key.startswith("evaluate.")


def differences(old: Job, new: Job) -> list[str]:
    """The changes that forbid carrying on."""
    return [
        f"{key} ({was} there, {now} here)"
        for key, (was, now) in changed_settings(old, new).items()
        if not _may_change(key, was, now)
    ]


def _checkpoint_differences(folder: RunFolder, job: Job) -> list[str]:
    """For a run with no manifest, whose job.yaml may have been edited since."""
    for path in reversed(folder.checkpoints().values()):
        with contextlib.suppress(InputError, KeyError, TypeError):
            header = read_header(path)
            pairs = {
                "game": (find_game(header["game"]), find_game(job.game)),
                "learner.kind": (header["origin"]["learner"], job.kind),
                "seed": (header["origin"]["seed"], job.seed),
            }
            return [f"{key} ({a} there, {b} here)" for key, (a, b) in pairs.items() if a != b]
    return []


def _failed_with_nothing_saved(folder: RunFolder) -> bool:
    """Such a run has nothing to lose, so its job may be corrected in any way."""
    saved = (folder.latest_file, folder.best_file, folder.results_file)
    if folder.checkpoints() or any(path.exists() for path in saved):
        return False
    return read_status(folder).status == "failed"


def check_folder(folder: RunFolder, job: Job, restart: bool = False) -> Job | None:
    """Refuses a folder that is not this job's to write in. Gives the job of a run to carry on."""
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
        stored = folder.job()
    except InputError as error:
        raise InputError(f"the run's own job cannot be read: {error}. {_ADVICE}") from None
    changes = differences(stored, job)
    if changes := changes or ([] if folder.manifest() else _checkpoint_differences(folder, job)):
        raise InputError(
            f"{folder.path} holds a run of a different job: {'; '.join(changes)}. "
            f"Only a raised budget or another `evaluate` carries a run on. {_ADVICE}"
        )
    return stored


def replaced(before: Digests, now: Digests) -> list[str]:
    return [name for name in now if before.get(name, now[name]) != now[name]]


def check_inputs(folder: RunFolder, inputs: Digests) -> None:
    """Refuses to mix the results of two models or files that have had one name. A user's
    module may have been edited to mend a fault, so it only gets a warning, in `record_start`."""
    manifest = folder.manifest()
    inputs = {name: digest for name, digest in inputs.items() if not name.startswith(MODULE)}
    if manifest and folder.has_saved_round() and (names := replaced(manifest.inputs, inputs)):
        raise InputError(
            f"{', '.join(names)} changed since the run in {folder.path} began, and the results "
            f"would mix two versions. Put back what it began with. {_ADVICE}"
        )


def record_start(
    folder: RunFolder, job: Job, inputs: Digests, opponents: Digests, watcher: Watcher
) -> Manifest:
    """Under the lock, once the checks have passed: writes the manifest, and job.yaml if that is
    kinrow's."""
    before, changes = folder.manifest(), []
    if folder.manifest_file.exists() and not before:
        watcher.warn(f"{folder.manifest_file} was damaged, so the job is taken from job.yaml")
    if folder.has_saved_round():
        rounds = max([read_status(folder).rounds, *folder.checkpoints()])
        changed = changed_settings(folder.job(), job)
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
    manifest = Manifest(job, digest, inputs, opponents, changes)
    if manifest != before:
        manifest.write(folder.manifest_file)
    return manifest
