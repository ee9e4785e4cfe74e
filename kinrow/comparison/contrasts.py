"""Compares groups of runs: their scores over seeds, and whether they really differ."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from kinrow.common.errors import InputError, quoted
from kinrow.comparison.groups import Group, Point, StoredRun, grouped
from kinrow.stats.seeds import LEVEL, Difference, Estimate, holm, pooled, welch

_MAX_ALL_PAIRS = 6  # with more groups than this, each is compared only with the leader
_MAX_NAMED = 4
X_AXES = {"games": "games", "cpu": "cpu_seconds", "rounds": "round"}  # keys of a line of metrics


def _first_few(names: Iterable[str]) -> str:
    listed = list(names)
    rest = len(listed) - _MAX_NAMED
    return ", ".join(listed[:_MAX_NAMED]) + f" and {rest} more" * (rest > 0)


def _check_comparable(runs: Sequence[StoredRun]) -> None:
    for run in runs:
        if run.job.tournament:
            raise InputError(f"{run.name} is a tournament, which trains no model; leave it out")
        if run.game != runs[0].game:
            raise InputError(
                f"{runs[0].name} is a run of {runs[0].game} and {run.name} of {run.game}; "
                "compare runs of one game"
            )


def _common_opponents(runs: Sequence[StoredRun]) -> list[str]:
    """Returns the opponents that all the runs met. One whose model was replaced does not count."""
    common = list(runs[0].status.scores)
    advice = "Run each job again with the same --set evaluate.report=PLAYER, which only scores it"
    for run in runs:
        if not (common := [name for name in common if name in run.status.scores]):
            met = {", ".join(each.status.scores) or "nobody": each.name for each in reversed(runs)}
            found = "; ".join(f"{name} was scored against {names}" for names, name in met.items())
            raise InputError(f"the runs have no opponent in common: {found}. {advice}")
    versions = {
        name: {run.manifest.opponents.get(name): run.name for run in runs if run.manifest}
        for name in common
    }
    if same := [name for name in common if len(versions[name]) <= 1]:
        return same
    raise InputError(
        f"the runs have no opponent in common: {common[0]} was a different model for each of "
        f"{_first_few(versions[common[0]].values())}. {advice}"
    )


class Contrast(NamedTuple):
    """Compares two groups, of which `ahead` has the higher score."""

    ahead: Group
    behind: Group
    difference: Difference

    @property
    def differs(self) -> bool | None:
        return None if self.difference.p is None else self.difference.p < LEVEL


class Comparison:
    """Compares runs by their best models' scores on fresh seeds. Raises InputError for
    runs that cannot be compared."""

    def __init__(self, runs: Sequence[StoredRun], against: str | None = None) -> None:
        _check_comparable(runs)
        self.game = runs[0].game
        self._all_groups = grouped(runs)
        self.groups = [group for group in self._all_groups if group.counted]
        if not self.groups:
            raise InputError(
                f"no run has finished yet, or been scored: {_first_few(run.name for run in runs)}"
            )
        counted = [run for group in self.groups for run in group.counted]
        self.opponents = _common_opponents(counted)
        if against and against not in self.opponents:
            raise InputError(
                f"not every run was scored against {quoted(against)}; "
                f"choose from: {', '.join(self.opponents)}"
            )
        self.against = against or min(
            self.opponents, key=lambda name: fmean(r.status.scores[name]["score"] for r in counted)
        )

    def score(self, group: Group, opponent: str | None = None) -> Estimate:
        results = [run.status.scores[opponent or self.against] for run in group.counted]
        return pooled([each["score"] for each in results], [each["interval"] for each in results])

    def contrasts(self) -> list[Contrast]:
        scores = {group.number: self.score(group) for group in self.groups}
        first, *rest = ranked = sorted(self.groups, key=lambda group: -scores[group.number].mean)
        few = len(ranked) <= _MAX_ALL_PAIRS
        pairs = list(combinations(ranked, 2)) if few else [(first, other) for other in rest]
        differences = [welch(scores[a.number], scores[b.number]) for a, b in pairs]
        tests = math.comb(sum(score.seeds > 1 for score in scores.values()), 2)
        corrected = holm(differences, tests)
        return [Contrast(*pair, each) for pair, each in zip(pairs, corrected, strict=True)]

    def omissions(self) -> Iterator[str]:
        """Names the runs that are left out or cut short. A failed seed would otherwise flatter its
        group."""
        runs = [run for group in self._all_groups for run in group.runs]
        if left := [f"{r.name} ({r.status.status})" for r in runs if not r.is_counted]:
            yield f"left out, as not finished: {_first_few(left)}"
        stopped = [run for run in runs if run.is_counted and run.status.status == "stopped"]
        if short := [f"{r.name} ({r.status.progress:.0%} of its budget)" for r in stopped]:
            yield f"taken as far as they got before they were stopped: {_first_few(short)}"
        if copies := [run.name for group in self._all_groups for run in group.copies]:
            yield f"left out, as another run has the same settings and seed: {_first_few(copies)}"


def mean_curve(
    curves: Sequence[Sequence[Point]], x: str, is_score: bool
) -> list[tuple[float, ...]]:
    """Returns x, the mean and any interval's ends, for each round that all the curves have, and
    for their last rounds, which differ under a budget of time."""
    by_round = [{p.line["round"]: p for p in curve if x in p.line} for curve in curves]
    bounds = (0, 1) if is_score else (-math.inf, math.inf)
    shared = sorted(set.intersection(*map(set, by_round)))
    steps, points = [[each[number] for each in by_round] for number in shared], []
    if all(by_round) and (ends := [each[max(each)] for each in by_round]) not in steps[-1:]:
        steps.append(ends)
    for own in steps:
        estimate = pooled([p.value for p in own], [p.interval or (p.value, p.value) for p in own])
        points.append(
            (fmean(p.line[x] for p in own), estimate.mean, *(estimate.interval(*bounds) or ()))
        )
    return points
