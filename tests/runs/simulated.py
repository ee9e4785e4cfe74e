"""Simulated learners of known strength, and run folders that hold their results."""

import numpy as np

from kinrow.config.document import Document
from kinrow.config.job import read_job
from kinrow.stats.intervals import counts_interval
from kinrow.stats.seeds import LEVEL, holm, pooled, welch
from kinrow.store.manifest import Manifest
from kinrow.store.run_folder import RunFolder
from kinrow.store.status import RunStatus, write_status


def match(random, strength, games=200):
    pairs = 2 * random.binomial(2, strength, games // 2)
    interval = counts_interval(np.bincount(pairs, minlength=5))
    return {"score": pairs.mean() / 4, "interval": interval, "games": games}


def estimate(random, strength, spread, seeds):
    """Each seed's own strength is from a beta distribution with that mean and deviation."""
    size = strength * (1 - strength) / spread**2 - 1
    results = [
        match(random, own) for own in random.beta(strength * size, (1 - strength) * size, seeds)
    ]
    return pooled([each["score"] for each in results], [each["interval"] for each in results])


def coverage(strength, spread, seeds, trials):
    random = np.random.default_rng(seeds)
    intervals = (estimate(random, strength, spread, seeds).interval() for _ in range(trials))
    return np.mean([low <= strength <= high for low, high in intervals])


def claims(strengths, spread, seeds, trials):
    """How often any two of three learners are said to differ."""
    random, claimed = np.random.default_rng(seeds), 0
    for _ in range(trials):
        a, b, c = (estimate(random, strength, spread, seeds) for strength in strengths)
        claimed += any(each.p < LEVEL for each in holm([welch(a, b), welch(a, c), welch(b, c)], 3))
    return claimed / trials


def write_run(path, seed, scores, state="finished", digests=None, **sections):
    """A run of three rounds that ends with these scores, and has no model."""
    data = {
        "game": "connect4",
        "seed": seed,
        "learner": {"kind": "patterns"},
        "budget": {"rounds": 3},
    }
    path.mkdir(parents=True)
    folder, job = RunFolder(path), read_job(Document("job", data | sections))
    Manifest(job.model_dump(), opponents=digests or {}).write(folder.manifest_file)
    for number in (1, 2, 3):
        results = {
            name: {
                "score": s * number / 3,
                "interval": [s * number / 3 + d for d in (-0.01, 0.01)],
                "games": 9,
            }
            for name, s in scores.items()
        }
        line = {"round": number, "games": 10 * number, "seconds": number, "cpu_seconds": 2 * number}
        line |= {"error": 1 / number, "elo": seed * number, "elo_interval": [0, 99]}
        folder.append_metrics(line | {"scores": results})
    write_status(
        folder, RunStatus(state, "", None, 3, 30, best_round=3, scores=results, cpu_seconds=6)
    )
