"""Shows published claims beside what kinrow measured, as a table of text and as a page."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from kinrow.common.disk import write_text
from kinrow.report.charts import Chart, Line
from kinrow.report.templates import render
from kinrow.studies.claims import Claim, Study
from kinrow.studies.experiments import ExperimentResult
from kinrow.studies.findings import Finding, curve_points, finding, published_interval
from kinrow.version import VERSION

HEADINGS = ("claim", "published", "kinrow", "95% interval", "verdict")


def _shown(claim: Claim, value: float) -> str:
    if claim.unit == "number":
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    is_fine = 0.99 < abs(value) < 1 or 0 < abs(value) < 0.01
    return f"{value:.{2 if is_fine else 1}%}"


def _published(claim: Claim) -> str:
    figure = _shown(claim, claim.published)
    if claim.relation != "about":
        return f"{claim.relation} {figure}"
    return f"{figure} ± {_shown(claim, claim.tolerance)}" if claim.tolerance else figure


def verdict(found: Finding) -> str:
    if found.measured is None:
        return "not run yet"
    if found.agrees:
        return "agrees"
    (low, high), (least, most) = found.measured.ends(), published_interval(found.claim)
    return "higher" if low > most else "lower" if high < least else "not shown"


def cells(found: Finding) -> list[str]:
    claim, measured = found
    value = _shown(claim, measured.value) if measured else ""
    ends = measured.interval if measured and measured.interval else ()
    interval = " to ".join(_shown(claim, end) for end in ends)
    return [claim.claim, _published(claim), value, interval, verdict(found)]


class StudyOutcome(NamedTuple):
    """Holds a study, and the results of those of its experiments that are finished."""

    study: Study
    results: Mapping[str, ExperimentResult]
    findings: list[Finding]

    @classmethod
    def of(cls, study: Study, results: Mapping[str, ExperimentResult]) -> "StudyOutcome":
        return cls(study, results, [finding(claim, results) for claim in study.claims])

    def summary(self) -> str:
        verdicts = [found.agrees for found in self.findings]
        waiting = verdicts.count(None)
        judged = f"{verdicts.count(True)} of {len(verdicts) - waiting} claims agree"
        return judged + f", and {waiting} not run yet" * bool(waiting)

    def charts(self) -> list[Chart]:
        charts = []
        for curve in self.study.curves:
            lines = [
                Line(name, curve_points(curve, figure, self.results[figure.of]))
                for name, figure in curve.lines.items()
                if figure.of in self.results
            ]
            if lines:
                axis = next(iter(curve.members), "training games")
                charts.append(Chart(curve.title, axis, lines, curve.scale))
        return charts


def write_page(outcomes: Sequence[StudyOutcome], path: Path) -> None:
    values = {"outcomes": outcomes, "headings": HEADINGS, "cells": cells, "version": VERSION}
    write_text(path, render("studies.html", **values))
