"""Does the work of `kinrow reproduce`: runs what is left of each study, and judges its claims."""

import contextlib
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from kinrow.common.errors import SettingError, quoted
from kinrow.common.fields import Duration, Switch
from kinrow.common.results import Result
from kinrow.common.specs import AS_LIST, CsvFile, Flag, PathText, Spec, Workers
from kinrow.common.text import counted, duration_text
from kinrow.common.watcher import Watcher
from kinrow.runs.stopping import Stopped, Stopper
from kinrow.store.lock import make_folder
from kinrow.studies.claims import Study, find_studies, shipped_studies
from kinrow.studies.experiments import Experiments
from kinrow.studies.findings import Finding
from kinrow.studies.page import StudyOutcome, write_page


class ReproduceSpec(Spec):
    studies: Annotated[list[str], AS_LIST, Flag("STUDY", positional=True)] = []
    """a study, named by its first author, as in loos (default: all five)"""
    quick: Switch = False
    """check only the claims that take little time"""
    cost: Switch = False
    """say what is left to do, and do nothing"""
    out: Annotated[PathText, Flag("DIR")] = "runs/studies"
    """the folder for the experiments and the report (default runs/studies)"""
    max_time: Annotated[Duration | None, Flag("T")] = None
    """stop after this long, as in 50m"""
    workers: Workers = None
    csv: CsvFile = None


@dataclass(frozen=True)
class StudyCost(Result):
    """Counts what is left to do of one study."""

    study: str
    claims: int
    experiments: int
    cpu_seconds: int

    def line(self) -> str:
        return (
            f"{self.study}: {counted(self.claims, 'claim')}; "
            f"{counted(self.experiments, 'experiment')} to run, "
            f"about {duration_text(self.cpu_seconds)} of CPU time"
        )


@dataclass(frozen=True)
class ClaimResult(Result):
    """Sets a published figure beside kinrow's. The last three fields are None until it is run."""

    study: str
    claim: str
    source: str
    published: float
    relation: str
    measured: float | None
    interval: tuple[float, float] | None
    agrees: bool | None

    @classmethod
    def of(cls, study: Study, found: Finding) -> "ClaimResult":
        claim, (value, interval) = found.claim, found.measured or (None, None)
        stated = claim.claim, claim.source, claim.published, claim.relation
        return cls(study.name, *stated, value, interval, found.agrees)


def _cost(experiments: Experiments) -> StudyCost:
    study = experiments.study
    left = [
        each.cost * (1 - experiments.share_done(name))
        for name, each in study.experiments.items()
        if experiments.result(name) is None
    ]
    return StudyCost(study.name, len(study.claims), len(left), round(sum(left)))


def cost_lines(costs: list[StudyCost]) -> list[str]:
    totals = (
        sum(getattr(c, key) for c in costs) for key in ("claims", "experiments", "cpu_seconds")
    )
    return [cost.line() for cost in costs + [StudyCost("In all", *totals)] * (len(costs) > 1)]


class Reproduction:
    def __init__(self, spec: ReproduceSpec) -> None:
        """Raises InputError if the folder holds other work, and runs nothing."""
        self._spec, self._out = spec, Path(spec.out).expanduser()
        if ":" in str(self._out):
            problem = f"a colon in {quoted(self._out)} would begin a player's options; avoid it"
            raise SettingError("out", problem)
        self._studies = [s.quick_form() if spec.quick else s for s in find_studies(spec.studies)]
        self._chosen = [Experiments(study, self._out / study.name) for study in self._studies]
        for experiments in self._chosen:
            experiments.check()

    def costs(self) -> list[StudyCost]:
        return list(map(_cost, self._chosen))

    def run(self, stopper: Stopper, watcher: Watcher) -> list[StudyOutcome]:
        """Runs the experiments that are left, until they end or the stopper does."""
        make_folder(self._out)
        watcher.note("\n".join(cost_lines(self.costs())))
        with stopper, contextlib.suppress(Stopped):
            for experiments in self._chosen:
                for name in experiments.study.experiments:
                    if experiments.result(name) is None:
                        watcher.note(f"{experiments.study.name}: {name}")
                        experiments.run(name, self._spec.workers, stopper, watcher)
        if stopper.stopped:
            watcher.note(f"Stopped ({stopper.stopped}); the same command carries on")
        # The page has every claim, so that one study or the quick form takes nothing out of it.
        write_page(list(map(self._outcome, shipped_studies().values())), self._out / "report.html")
        watcher.note(f"Wrote {self._out / 'report.html'}")
        return list(map(self._outcome, self._studies))

    def _outcome(self, study: Study) -> StudyOutcome:
        experiments = Experiments(study, self._out / study.name)
        results = {name: experiments.result(name) for name in study.experiments}
        return StudyOutcome.of(study, {name: result for name, result in results.items() if result})
