"""Turns what an earlier release stored into today's form, as it is read.

No other code knows that there was another form. Format 1 is that of commit 532168a, and format 2
that of aabde5e. tests/fixtures has files of each.
"""

import contextlib
import copy
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from kinrow.common.errors import InputError
from kinrow.common.json_text import from_json
from kinrow.models.base import Arrays
from kinrow.models.files import read_header

Section = dict[str, Any]

_OPTIMISER = {
    "optimiser.rate": "learning_rate",
    "optimiser.halved_after": "decay_rounds",
    "optimiser.shrink": "weight_decay",
}
_FIT = {"fit.rate": "learning_rate", "fit.batch": "batch_size", "fit.halved_after": "decay_rounds"}
_SELF_PLAY = {"self_play.gamble": "blunder_rate"}

# By learner: each key of format 1 that has another name now.
_RENAMED_KEYS = {
    "forest": _FIT | _SELF_PLAY | {"trees.store": "buffer_size", "trees.stores": "initial_buffers"},
    "linenet": {
        **_OPTIMISER,
        **_SELF_PLAY,
        "even_openings": "balanced_openings",
        "store": "buffer_size",
        "draws": "samples",
        "batch": "batch_size",
        "moves": "policy_weight",
    },
    "neuroevolution": _OPTIMISER | {"mutation.rate": "sigma", "mutation.share": "probability"},
    "patterns": _FIT | _SELF_PLAY,
    "qnet": {
        **_OPTIMISER,
        "batch": "batch_size",
        "step": "step_size",
        "softmax.start": "inverse_temperature",
        "softmax.games_a_unit": "annealing_games",
    },
    "supervised": _FIT | _OPTIMISER | {"descent.batch": "batch_size", "store": "buffer_size"},
    "tuples": {"rate": "learning_rate", "halved_after": "decay_rounds"},
    "valuenet": {
        **_OPTIMISER,
        "descent.batch": "batch_size",
        "targets.step": "step_size",
        "targets.share": "subsample",
    },
}

# By learner: keys that format 1 did not have, with the values that behave as it did, where those
# are not today's defaults.
_FORMAT_1_VALUES: dict[str, Section] = {}

# By learner: the keys whose defaults have changed since format 2. Then, a section that was given in
# part lost the learner's own defaults for its other keys.
_CHANGED_DEFAULTS = {
    "linenet": ["self_play.player", "optimiser.learning_rate", "optimiser.decay_rounds"],
    "neuroevolution": ["network.hidden", "optimiser.learning_rate"],
    "supervised": ["parallel.widening_rounds"],
}


def _section_of(learner: Section, dotted: str) -> tuple[Section, str]:
    """Returns the section that holds a key, which it makes if need be, and the key's name there."""
    *names, last = dotted.split(".")
    for name in names:
        learner = learner.setdefault(name, {})
    return learner, last


def _is_format_1_job(job: Section) -> bool:
    """Format 1 wrote every key into job.yaml, and had no revisions."""
    return job.keys() >= {"name", "start_from", "slurm", "sweep"} and "revision" not in job


def job_file(stored: Section) -> Section:
    """Migrates the job.yaml in a run's folder, which its user may have edited."""
    job = copy.deepcopy(stored)
    with contextlib.suppress(AttributeError, TypeError):  # the schema names what is wrong
        if _is_format_1_job(job) and (learner := job.get("learner")):
            kind = learner.get("kind")
            for key, name in _RENAMED_KEYS.get(kind, {}).items():
                section, old_name = _section_of(learner, key)
                if old_name in section and name not in section:
                    section[name] = section.pop(old_name)
            for key, value in _FORMAT_1_VALUES.get(kind, {}).items():
                section, name = _section_of(learner, key)
                section.setdefault(name, value)
            job.setdefault("evaluate", {}).setdefault("best_by", "score")
    return job


def is_format_1_job_file(text: bytes) -> bool:
    """Tells whether kinrow wrote this job.yaml, in a folder with no manifest to say so."""
    return text.startswith(b"name: ") and text.endswith(b"\nsweep: null\n")


def manifest(saved: Section) -> Section:
    """Migrates a run's kinrow.json, or a match's match.json."""
    if "match_format" in saved:
        saved = {"format": 2, "job": saved["settings"], "inputs": saved["inputs"]}
        saved |= {"opponents": {}, "changes": [], "job_file": None}
    return {"defaults": None} | saved


def keys_left_to_defaults(kind: str, merged: Collection[str]) -> list[str]:
    """Returns the keys that may have had other defaults, for a run whose manifest does not say.

    `merged` has the file's keys inside the sections that --set or a sweep gives. Up to format 2,
    such a section replaced the file's, so those keys were at their defaults too.
    """
    own = [*_CHANGED_DEFAULTS.get(kind, ()), *_FORMAT_1_VALUES.get(kind, ())]
    return [*(f"learner.{key}" for key in own), *merged]


def holds_run_without_manifest(folder: Path) -> bool:
    """Format 1 had none. Other programs use the same file names, so the contents decide."""
    with contextlib.suppress(OSError, ValueError, AttributeError):
        if from_json((folder / "status.json").read_bytes()).keys() >= {"best_round", "host", "pid"}:
            return True
    for path in (folder / "results.npz", *folder.glob("checkpoints/[0-9]*.npz")):
        with contextlib.suppress(InputError):
            if read_header(path).keys() >= {"format", "progress"}:
                return True
    return False


def checkpoint_header(header: Section) -> Section:
    """Format 1 wrote a checkpoint after its round was scored, so nothing was left to do."""
    progress = header["progress"]
    line = {"round": progress["rounds"], "games": progress["games"], "seconds": progress["seconds"]}
    return {"open_round": {"metrics": line, "scoring_due": False}} | header


def learner_state(state: Arrays, phases: int) -> Arrays:
    """Migrates a checkpoint's arrays, for a game with this many phases."""
    state = dict(state)
    if (
        "targets" in state
    ):  # a replay buffer of format 1 had NaN for no target, and perhaps no seeds
        state["targets"] = np.nan_to_num(state["targets"], nan=2)  # as a file now marks them
        state.setdefault("seeds", np.zeros(np.size(state.get("plies", 0)), np.uint64))
    for name in state.keys() & {"moments", "tables"}:  # patterns once had one phase in every game
        if state[name].shape[-2:-1] == (1,):
            state[name] = state[name].repeat(phases, axis=-2)
    return state


def metrics_line(line: Section) -> Section:
    """Format 1, whose lines have no CPU time, called a line network's policy loss `surprise`.
    Format 2 wrote it under both names."""
    both = {"surprise", "policy_loss"} <= line.keys() and line["surprise"] == line["policy_loss"]
    if both or "cpu_seconds" not in line:
        return {"policy_loss" if key == "surprise" else key: value for key, value in line.items()}
    return line
