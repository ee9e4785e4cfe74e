"""kinrow.json: what a run was made with. job.yaml cannot say that, since users may edit it."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

from kinrow.common.disk import write_text
from kinrow.common.errors import InputError
from kinrow.common.json_text import from_json, to_json
from kinrow.config.document import Document
from kinrow.config.job import Job, read_job

FORMAT = 2  # of a run directory

Digests = dict[str, str]  # by the name that the job gives a player or a file


class Change(NamedTuple):
    after_round: int
    key: str  # a dotted key of the job, or "opponent NAME" for a model that was replaced
    was: Any
    now: Any


def text_digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()


@dataclass(frozen=True)
class Manifest:
    job: Job  # as it was begun, with the changes below
    job_file: str | None  # the digest of the job.yaml that kinrow wrote; None if that is the user's
    inputs: Digests = field(default_factory=dict)  # that the learner or the tournament reads
    opponents: Digests = field(default_factory=dict)  # of `evaluate`
    changes: list[Change] = field(default_factory=list)

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """None if the file is missing or damaged."""
        try:
            saved = from_json(path.read_bytes())
            if saved["format"] <= FORMAT:
                job = read_job(Document(str(path), saved["job"], is_json=True), stored=True)
                digests = dict(saved["inputs"]), dict(saved["opponents"])
                changes = [Change(**change) for change in saved["changes"]]
                return cls(job, saved["job_file"], *digests, changes)
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return None
        raise InputError(
            f"{path} has format {saved['format']}, and this kinrow reads up to {FORMAT}; "
            "upgrade kinrow"
        )

    def write(self, path: Path) -> None:
        saved = {"format": FORMAT, **vars(self), "job": self.job.model_dump()}
        saved["changes"] = [change._asdict() for change in self.changes]
        write_text(path, to_json(saved, indent=1) + "\n")

    def evaluation_changed_after(self) -> int:
        """The last round that may have been scored in another way than now, or 0."""
        keys = ("evaluate.", "opponent ")
        changes = [c for c in self.changes if not c.key.startswith("evaluate.elo.")]
        return max((c.after_round for c in changes if c.key.startswith(keys)), default=0)
