"""A job file or a default may improve. A run that has begun keeps the settings that it has."""

import contextlib

from kinrow.common.disk import WriteError, write_text
from kinrow.common.errors import InputError
from kinrow.common.json_text import to_json
from kinrow.common.sections import dotted
from kinrow.common.watcher import Watcher
from kinrow.config.document import Document
from kinrow.config.job import Job, learner_kinds, read_job
from kinrow.games.names import stored_game
from kinrow.store import migrate
from kinrow.store.digests import text_digest
from kinrow.store.run_folder import RunFolder


def _with_same_overrides(stored: Document, given: Document) -> Document:
    """Gives `stored` each value that `given` has from --set."""
    for key, value, place in given.overrides:
        if place.startswith("--set") and key[0] not in ("sweep", "revision"):
            stored = stored.with_value(".".join(key), value, place)
    return stored


def earlier_revision(
    folder: RunFolder, begun: Job, heading: Job, given: Document
) -> Document | None:
    """Returns the begun job with the command's overrides, if `given` is a later revision of it that
    differs. `heading` has the name, game and revision of `given`."""
    is_same_job = begun.name == heading.name and stored_game(begun.game) == stored_game(
        heading.game
    )
    if not is_same_job or begun.revision >= heading.revision:
        return None
    try:
        stored = _with_same_overrides(Document(str(folder.job_file), begun.model_dump()), given)
        settings = read_job(stored).dotted()
    except InputError:
        return None
    with contextlib.suppress(InputError):  # an override may suit only the earlier revision
        if read_job(given).dotted() == settings:
            return None
    return stored


def keys_left_out(job: Job, document: Document) -> list[str]:
    """Returns the settings of a built-in learner that the document leaves to their defaults."""
    written = dict(dotted(document.data))
    keys = dict(dotted(job.learner or {}, "learner.")) if job.kind in learner_kinds() else {}
    return [key for key in keys if key not in written]


def _plain_keys(job: Job) -> list[str]:
    """Returns the keys of a built-in learner that have the values of its plain method."""
    if not (kind := learner_kinds().get(job.kind)):
        return []
    own, plain = job.dotted(), dotted(kind.settings_type().model_dump(), "learner.")
    return [key for key, value in plain if own.get(key) == value]


def with_begun_defaults(
    folder: RunFolder, begun: Job, job: Job, document: Document
) -> tuple[Document, list[str]]:
    """Fills in the values that the begun run has for the keys that its job has never given.
    Returns the document, and the keys that it leaves to the run."""
    left_out, merged = keys_left_out(job, document), document.merged_keys()
    manifest, stored, now = folder.manifest(), begun.dotted(), job.dotted()
    defaults = manifest.defaults if manifest else None
    if defaults is None:
        defaults = migrate.keys_left_to_defaults(begun.kind, _plain_keys(begun), merged)
    kept = [key for key in defaults if key in (*left_out, *merged) and key in stored]
    kept = [key for key in kept if job.kind == begun.kind and stored[key] != now.get(key)]
    evaluation, written = begun.evaluate, document.data.get("evaluate") or {}
    chose_by_score = (evaluation.best_by, evaluation.against) == ("score", job.evaluate.against)
    if chose_by_score and "best_by" not in written:  # the run goes on choosing as it began to
        document = document.with_value("evaluate.best_by", "score", str(folder.job_file))
    for key in kept:
        document = document.with_value(key, stored[key], str(folder.job_file))
    return document, list(dict.fromkeys([*left_out, *kept]))


def announce_revision(folder: RunFolder, newer: Document, watcher: Watcher) -> None:
    """Warns once for each version of the file, so that an edit with no effect is not missed."""
    digest = text_digest(to_json(newer.data).encode())
    with contextlib.suppress(OSError):
        if folder.notice_file.read_bytes().strip() == digest.encode():
            return
    watcher.warn(
        f"{newer.source} is now a newer recipe than the one that {folder.path} began with. The run "
        "carries on with its own settings, and --set can raise its budget; for the newer recipe, "
        "use --restart or another --out"
    )
    with contextlib.suppress(WriteError):
        write_text(folder.notice_file, digest + "\n")
