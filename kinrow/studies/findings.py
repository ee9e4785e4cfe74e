"""Reads figures from experiments' results, and judges a study's claims by them."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from kinrow.stats.intervals import share_interval
from kinrow.stats.seeds import pooled
from kinrow.store.run_folder import RunFolder
from kinrow.store.status import read_status
from kinrow.studies.claims import Claim, Curve, Figure
from kinrow.studies.experiments import ExperimentResult

Interval = tuple[float, float]


class Measurement(NamedTuple):
    value: float
    interval: Interval | None = None  # 95%; None for one observation of unknown spread

    def ends(self) -> Interval:
        return self.interval or (self.value, self.value)

    def times(self, factor: float) -> "Measurement":
        low, high = self.ends()
        return Measurement(factor * self.value, self.interval and (factor * low, factor * high))

    def minus(self, other: "Measurement") -> "Measurement":
        """Returns the difference, with Newcombe's interval for independent estimates."""
        value = self.value - other.value
        if not (self.interval and other.interval):
            return Measurement(value)
        (low, high), (other_low, other_high) = self.interval, other.interval
        below = math.hypot(self.value - low, other_high - other.value)
        above = math.hypot(high - self.value, other.value - other_low)
        return Measurement(value, (value - below, value + above))


class Finding(NamedTuple):
    claim: Claim
    measured: Measurement | None  # None until its experiments are finished

    @property
    def agrees(self) -> bool | None:
        """Tells whether the two intervals overlap, or for `above` and `below` whether all of the
        measured one is on that side."""
        if self.measured is None:
            return None
        claim, (low, high) = self.claim, self.measured.ends()
        if claim.relation != "about":
            return low > claim.published if claim.relation == "above" else high < claim.published
        least, most = published_interval(claim)
        return low <= most and least <= high


def published_interval(claim: Claim) -> Interval:
    if claim.games:
        return share_interval(round(claim.published * claim.games), claim.games)
    return claim.published - claim.tolerance, claim.published + claim.tolerance


def _share(tally: Mapping[str, int], counted: str) -> Measurement:
    games = tally["wins"] + tally["draws"] + tally["losses"]
    return Measurement(tally[counted] / games, share_interval(tally[counted], games))


def _of_match(result: Mapping[str, Any], figure: Figure) -> Measurement:
    if figure.take == "score":
        return Measurement(result["score"], tuple(result["interval"]))
    side, counted = figure.take.split(".")
    return _share(result[f"as_{side}"], counted)


def _of_round(line: Mapping[str, Any], figure: Figure) -> Measurement:
    if figure.take == "wins":
        return _share(line["scores"][figure.player], "wins")
    return Measurement(line[figure.take])


def _of_run(folder: RunFolder, figure: Figure) -> Measurement:
    status = read_status(folder)
    if status.standings:
        row = next(row for row in status.standings if row["player"] == figure.player)
        return Measurement(
            (row | {"node_seconds": row["move_seconds"] / row["nodes"]})[figure.take]
        )
    lines = {line["round"]: line for line in folder.metrics()}
    if figure.take == "best_games":
        return Measurement(lines[status.best_round]["games"])
    if figure.take == "round_seconds":
        return Measurement(status.seconds / status.rounds)
    first, last = figure.rounds or (status.rounds, status.rounds)
    found = [_of_round(lines[number], figure) for number in range(first, last + 1)]
    return found[0] if first == last else Measurement(fmean(each.value for each in found))


def estimate(result: ExperimentResult, figure: Figure) -> Measurement:
    """Reads a figure. A sweep's runs are pooled as seeds, unless the figure names one of them."""
    if isinstance(result, dict):
        found = _of_match(result, figure)
    elif len(result) == 1 or figure.member is not None:
        found = _of_run(result[figure.member or 0], figure)
    else:
        seeds = pooled([_of_run(folder, figure).value for folder in result])
        found = Measurement(seeds.mean, seeds.interval(-math.inf, math.inf))
    return found.times(figure.times)


def finding(claim: Claim, results: Mapping[str, ExperimentResult]) -> Finding:
    """Measures a claim, if `results` has all the experiments that it needs."""
    if not claim.experiments() <= results.keys():
        return Finding(claim, None)
    measured = estimate(results[claim.measured.of], claim.measured)
    if claim.minus:
        measured = measured.minus(estimate(results[claim.minus.of], claim.minus))
    if claim.over:
        measured = Measurement(measured.value / estimate(results[claim.over.of], claim.over).value)
    return Finding(claim, measured)


def curve_points(
    curve: Curve, figure: Figure, result: ExperimentResult
) -> Sequence[tuple[float, float]]:
    assert isinstance(result, list)
    if curve.members:
        (values,) = curve.members.values()
        return [(x, _of_run(run, figure).value) for x, run in zip(values, result, strict=True)]
    lines = result[figure.member or 0].metrics()
    return [(line["games"], figure.times * _of_round(line, figure).value) for line in lines]
