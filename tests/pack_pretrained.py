"""Puts a finished run's model in the package, as the `pretrained` player that its job trains.

    python -m tests.pack_pretrained JOB RUN_DIRECTORY COMMIT

COMMIT is the one whose code ran the job.
"""

import json
import sys
from pathlib import Path

import numpy as np

from kinrow.config.job_files import stored_job
from kinrow.models.files import load
from kinrow.models.patterns import PatternModel
from kinrow.models.shapenet import ShapeNetModel
from kinrow.players.pretrained import model_file
from kinrow.runs.plans import plan_runs
from kinrow.runs.resuming import changed_settings
from kinrow.store.run_folder import RunFolder
from kinrow.store.status import read_status


def pack_steps(steps):
    """Packs int16 [phase, weight] into uint8 [2, phase, weight]."""
    changes = np.diff(steps, axis=0, prepend=np.int16(0))
    folded = (changes << 1 ^ changes >> 15).view(np.uint16)
    return np.stack([folded & 255, folded >> 8]).astype(np.uint8)


def packed_arrays(model):
    """Packs patterns and shape networks as docs/files.md describes. Other kinds are unchanged."""
    if isinstance(model, ShapeNetModel):
        return {"packed": pack_steps(model.steps().T.reshape(1, -1)), "heads": model.weights.heads}
    if not isinstance(model, PatternModel):
        return model.arrays()
    steps, tied = model.steps(), model.geometry.canonical_entries()
    is_copy = tied != np.arange(len(tied))
    return {"packed": pack_steps(steps - is_copy * steps.take(tied, axis=1))}


def write_packed(source, target, **origin):
    model, header, *_ = load(source)
    header["origin"] |= origin
    text = np.frombuffer(json.dumps(header).encode(), np.uint8)
    np.savez_compressed(target, header=text, **packed_arrays(model))


def main(job, directory, commit):
    folder = RunFolder(Path(directory))
    if changes := changed_settings(stored_job(folder), plan_runs(job)[0].job):
        sys.exit(f"{directory} differs from the shipped {job} in {', '.join(changes)}")
    if read_status(folder).status != "finished":
        sys.exit(f"{directory} has not finished")
    model_file(job).parent.mkdir(exist_ok=True)
    write_packed(folder.best_file, model_file(job), job=job, commit=commit)
    print(f"{model_file(job)}: {model_file(job).stat().st_size:,} bytes")


if __name__ == "__main__":
    main(*sys.argv[1:])
