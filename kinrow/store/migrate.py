"""Turns what an earlier release stored into today's form, as it is read.

Only this module and `migrate_arrays` know that there was another form. Format 1 is that of commit
532168a, and format 2 that of aabde5e. tests/fixtures has files of each.
"""

import contextlib
import copy
from collections.abc import Collection
from pathlib import Path
from typing import Any

from kinrow.common.errors import InputError
from kinrow.common.json_text import from_json, to_json
from kinrow.common.text import whole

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
_FORMAT_1_VALUES: dict[str, Section] = {
    "linenet": {"buffer_growth": None},
    "tuples": {"shapes": "walks"},
    "valuenet": {"parallel.widening_rounds": 32},
}

# By learner: the keys whose defaults differ from format 2's. Those inside sections differ only
# if the section was given in part, which in format 2 lost the learner's own defaults for the rest.
_CHANGED_DEFAULTS = {
    "linenet": [
        "buffer_growth",
        "self_play.player",
        "optimiser.learning_rate",
        "optimiser.decay_rounds",
    ],
    "neuroevolution": ["network.hidden", "optimiser.learning_rate"],
    "patterns": ["parallel.overlap"],
    "supervised": ["parallel.widening_rounds"],
    "valuenet": ["parallel.overlap", "parallel.widening_rounds"],
    "tuples": ["shapes"],
}


def _section_of(learner: Section, dotted: str) -> tuple[Section, str]:
    """Returns the section that holds a key, which it makes if need be, and the key's name there."""
    *names, last = dotted.split(".")
    for name in names:
        learner = learner.setdefault(name, {})
    return learner, last


def _is_format_1_job(job: Section) -> bool:
    """Recognises a job.yaml of format 1, which listed every key and had no revision."""
    return job.keys() >= {"name", "start_from", "slurm", "sweep"} and "revision" not in job


def _settle_overlap(job: Section) -> None:
    """Format 2 stored an `overlap` of null, which stood for on above two cores."""
    learner = job.get("learner") or {}
    parallel = learner.get("parallel") or {}
    if learner.get("kind") in ("patterns", "valuenet") and parallel.get("overlap", 0) is None:
        parallel["overlap"] = whole(job.get("cores", 2)) > 2


def job_file(stored: Section) -> Section:
    """Migrates the job.yaml in a run's folder, which its user may have edited."""
    job = copy.deepcopy(stored)
    with contextlib.suppress(AttributeError, TypeError, InputError):  # the schema names the fault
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
        _settle_overlap(job)
    return job


def is_format_1_job_file(text: bytes) -> bool:
    """Tells whether kinrow wrote this job.yaml, in a folder with no manifest to say so."""
    return text.startswith(b"name: ") and text.endswith(b"\nsweep: null\n")


def manifest(saved: Section) -> Section:
    """Migrates a run's kinrow.json, or a match's match.json."""
    if "match_format" in saved:
        saved = {"format": 2, "job": saved["settings"], "inputs": saved["inputs"]}
        saved |= {"opponents": {}, "changes": [], "job_file": None}
    _settle_overlap(saved["job"])
    return {"defaults": None} | saved


def keys_left_to_defaults(kind: str, plain: Collection[str], merged: Collection[str]) -> list[str]:
    """Returns the keys that may have had other defaults, for a run whose manifest does not say.

    Up to format 2, the defaults were the plain method's in every game; `plain` has the run's keys
    with those values. `merged` has the file's keys inside the sections that --set or a sweep gives.
    Such a section then replaced the file's, so those keys were at their defaults too.
    """
    return [*(f"learner.{key}" for key in _CHANGED_DEFAULTS.get(kind, ())), *plain, *merged]


def _has_progress(path: Path) -> bool:
    """Tells whether a file is a checkpoint, or a tournament's results, of format 1."""
    if not path.exists():
        return False
    from kinrow.models.files import read_header  # late, since it imports NumPy

    try:
        return read_header(path).keys() >= {"format", "progress"}
    except InputError:
        return False


def holds_run_without_manifest(folder: Path) -> bool:
    """Recognises a run of format 1 by its files' contents, since other programs use those names."""
    with contextlib.suppress(OSError, ValueError, AttributeError):
        if from_json((folder / "status.json").read_bytes()).keys() >= {"best_round", "host", "pid"}:
            return True
    return any(map(_has_progress, (folder / "results.npz", *folder.glob("checkpoints/[0-9]*.npz"))))


def checkpoint_header(header: Section) -> Section:
    """Migrates a checkpoint's header. Format 1 wrote one only after its round was scored."""
    progress = header["progress"]
    line = {"round": progress["rounds"], "games": progress["games"], "seconds": progress["seconds"]}
    return {"open_round": {"metrics": line, "scoring_due": False}} | header


def metrics_line(line: Section) -> Section:
    """Format 1, whose lines have no CPU time, called a line network's policy loss `surprise`.
    Format 2 wrote it under both names."""
    both = {"surprise", "policy_loss"} <= line.keys() and line["surprise"] == line["policy_loss"]
    if both or "cpu_seconds" not in line:
        return {"policy_loss" if key == "surprise" else key: value for key, value in line.items()}
    return line


def tournament_files(folder: Path) -> list[Path]:
    """Returns the files in which formats 1 and 2 kept a tournament's games.

    results.npz had the totals. In format 1 it had the games too, and in format 2 those were raw
    rows in parts/. A results.npz that is another program's has neither those parts nor the header.
    """
    results, parts = folder / "results.npz", sorted(folder.glob("parts/*.part"))
    if results.exists() and (folder / "parts/winners.part").exists():
        return [results, *parts]
    return [results] * _has_progress(results)


def study_result(folder: Path, experiment: Section, seed: int, inputs: Section) -> Section | None:
    """Returns the result of a study's match from format 2, which kept it in NAME.json beside where
    its folder now is. Returns None if there is none with these settings and models."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        saved = from_json(folder.with_name(f"{folder.name}.json").read_bytes())
        settings = {key: experiment[key] for key in ("game", "players", "games", "opening_plies")}
        if saved["identity"] == to_json([settings, seed, *inputs.values()]):
            return dict(saved["result"])
    return None
