"""Finds a job by its name or in a run's folder, and reads it with the jobs that it extends."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from kinrow.common.errors import InputError, quoted, unknown
from kinrow.common.sections import varied_keys
from kinrow.common.text import whole
from kinrow.config.document import Document, read_document
from kinrow.config.job import Job, read_job
from kinrow.config.shipped import shipped_jobs
from kinrow.store import migrate
from kinrow.store.run_folder import RunFolder

MAX_EXTENDS = 16  # files in one chain


def find_job(name: str | os.PathLike[str], *folders: Path) -> Path:
    """Looks for a file in the folders and the working directory, and then for a shipped job."""
    path, shipped = Path(os.path.expanduser(name)), shipped_jobs()  # noqa: PTH111 (never raises)
    paths = [*(folder / path for folder in folders), path]
    found = [each for each in paths if os.path.exists(each) and not each.is_dir()]  # noqa: PTH110
    if found and not found[0].samefile(found[-1]):
        raise InputError(f"{quoted(name)} could be {found[0]} or ./{found[-1]}; give its full path")
    if found:
        return found[0]
    short = str(name).lower().removeprefix("jobs/").removesuffix(".yaml")
    if short in shipped:
        return shipped[short]
    raise InputError(
        f"there is no job file {quoted(name)}, and it is an {unknown('job', short, shipped)}"
    )


def _revision(document: Document) -> int:
    try:
        return whole(document.data.get("revision", 1), 1, 10**9)
    except InputError as error:
        raise document.error(("revision",), error) from None


def _base_path(document: Document, chain: list[Path]) -> Path:
    name = document.data["extends"]
    try:
        if not isinstance(name, str):
            raise InputError("give one job file, or one name from `kinrow list jobs`")
        path = find_job(name, *(each.parent for each in chain[-1:]))
        if any(map(path.samefile, chain)):
            raise InputError(f"the jobs extend each other: {', '.join(map(str, [*chain, path]))}")
        if len(chain) == MAX_EXTENDS:
            raise InputError(f"more than the limit of {MAX_EXTENDS} jobs extend one another")
    except InputError as error:
        raise document.error(("extends",), error) from None
    return path


def read_job_file(*chain: Path) -> Document:
    """Reads the last file of a chain in which each job extends the next."""
    path = chain[-1]
    document = read_document(path)
    if not isinstance(document.data, dict):
        raise document.error((), "a job needs the keys game and budget, as in 'game: gomoku'")
    folder = RunFolder(path.parent)
    if path == folder.job_file and folder.holds_run():
        document = replace(document, data=migrate.job_file(document.data))
    return with_base(document, *chain)


def with_base(document: Document, *chain: Path) -> Document:
    """Merges a job into the one that it extends, if any. `chain` has the files that led to it.

    A job does not inherit `name`, or two jobs would share a folder. Its revision rises with its
    base's, so that its runs outlive an improvement of either.
    """
    if "extends" not in document.data:
        return document
    base = read_job_file(*chain, _base_path(document, list(chain)))
    revision = _revision(base) + _revision(document) - 1
    base.data.pop("name", None)
    merged = document.over(base)
    del merged.data["extends"]
    merged.data["revision"] = revision
    return merged


def stored_job(folder: RunFolder) -> Job:
    """Returns the job that a run was made with. It imports no user's code."""
    if manifest := folder.manifest():
        return read_job(Document(str(folder.manifest_file), manifest.job), stored=True)
    return read_job(read_job_file(folder.job_file), stored=True)


def differing_settings(folders: list[RunFolder]) -> list[dict[str, Any]]:
    """Returns, for each run, the settings that are not the same in all."""
    jobs = [stored_job(folder).dotted() for folder in folders]
    varied = varied_keys(jobs)
    return [{key: job.get(key) for key in varied} for job in jobs]
