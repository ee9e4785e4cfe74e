"""The manifest says what a folder's work was made with, so that only the same work carries it on.

A run, a saved match and each experiment of a study have one.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

from kinrow.common.disk import write_text
from kinrow.common.errors import InputError
from kinrow.common.json_text import from_json, to_json
from kinrow.store import migrate

FORMAT = 3  # of a folder of work

Digests = dict[str, str]  # by the name that the user gave a player or a file
Differences = dict[str, tuple[Any, Any]]  # what each dotted key was, and what it is


class Change(NamedTuple):
    after_round: int
    key: str  # a dotted key of the job, or "opponent NAME" for a model that was replaced
    was: Any
    now: Any


@dataclass(frozen=True)
class Manifest:
    job: dict[str, Any]  # the settings of the run or the match, with every default filled in
    inputs: Digests = field(default_factory=dict)  # that may not change
    opponents: Digests = field(default_factory=dict)  # that only score a run, and so may change
    changes: list[Change] = field(default_factory=list)  # since the run began
    defaults: list[str] | None = None  # the keys that the job left out; None if that is not known
    job_file: str | None = None  # the digest of the job.yaml that kinrow wrote there, if it did

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """Returns None if the file is missing or damaged."""
        try:
            saved = migrate.manifest(from_json(path.read_bytes()))
            if saved["format"] <= FORMAT:
                digests = dict(saved["inputs"]), dict(saved["opponents"])
                changes = [Change(**change) for change in saved["changes"]]
                return cls(
                    dict(saved["job"]), *digests, changes, saved["defaults"], saved["job_file"]
                )
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return None
        raise InputError(
            f"{path} has format {saved['format']}, and this kinrow reads up to {FORMAT}; "
            "upgrade kinrow"
        )

    def write(self, path: Path) -> None:
        changes = [change._asdict() for change in self.changes]
        write_text(path, to_json({"format": FORMAT, **asdict(self), "changes": changes}, 1) + "\n")


def differences(before: Mapping[str, Any], now: Mapping[str, Any]) -> Differences:
    pairs = {key: (before.get(key), now.get(key)) for key in {**before, **now}}
    return {key: (was, new) for key, (was, new) in pairs.items() if was != new}


def replaced(before: Digests, now: Digests) -> list[str]:
    """Returns the names that stand for other contents than before."""
    return [name for name in now if before.get(name, now[name]) != now[name]]


def require_same_work(
    folder: Path, what: str, settings: Differences, inputs: list[str], advice: str
) -> None:
    """Refuses to carry on if any setting differs, or if any input has been replaced."""
    faults = [f"{key} ({was} there, {now} here)" for key, (was, now) in settings.items()]
    faults += [f"{name} changed since it began" for name in inputs]
    if faults:
        raise InputError(f"{folder} holds {what}: {'; '.join(faults)}. {advice}")
