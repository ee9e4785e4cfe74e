"""A job file may improve. A run that began under a lower `revision` keeps its own settings."""

import contextlib
from functools import reduce
from operator import getitem

from kinrow.common.disk import WriteError, write_text
from kinrow.common.errors import InputError
from kinrow.common.json_text import to_json
from kinrow.common.watcher import Watcher
from kinrow.config.document import Document
from kinrow.config.job import Job, job_synonyms, read_job
from kinrow.games.names import find_game
from kinrow.runs.folder import RunFolder
from kinrow.runs.manifest import text_digest


def _with_same_overrides(stored: Document, given: Document) -> Document:
    """Gives `stored` each value that `given` has from --set."""
    keys = [key for key, place in given.places.items() if place.startswith("--set")]
    for key in keys:
        is_section = any(other[: len(key)] == key != other for other in keys)
        if not is_section and key[0] not in ("sweep", "revision"):
            with contextlib.suppress(KeyError, TypeError):  # a later --set replaced its section
                dotted, value = ".".join(map(str, key)), reduce(getitem, key, given.data)
                stored = stored.with_value(dotted, value, given.places[key], job_synonyms())
    return stored


def stored_revision(folder: RunFolder, heading: Job, given: Document) -> Document | None:
    """The job of the folder's run with the command's overrides, if `given` is a later revision of
    that job. `heading` has the name, game and revision of `given`."""
    with contextlib.suppress(InputError):
        if heading.revision > 1 and folder.holds_run():
            job = folder.job()
            is_same_game = find_game(job.game) == find_game(heading.game)
            if is_same_game and job.name == heading.name and job.revision < heading.revision:
                stored = Document(str(folder.job_file), job.model_dump(), is_json=True)
                stored = _with_same_overrides(stored, given)
                read_job(stored)
                return stored
    return None


def announce_revision(folder: RunFolder, newer: Document, watcher: Watcher) -> None:
    """Once for each version of the file, so that an edit with no effect is not missed."""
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
