"""Stored runs, grouped by the settings that differ, so that a group's runs differ only in seed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from string import ascii_uppercase
from typing import Any, NamedTuple

from kinrow.config.job import Job
from kinrow.config.job_files import stored_job
from kinrow.games.names import find_game
from kinrow.store.run_folder import RunFolder
from kinrow.store.status import read_status

Settings = dict[str, Any]  # by dotted key

# The others in `evaluate` say how often and how well a model is measured, but not what is.
_SCORE_SETTINGS = ("evaluate.player", "evaluate.opening_plies", "evaluate.move_time")


class Point(NamedTuple):
    line: Mapping[str, Any]  # of metrics
    value: float
    interval: Sequence[float] | None = None


class StoredRun:
    def __init__(self, folder: RunFolder) -> None:
        self.folder = folder
        self.name = str(folder.path)
        self.manifest = folder.manifest()
        self.job = stored_job(folder)
        self.game = find_game(self.job.game)
        self.status = read_status(folder)

    @cached_property
    def metrics(self) -> list[dict[str, Any]]:
        return self.folder.metrics()

    def scores(self, opponent: str) -> dict[int, list[Point]]:
        """A change in what a score means starts a new curve, whose key is the round before it."""
        keys = (f"opponent {opponent}", *_SCORE_SETTINGS)
        changes = self.manifest.changes if self.manifest else []
        curves: dict[int, list[Point]] = {}
        for line in self.metrics:
            if result := line.get("scores", {}).get(opponent):
                since = [
                    c.after_round
                    for c in changes
                    if c.key in keys and c.after_round < line["round"]
                ]
                point = Point(line, result["score"], result["interval"])
                curves.setdefault(max(since, default=0), []).append(point)
        return curves

    def curve(self, metric: str, opponent: str = "") -> list[Point]:
        """Of `score`, `elo` or one of the learner's metrics."""
        if metric == "score":
            return [[], *self.scores(opponent).values()][-1]
        return [
            Point(line, line[metric], line.get(f"{metric}_interval"))
            for line in self.metrics
            if isinstance(line.get(metric), int | float)
        ]


def distinguishing_settings(jobs: Sequence[Job]) -> list[Settings]:
    """For each job, the settings that are not the same in all. A learner's own are compared only
    among the jobs of its kind, since for the rest the kind says it all."""
    dotted = [job.dotted() for job in jobs]
    for own in dotted:
        if find_game(own["game"]) == find_game(jobs[0].game):
            own["game"] = jobs[0].game

    def varied(among: Sequence[Settings]) -> list[str]:
        keys = dict.fromkeys(key for own in among for key in own)
        return [key for key in keys if any(own.get(key) != among[0].get(key) for own in among)]

    keys, everywhere = {}, varied(dotted)
    for kind in {job.kind for job in jobs}:
        alike = varied([own for job, own in zip(jobs, dotted, strict=True) if job.kind == kind])
        keys[kind] = [
            key
            for key in everywhere
            if key in alike or key == "learner.kind" or not key.startswith("learner.")
        ]
    return [
        {key: own.get(key) for key in keys[job.kind]} for job, own in zip(jobs, dotted, strict=True)
    ]


def setting_text(value: object) -> str:
    """As a job file would give it, on one line."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(setting_text, value))}]"
    if isinstance(value, bool):
        return "on" if value else "off"
    text = "none" if value is None or value == "" else str(value)
    text = text.removesuffix(".0") if isinstance(value, float) else text
    return text if text.isprintable() else ascii(text)[1:-1]


def settings_name(settings: Settings) -> str:
    return ", ".join(
        setting_text(value)
        if key == "learner.kind"
        else f"{key.removeprefix('learner.')}={setting_text(value)}"
        for key, value in settings.items()
        if value is not None or not key.startswith("budget.")
    )


def _letters(number: int) -> str:
    return (_letters(number // 26 - 1) if number >= 26 else "") + ascii_uppercase[number % 26]


@dataclass
class Group:
    number: int
    settings: Settings
    runs: list[StoredRun] = field(default_factory=list)  # one for each seed
    copies: list[StoredRun] = field(default_factory=list)  # that repeat a seed

    @property
    def letter(self) -> str:
        return _letters(self.number)

    @property
    def name(self) -> str:
        return settings_name(self.settings) or setting_text(self.runs[0].job.kind)

    @property
    def finished(self) -> list[StoredRun]:
        return [run for run in self.runs if run.status.status == "finished"]


def grouped(runs: Sequence[StoredRun]) -> list[Group]:
    """In the order of their first runs."""
    groups: dict[str, Group] = {}
    for run, own in zip(runs, distinguishing_settings([run.job for run in runs]), strict=True):
        settings = {
            key: value
            for key, value in own.items()
            if key in _SCORE_SETTINGS or not (key == "seed" or key.startswith("evaluate."))
        }
        group = groups.setdefault(repr(settings), Group(len(groups), settings))
        is_copy = any(other.job.seed == run.job.seed for other in group.runs)
        (group.copies if is_copy else group.runs).append(run)
    return list(groups.values())
