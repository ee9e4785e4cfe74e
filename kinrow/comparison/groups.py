"""Groups stored runs by the settings that differ, so that a group's runs differ only in seed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from string import ascii_uppercase
from typing import Any, NamedTuple

from kinrow.common.errors import InputError, quoted
from kinrow.common.sections import varied_keys
from kinrow.config.job_files import stored_job
from kinrow.games.names import stored_game
from kinrow.store.run_folder import RunFolder
from kinrow.store.status import read_status

DottedSettings = dict[str, Any]

# These change what a score means. The rest of `evaluate` says only how often and how precisely.
_SCORE_SETTINGS = ("evaluate.player", "evaluate.opening_plies", "evaluate.move_time")


class Point(NamedTuple):
    line: Mapping[str, Any]  # the round's line of metrics
    value: float
    interval: Sequence[float] | None = None


class StoredRun:
    def __init__(self, folder: RunFolder) -> None:
        self.folder = folder
        self.name = str(folder.path)
        self.manifest = folder.manifest()
        self.job = stored_job(folder)
        self.game = stored_game(self.job.game)
        self.status = read_status(folder)

    @cached_property
    def metrics(self) -> list[dict[str, Any]]:
        return self.folder.metrics()

    @property
    def is_counted(self) -> bool:
        """Tells whether it has a result: it has finished, or was stopped and has been scored."""
        state = self.status.status
        return state == "finished" or (state == "stopped" and bool(self.status.scores))

    @property
    def has_cpu_seconds(self) -> bool:
        """Tells whether the metrics count CPU time from round 1, so that the totals are whole."""
        return bool(self.metrics) and "cpu_seconds" in self.metrics[0]

    def scores(self, opponent: str) -> dict[int, list[Point]]:
        """Returns the curves of scores, by the round before each. A new one starts wherever the
        opponent or the way of scoring changed."""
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
        """Returns the curve of `score`, `elo` or one of the learner's metrics."""
        if metric == "score":
            return [[], *self.scores(opponent).values()][-1]
        return [
            Point(line, line[metric], line.get(f"{metric}_interval"))
            for line in self.metrics
            if isinstance(line.get(metric), int | float)
        ]


def distinguishing_settings(runs: Sequence[StoredRun]) -> list[DottedSettings]:
    """Returns, for each run, the settings that are not the same in all. A learner's own settings
    are compared only among the runs of its kind, since the kind tells the others apart."""
    dotted = [run.job.dotted() for run in runs]
    by_kind = defaultdict(list)
    for run, own in zip(runs, dotted, strict=True):
        by_kind[run.job.kind].append(own)
        if run.game == runs[0].game:  # one game may be spelt in several ways
            own["game"] = runs[0].job.game
    varied = varied_keys(dotted)
    general = {key for key in varied if key == "learner.kind" or not key.startswith("learner.")}
    shown = {kind: general.union(varied_keys(alike)) for kind, alike in by_kind.items()}
    return [
        {key: own.get(key) for key in varied if key in shown[run.job.kind]}
        for run, own in zip(runs, dotted, strict=True)
    ]


def setting_text(value: object) -> str:
    """Writes a setting's value on one line, as a job file would give it."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(setting_text, value))}]"
    if isinstance(value, bool):
        return "on" if value else "off"
    text = "none" if value is None or value == "" else str(value)
    text = text.removesuffix(".0") if isinstance(value, float) else text
    return text if text.isprintable() else ascii(text)[1:-1]


def settings_name(settings: DottedSettings) -> str:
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
    settings: DottedSettings
    runs: list[StoredRun] = field(default_factory=list)  # one for each seed
    copies: list[StoredRun] = field(default_factory=list)  # the runs that repeat a seed
    label: str = ""  # the user's name for it

    @property
    def letter(self) -> str:
        return _letters(self.number)

    @property
    def name(self) -> str:
        return self.label or self.description

    @property
    def description(self) -> str:
        return settings_name(self.settings) or setting_text(self.runs[0].job.kind)

    @property
    def counted(self) -> list[StoredRun]:
        return [run for run in self.runs if run.is_counted]


def give_label(groups: Sequence[Group], given: str) -> None:
    """Reads GROUP=TEXT, where GROUP is a letter, a name, or the folder of one of its runs."""
    found = [
        (len(key), group)
        for group in groups
        for key in {group.letter, group.description, *(run.name for run in group.runs)}
        if given.startswith(f"{key}=")
    ]
    if not found:
        listed = "; ".join(f"{group.letter} is {group.description}" for group in groups)
        raise InputError(f"{quoted(given)} names no group; write A=TEXT, where {listed}")
    length, group = max(found, key=lambda each: each[0])
    if not (text := given[length + 1 :].strip()):
        raise InputError(f"{quoted(given)} gives no text for the group")
    if group.label:
        raise InputError(f"the group {group.letter} is labelled twice")
    group.label = setting_text(text)


def grouped(runs: Sequence[StoredRun]) -> list[Group]:
    """Returns the groups, in the order of their first runs."""
    groups: dict[str, Group] = {}
    for run, own in zip(runs, distinguishing_settings(runs), strict=True):
        settings = {
            key: value
            for key, value in own.items()
            if key in _SCORE_SETTINGS or not (key == "seed" or key.startswith("evaluate."))
        }
        group = groups.setdefault(repr(settings), Group(len(groups), settings))
        is_copy = any(other.job.seed == run.job.seed for other in group.runs)
        (group.copies if is_copy else group.runs).append(run)
    return list(groups.values())
