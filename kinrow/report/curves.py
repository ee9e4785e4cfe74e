"""Makes the charts of training. A group of runs has the same style in all of them."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from kinrow.comparison.contrasts import X_AXES, mean_curve
from kinrow.comparison.groups import Group, Point, StoredRun, setting_text
from kinrow.report.charts import Chart, Line

_X_LABELS = {"games": "training games", "cpu": "CPU seconds", "rounds": "round"}
_MAX_FAINT = 60  # with more runs than this, only their groups' means are drawn
_ELO_NOTE = "The gain over the run's own first model. It shows progress, and cannot rank two runs."
_SCORE_NOTE = "Wins and half the draws. It stops rising once the opponent is always beaten."
_SPEED_NOTE = "By the wall clock. It dips where a round was scored or rated."
_METRIC_NOTES = {  # a metric gets the first note whose pattern is in its name
    "policy_loss": "How badly the model predicts the search's moves; lower is better.",
    "error|cost|loss": "How far predictions are from their targets. It may rise as play changes.",
    "fitness": "What selection goes by. It compares rivals within one round, not across rounds.",
    "cache_hits": "The share of the search's leaves whose evaluation was already known.",
    "evaluations": "The positions that the network was run on in the round's games.",
    "plies": "The mean length of the round's games.",
    "entries": "The positions that the table holds.",
}


def _metric_note(metric: str) -> str | None:
    return next((note for key, note in _METRIC_NOTES.items() if re.search(key, metric)), None)


def _points(curve: Sequence[Point], x: str, with_intervals: bool) -> list[tuple[float, ...]]:
    return [
        (p.line[x], p.value, *(p.interval or () if with_intervals else ()))
        for p in curve
        if x in p.line
    ]


def _speeds(run: StoredRun) -> list[Point]:
    return [
        Point(now, (now["games"] - was["games"]) / (now["seconds"] - was["seconds"]))
        for was, now in pairwise([{"games": 0, "seconds": 0}, *run.metrics])
        if now["seconds"] > was["seconds"]
    ]


class Curves:
    """Charts groups of runs. With `over_seeds`, a band is the interval of a group's mean. Otherwise
    each group is one run, and its band shows the luck of the games."""

    def __init__(self, groups: Sequence[tuple[Group, str]], over_seeds: bool) -> None:
        self._groups = groups  # each with its name in the legends
        self._over_seeds = over_seeds
        self._runs = [run for group, _ in groups for run in group.runs]

    def _lines(self, metric: str, opponent: str, x: str, kind: str | None) -> Iterator[Line]:
        for group, name in self._groups:
            runs = [run for run in group.runs if kind in (None, run.job.kind)]
            runs = [run for run in runs if x != "cpu_seconds" or run.has_cpu_seconds]
            if not self._over_seeds and metric == "score":
                for since, curve in (item for run in runs for item in run.scores(opponent).items()):
                    changed = f", as changed after round {since}" * bool(since)
                    yield Line(name + changed, _points(curve, x, True), group.number)
                continue
            found = [
                _speeds(run) if metric == "speed" else run.curve(metric, opponent) for run in runs
            ]
            if not (curves := list(filter(None, found))):
                continue
            if not self._over_seeds:
                yield Line(name, _points(curves[0], x, True), group.number)
                continue
            for curve in curves if len(curves) > 1 and len(self._runs) <= _MAX_FAINT else ():
                yield Line(name, _points(curve, x, False), group.number, faint=True)
            has_band = metric in ("score", "elo")  # a band would dwarf the changes in a loss
            seeds = f"{len(curves)} seeds" if curves[1:] else "one seed" + ", so no band" * has_band
            points = [p if has_band else p[:2] for p in mean_curve(curves, x, metric == "score")]
            yield Line(group.label or f"{name} ({seeds})", points, group.number)

    def chart(
        self, metric: str, x: str = "games", opponent: str = "", kind: str | None = None
    ) -> Chart:
        """Charts a metric, with no lines if no run has it. `kind` picks the runs of one learner."""
        lines = [line for line in self._lines(metric, opponent, X_AXES[x], kind) if line.points]
        title, note = {
            "score": (f"Score against {setting_text(opponent)}", _SCORE_NOTE),
            "elo": ("Elo against its own earlier models", _ELO_NOTE),
            "speed": ("Games a second", _SPEED_NOTE),
        }.get(metric, (metric.replace("_", " ").capitalize(), _metric_note(metric) or ""))
        if kind and len({run.job.kind for run in self._runs}) > 1:
            title += f" of {setting_text(kind)}"
        key = ""
        if any(len(line.points[0]) > 2 for line in lines):
            key += f" Bands are 95% intervals{' over seeds' * self._over_seeds}."
        if any(line.faint for line in lines):
            key += " Thin lines are single seeds."
        scale = "percent" if metric == "score" else "linear"
        return Chart(title, _X_LABELS[x], lines, scale, note, key.strip())

    def all_charts(self, main_opponent: str | None = None) -> list[Chart]:
        """Returns every chart that has lines. Each learner's losses get their own charts, since one
        name may measure different things."""
        lines = [(run.job.kind, line) for run in self._runs for line in run.metrics]
        opponents = dict.fromkeys(name for _, line in lines for name in line.get("scores", ()))
        metrics = dict.fromkeys((kind, name) for kind, line in lines for name in line)
        charts = [self.chart("elo"), *(self.chart("score", opponent=name) for name in opponents)]
        if main_opponent:
            charts.append(self.chart("score", "cpu", main_opponent))
        charts += [self.chart(name, kind=kind) for kind, name in metrics if _metric_note(name)]
        return [chart for chart in (*charts, self.chart("speed", "rounds")) if chart.lines]
