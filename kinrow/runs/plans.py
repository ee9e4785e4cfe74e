"""Turns a job's name and its overrides into the runs that they ask for."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from kinrow.common.errors import InputError, SettingError
from kinrow.common.user_code import names_code, use_job_folders
from kinrow.config.document import Document
from kinrow.config.job import Job, read_heading, read_job
from kinrow.config.job_files import find_job, read_job_file, stored_job, with_base
from kinrow.config.overrides import as_document, sweep_members, with_overrides
from kinrow.runs.choices import CHOSEN_KEY, leaves_learner_open, with_choices
from kinrow.runs.revisions import earlier_revision, keys_left_out, with_begun_defaults
from kinrow.store.run_folder import RunFolder
from kinrow.training.inputs import DEFAULT_CORES


@dataclass(frozen=True)
class Plan:
    """Holds one run that is to be made."""

    job: Job
    folder: Path
    document: Document
    sweep: dict[str, Any] | None  # that it is a run of
    defaults: list[str]  # the keys that the job leaves out
    newer: Document | None = None  # the job file, where the run keeps to an earlier revision
    choice: str = ""  # which learner kinrow chose and why, if the job names none

    @contextmanager
    def blaming(self, *key: str | int) -> Iterator[None]:
        """Turns any bad input found inside into an error at this key's place in the job."""
        try:
            yield
        except SettingError as error:
            raise self.document.error((*key, *error.key.split(".")), error.problem) from None
        except InputError as error:
            raise self.document.error(key, error) from None

    def prerequisite(self) -> "Plan | None":
        """Returns the run that trains a tournament's model."""
        if not (self.job.tournament and self.job.tournament.train_first):
            return None
        with self.blaming("tournament", "train_first"):
            first, *others = plan_runs(self.job.tournament.train_first, resuming=True)
            if others or first.job.tournament:
                raise InputError("it must be a job that trains one model")
        return first

    def with_trained_models(self) -> "Plan":
        """Expands a tournament's wildcards again, since `train_first` may have made more files."""
        return replace(self, job=read_job(self.document))

    def records_path(self) -> Path | None:
        """Returns a tournament's file of records. In a sweep, its name gains the run's number."""
        if not (self.job.tournament and self.job.tournament.records):
            return None
        path = Path(self.job.tournament.records).expanduser()
        return (
            path.with_stem(f"{path.stem}-{self.folder.name}") if self.sweep and path.name else path
        )

    def check_slurm(self) -> None:
        if self.job.slurm:
            with self.blaming("slurm"):
                self.job.slurm.check()


def _begun_job(folder: RunFolder) -> Job | None:
    with suppress(InputError, OSError):  # the resume check will give the reason
        return stored_job(folder) if folder.holds_run() else None
    return None


def _plan(
    document: Document,
    written: Document,
    heading: Job,
    folder: Path,
    sweep: dict[str, Any] | None,
    begun: Job | None,
) -> Plan:
    run = RunFolder(folder)
    if not begun:
        job = read_job(document)
        return Plan(job, folder, document, sweep, keys_left_out(job, document))
    if stored := earlier_revision(run, begun, heading, document):
        return Plan(read_job(stored), folder, stored, sweep, [], newer=written)
    document, defaults = with_begun_defaults(run, begun, read_job(document), document)
    return Plan(read_job(document), folder, document, sweep, defaults)


def _chosen(plan: Callable[[Document], Plan], document: Document, note: str) -> Plan:
    try:
        found = plan(document)
    except InputError as error:
        if ": learner." not in str(error):
            raise
        kind = document.data["learner"]["kind"]
        raise InputError(f"{error}. The job gives no learner.kind, so it is {kind}") from None
    return replace(found, defaults=[CHOSEN_KEY, *found.defaults], choice=note)


def _folder_name(game: str) -> str:
    """Names the run of a job that has no file, apart from those of the shipped jobs."""
    return "train-" + re.sub(r"[^\w.]+", "-", game).strip("-.")[:90]


def plan_runs(
    job: str | os.PathLike[str] | Mapping[str, object],
    overrides: Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    index: int | None = None,
    resuming: bool = False,
    workers: int | None = None,
) -> list[Plan]:
    """Returns the job's one run, or a sweep's runs in numbered folders, or the one at `index`. When
    `resuming`, a run that has begun keeps an earlier revision's settings, and earlier defaults."""
    if isinstance(job, Mapping):
        written, name = with_base(as_document(job)), ""
    else:
        written, name = read_job_file(path := find_job(job)), path.stem
    document = with_overrides(written, overrides)
    if names_code(str(document.data)):
        use_job_folders(document.folders())
    sweep = document.data.get("sweep")
    sweep = sweep if isinstance(sweep, dict) else None  # the schema refuses anything else
    plans = []
    for number, member in enumerate(sweep_members(document, sweep) if sweep else [document]):
        heading = read_heading(member) or read_job(member)
        name = name or _folder_name(heading.game)
        folder = Path("runs", heading.name or name) if out is None else Path(out)
        folder = folder / str(number) if sweep else folder
        begun = _begun_job(RunFolder(folder)) if resuming else None
        plan = partial(
            _plan, written=written, heading=heading, folder=folder, sweep=sweep, begun=begun
        )
        if not leaves_learner_open(member):
            plans.append(plan(member))
            continue
        cores = DEFAULT_CORES if sweep else workers  # a sweep's runs share the machine
        member, note = with_choices(member, heading.game, RunFolder(folder), begun, cores)
        plans.append(_chosen(plan, member, note))
    if index is None:
        return plans
    if not sweep:
        raise InputError(f"--index picks a run of a sweep, and {written.source} has no sweep")
    if not 0 <= index < len(plans):
        raise InputError(
            f"--index {index} is past the sweep of {written.source}; use 0 to {len(plans) - 1}"
        )
    return [plans[index]]
