"""Reads a job's `slurm` section. Its times and sizes mean what they mean to sbatch."""

import math
import re
from typing import Annotated, Any

from pydantic import SerializationInfo, field_serializer, field_validator, model_validator

from kinrow.common.errors import InputError, SettingError, blaming, quoted
from kinrow.common.fields import ONE_OR_MORE, Duration, Settings, Text, count
from kinrow.common.sizes import size_in_bytes

_DECIMAL = re.compile(r"\d*\.\d+(e[+-]?\d+)?|\d+e[+-]?\d+", re.IGNORECASE)
_DAYS_AND_HOURS = re.compile(r"(\d+)-(\d+)(?::(\d+))?")
_MAX_MEBIBYTES = 2**30
# These go unquoted into the batch script, so they may hold nothing that sbatch or a shell acts on.
_NAME = re.compile(r"\w[\w.,:@+/=-]*")


class SlurmSettings(Settings):
    jobs: Annotated[int, count(1, 10_000)] = 1
    """the number of Slurm jobs to keep running"""
    cores: Annotated[int, count(1, 1024)]
    """the cores of each job, with one worker on each"""
    memory: Text
    """the memory of each job, as in 64G; a bare number is MiB"""
    time: Duration = 3600.0
    """the time limit of each job, as in 2h; a bare number is minutes"""
    partition: Text | None = None
    """the partition to submit to, if not the cluster's default"""
    account: Text | None = None
    """the account to charge"""
    interface: Text | None = None
    """the network interface that Dask uses, as in ib0"""
    directives: Annotated[list[Text], ONE_OR_MORE] = []
    """further options of sbatch, as in --constraint=avx2"""

    @model_validator(mode="before")
    @classmethod
    def _keep_stored_seconds(cls, section: Any) -> Any:
        """Reads `time: 7200.0` as seconds if every key is listed, as in a stored job."""
        is_complete = isinstance(section, dict) and section.keys() == cls.model_fields.keys()
        if is_complete and _DECIMAL.fullmatch(time := str(section["time"])):
            return section | {"time": f"{float(time):f}s"}
        return section

    @field_validator("time", mode="before")
    @classmethod
    def _read_sbatch_time(cls, value: Any) -> Any:
        """Rewrites the forms that are sbatch's alone as ordinary durations."""
        text = str(value).strip()
        if re.fullmatch(r"\+?\d[\d_]*", text):
            return f"{text.replace('_', '')}m"
        if _DECIMAL.fullmatch(text.strip("+").replace("_", "") + "0" * text.endswith(".")):
            raise InputError(f"{quoted(text)} has no unit; write {text}h, {text}m or {text}s")
        if parts := _DAYS_AND_HOURS.fullmatch(text):
            return f"{parts[1]}d {parts[2]}h {parts[3] or 0}m"
        return value

    @field_serializer("time")
    def _write_time(self, seconds: float, info: SerializationInfo) -> float | str:
        """Gives the time a unit in a job file, where a bare number would be read as minutes."""
        if info.context != "yaml":
            return seconds
        return f"{seconds:f}".rstrip("0").rstrip(".") + "s" if seconds % 60 else self.walltime()

    def walltime(self) -> str:
        minutes = math.ceil(self.time / 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:00"

    def mebibytes(self) -> int:
        """Returns the memory of each job. As in sbatch, 0 asks for all of a node's memory."""
        with blaming("memory"):
            size = math.ceil(size_in_bytes(self.memory) / 2**20)
        if size > _MAX_MEBIBYTES:
            too_large = f"{quoted(self.memory)} is more than 1024T; a bare number is megabytes"
            raise SettingError("memory", too_large)
        return size

    def check(self) -> None:
        """Raises SettingError. This is not a validator, so that any stored job can be opened."""
        self.mebibytes()
        for key in ("partition", "account", "interface"):
            if (name := getattr(self, key)) and not _NAME.fullmatch(name):
                advice = "write one word, and put other options of sbatch in slurm.directives"
                raise SettingError(key, f"{quoted(name)} is not a name; {advice}")
        for directive in self.directives:
            if not (directive.startswith("-") and directive.isprintable()):
                example = "on one line, such as --constraint=avx2"
                raise SettingError("directives", f"{quoted(directive)} is not an option {example}")

    def job_arguments(self) -> dict[str, Any]:
        """Returns the arguments of dask-jobqueue's SLURMJob."""
        self.check()
        size = self.mebibytes()
        return {
            "cores": self.cores,
            "processes": self.cores,  # NumPy's small steps hold the GIL, so threads would queue
            "job_mem": f"{size}M" if size % 1024 else f"{size // 1024}G",
            # Slurm's limit alone applies. Near a limit of its own, Dask pauses a worker for good.
            "memory": "0",
            "walltime": self.walltime(),
            "queue": self.partition or None,
            "account": self.account or None,
            "interface": self.interface,
            "job_extra_directives": self.directives,
            "job_name": "kinrow-worker",
        }
