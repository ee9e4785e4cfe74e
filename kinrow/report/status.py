"""Reads the state of a run, or of a sweep's runs. Scripts poll it, so it imports little."""

from dataclasses import replace
from pathlib import Path

from kinrow.common.results import CsvTable
from kinrow.store.status import RunStatus, read_status, run_folders


def statuses(directory: str, csv: str | None) -> list[RunStatus]:
    """Returns the status of the run in a folder, and then those of any sweep's runs there. A
    sweep's runs have the `settings` in which they differ."""
    with CsvTable(csv) as table:
        folders = run_folders(path := Path(directory).expanduser())
        found = [read_status(folders.pop(0))] if folders[0].path == path else []
        if folders:
            from kinrow.config.job_files import differing_settings

            members = zip(folders, differing_settings(folders), strict=True)
            found += [replace(read_status(each), settings=settings) for each, settings in members]
        for status in found:
            table.add(status)
    return found
