"""Which files in a folder kinrow wrote. `--out` may name a folder that holds the user's own."""

import contextlib
from itertools import count
from pathlib import Path

from kinrow.common.disk import WriteError, encode_text, write_text
from kinrow.common.errors import InputError
from kinrow.config.job import Job
from kinrow.config.job_files import stored_job
from kinrow.models.files import CHUNK_FOLDER
from kinrow.report.run_page import is_own_report
from kinrow.store import migrate
from kinrow.store.digests import text_digest
from kinrow.store.run_folder import RunFolder


def outputs(folder: RunFolder, job: Job | None) -> list[Path]:
    """Returns the files there whose names a run of the job writes, or with None of any job."""
    paths = [folder.status_file, folder.metrics_file, folder.samples_file, *folder.event_files()]
    if job is None or job.tournament:
        paths += folder.tournament_files()
    if job is None or not job.tournament:
        checkpoints = folder.checkpoint_folder
        paths += [folder.best_file, folder.latest_file, checkpoints / CHUNK_FOLDER]
        paths += [*folder.checkpoints().values(), *checkpoints.glob("[0-9]*.damaged")]
    return [path for path in paths if path.exists()]


def is_own_job_file(folder: RunFolder) -> bool:
    """Tells whether job.yaml is missing, or holds only what kinrow wrote there."""
    if not folder.job_file.exists():
        return not folder.job_file.is_symlink()
    text = folder.job_file.read_bytes()
    if manifest := folder.manifest():
        if manifest.job_file in (None, text_digest(text)):
            return bool(manifest.job_file)
        with contextlib.suppress(InputError):  # a file that was cut short counts
            return encode_text(stored_job(folder).as_yaml()).startswith(text)
        return False
    return folder.holds_run() and migrate.is_format_1_job_file(text)


def archive(folder: RunFolder) -> Path:
    """Moves the run to a new folder beside this one, and leaves all else."""
    job = None
    with contextlib.suppress(InputError):
        job = stored_job(folder)
    paths = outputs(folder, job) + [folder.report_file] * is_own_report(folder.report_file)
    paths += [folder.job_file] * is_own_job_file(folder)
    paths += [folder.notice_file, folder.manifest_file]
    here = folder.path.resolve()
    names = (here.with_name(f"{here.name}.old-{number}") for number in count(1))
    aside = RunFolder(next(name for name in names if not name.exists()))
    try:
        for path in filter(Path.exists, paths):
            target = aside.path / path.relative_to(folder.path)
            target.parent.mkdir(parents=True, exist_ok=True)
            path.rename(target)
    except OSError as error:
        raise WriteError(aside.path, error) from None
    for emptied in {path.parent for path in paths} - {folder.path}:
        with contextlib.suppress(OSError):
            emptied.rmdir()
    if job and not aside.job_file.exists():
        write_text(aside.job_file, job.as_yaml())
    return aside.path
