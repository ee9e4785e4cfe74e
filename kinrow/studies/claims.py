"""Reads a study's experiments and its claims about them, from jobs/published/claims/."""

import re
from collections.abc import Sequence
from typing import Literal, Self

import yaml

from kinrow.common.errors import InputError, unknown
from kinrow.common.fields import Settings
from kinrow.config.shipped import shipped_jobs

# In a player's name or a setting, $NAME is the folder of an earlier experiment.
REFERENCE = re.compile(r"\$([\w-]+)")


class Experiment(Settings):
    cost: float
    """the CPU seconds that it takes, roughly"""
    quick: bool = False
    """whether --quick includes it"""


class JobExperiment(Experiment):
    job: str
    set: list[str] = []
    """overrides of the job, as --set takes them"""


class MatchExperiment(Experiment):
    game: str
    players: tuple[str, str]
    games: int
    opening_plies: int = 0


class Figure(Settings):
    """Names a number to read from an experiment's results."""

    of: str
    take: str
    """of a match: score, or first.wins, second.losses and so on; of a training run: a metric, wins,
    best_games or round_seconds; of a tournament: a field of its standings, or node_seconds"""
    player: str | None = None
    """the opponent of a training run's wins, or the row of a tournament's standings"""
    rounds: tuple[int, int] | None = None
    """the first and the last round to average; default the run's last alone"""
    member: int | None = None
    """one run of a sweep; default the mean of all"""
    times: float = 1


class Claim(Settings):
    claim: str
    source: str
    """the table or section of the study that states it"""
    published: float
    relation: Literal["about", "above", "below"] = "about"
    games: int | None = None
    """the number of games behind a published share, which gives that share an interval"""
    tolerance: float = 0
    """without `games`, how far from the published figure a result may be and still agree"""
    unit: Literal["share", "number"] = "share"
    measured: Figure
    minus: Figure | None = None
    over: Figure | None = None

    def experiments(self) -> set[str]:
        return {figure.of for figure in (self.measured, self.minus, self.over) if figure}


class Curve(Settings):
    """Describes one of the study's plots, to be drawn from kinrow's runs."""

    title: str
    scale: Literal["linear", "log", "percent"] = "linear"
    members: dict[str, list[float]] = {}
    """for a sweep: what its runs differ in, and each one's value; otherwise the axis is games"""
    lines: dict[str, Figure]


class Study(Settings):
    name: str
    authors: str
    subject: str
    experiments: dict[str, JobExperiment | MatchExperiment]
    """the experiments by name, in the order that they are run"""
    claims: list[Claim]
    curves: list[Curve] = []
    left_out: list[str] = []
    """results that cannot be repeated, and why"""

    def quick_form(self) -> Self:
        """Returns the study with only its quick experiments, and the claims that they can check."""
        kept = {name: each for name, each in self.experiments.items() if each.quick}
        claims = [claim for claim in self.claims if claim.experiments() <= kept.keys()]
        return self.model_copy(update={"experiments": kept, "claims": claims})


def shipped_studies() -> dict[str, Study]:
    folder = next(job.parent for job in shipped_jobs().values() if job.parent.name == "published")
    paths = sorted(folder.glob("claims/*.yaml"))
    return {p.stem: Study(name=p.stem, **yaml.safe_load(p.read_text("utf-8"))) for p in paths}


def find_studies(names: Sequence[str]) -> list[Study]:
    """Returns the named studies, or all of them if none is named."""
    studies = shipped_studies()
    wanted = dict.fromkeys(name.strip().lower() for name in names) or studies
    for name in wanted:
        if name not in studies:
            raise InputError(unknown("study", name, studies))
    return [studies[name] for name in wanted]
