"""Fills in the keys that kinrow chooses for a job with no learner. A run keeps what was chosen."""

from typing import Any, NamedTuple

from kinrow.common.machine import available_cores
from kinrow.common.sections import dotted
from kinrow.config.choice import choose_learner
from kinrow.config.document import Document
from kinrow.config.job import Job, starting_model
from kinrow.games.names import find_game
from kinrow.store.run_folder import RunFolder
from kinrow.training.inputs import DEFAULT_CORES

CHOSEN_KEY = "learner.kind"  # a manifest lists it among its defaults if kinrow chose it
_PLACE = "kinrow's choice"


class Chosen(NamedTuple):
    document: Document
    note: str  # which learner, and why


def leaves_learner_open(document: Document) -> bool:
    learner = document.data.get("learner") or {}
    return (
        not document.data.get("tournament") and isinstance(learner, dict) and "kind" not in learner
    )


def _is_given(data: Any, key: str) -> bool:
    """Tells whether the job has the key, or a value that is no section where its section goes."""
    for name in key.split("."):
        if not isinstance(data, dict):
            return data is not None
        if name not in data:
            return False
        data = data[name]
    return True


def with_choices(
    document: Document, game: str, folder: RunFolder, begun: Job | None, cores: int | None
) -> Chosen:
    """`cores` is the most that the run may count on, if that is less than the machine has."""
    manifest = folder.manifest() if begun else None
    if begun and manifest and CHOSEN_KEY in (manifest.defaults or ()):
        keys = begun.model_dump(include={"cores", "player_defaults", "evaluate"})
        kind, note = begun.kind, f"Learner: {begun.kind}, as chosen when the run began"
    else:
        start = starting_model(document.data.get("start_from"), find_game(game))
        kind, reason, keys = choose_learner(find_game(game), start)
        machine = available_cores()
        keys = keys | {"cores": max(min(cores or machine, machine), DEFAULT_CORES)}
        note = f"Learner: {kind}, since {reason}"
    for key, value in [(CHOSEN_KEY, kind), *dotted(keys)]:
        if not _is_given(document.data, key):
            document = document.with_value(key, value, _PLACE)
    return Chosen(document, note)
