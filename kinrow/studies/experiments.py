"""Runs a study's experiments, each in a folder or a file of its own, and reads their results."""

import contextlib
from functools import partial
from pathlib import Path
from typing import Any

from kinrow.arena.match import match_batch, match_pool, play_records
from kinrow.arena.statistics import summarise
from kinrow.common.disk import write_text
from kinrow.common.errors import InputError
from kinrow.common.json_text import from_json, to_json
from kinrow.common.watcher import Watcher
from kinrow.config.inputs import JobInputs
from kinrow.config.job_files import stored_job
from kinrow.games.names import find_game
from kinrow.runs.observer import Observer
from kinrow.runs.plans import Plan, plan_runs
from kinrow.runs.pools import open_pool
from kinrow.runs.resuming import changed_settings
from kinrow.runs.runner import Runner
from kinrow.runs.status import read_status
from kinrow.runs.stopping import Stopper
from kinrow.store.run_folder import RunFolder
from kinrow.studies.claims import REFERENCE, JobExperiment, MatchExperiment, Study

MATCH_SEED = 2012  # no job trains or picks its best model with it

# The runs of a job, or the fields of a match's result.
Result = list[RunFolder] | dict[str, Any]


class _MatchWatcher(Watcher):
    def __init__(self, stopper: Stopper, observer: Observer) -> None:
        self._stopper = stopper
        self._observer = observer

    def tick(self, done: int, total: int) -> None:
        self._stopper.check()
        self._observer.tick(done, total)

    def warn(self, message: str) -> None:
        self._observer.warn(message)


class Experiments:
    """A study's, in one folder. A job resumes from its last round, and a match from its start."""

    def __init__(self, study: Study, folder: Path) -> None:
        self.study = study
        self._folder = folder

    def _resolved(self, text: str) -> str:
        return REFERENCE.sub(lambda found: str(self._folder / found[1]), text)

    def _plans(self, name: str) -> list[Plan]:
        """A match has none."""
        experiment = self.study.experiments[name]
        if not isinstance(experiment, JobExperiment):
            return []
        overrides = [self._quoted(each) if "$" in each else each for each in experiment.set]
        return plan_runs(experiment.job, overrides, self._folder / name)

    def _quoted(self, override: str) -> str:
        """The value is read as YAML, and a folder's name may hold anything."""
        key, _, value = override.partition("=")
        return key + "='" + self._resolved(value).replace("'", "''") + "'"

    def _match_file(self, name: str) -> Path:
        return self._folder / f"{name}.json"

    def _match_identity(self, experiment: MatchExperiment) -> str:
        """All that the result depends on. Raises InputError if a model is missing."""
        inputs = JobInputs(find_game(experiment.game))
        for player in experiment.players:
            inputs.player(self._resolved(player))
        settings = experiment.model_dump(exclude={"cost", "quick"})
        return to_json([settings, MATCH_SEED, *inputs.digests.values()])

    def check(self) -> None:
        """Raises InputError if a run was made with other settings, as by an older recipe."""
        for name in self.study.experiments:
            for plan in self._plans(name):
                folder = RunFolder(plan.folder)
                if folder.holds_run() and (
                    changed := changed_settings(stored_job(folder), plan.job)
                ):
                    raise InputError(
                        f"{plan.folder} holds a run with other settings ({', '.join(changed)}); "
                        "move it away, or give another --out"
                    )

    def share_done(self, name: str) -> float:
        experiment = self.study.experiments[name]
        if isinstance(experiment, MatchExperiment):
            return float(self.result(name) is not None)
        folders = [RunFolder(plan.folder) for plan in self._plans(name)]
        return sum(min(read_status(each).progress, 1) for each in folders) / len(folders)

    def result(self, name: str) -> Result | None:
        """None unless the experiment has been finished, as the study now describes it."""
        experiment = self.study.experiments[name]
        if isinstance(experiment, JobExperiment):
            plans = self._plans(name)
            folders = [RunFolder(plan.folder) for plan in plans]
            return folders if all(map(_is_finished, plans, folders)) else None
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            saved = from_json(self._match_file(name).read_bytes())
            if saved["identity"] == self._match_identity(experiment):
                return dict(saved["result"])
        return None

    def run(self, name: str, workers: int | None, stopper: Stopper, observer: Observer) -> None:
        """Raises Stopped if the stopper cuts it short."""
        experiment = self.study.experiments[name]
        if isinstance(experiment, MatchExperiment):
            self._play(name, experiment, workers, _MatchWatcher(stopper, observer))
            return
        for plan in self._plans(name):
            stopper.check()
            Runner(plan, stopper, observer).run(partial(open_pool, plan, workers, None))
            if stopper.stopped:
                raise stopper.stopped

    def _play(
        self, name: str, experiment: MatchExperiment, workers: int | None, watcher: Watcher
    ) -> None:
        game, identity = find_game(experiment.game), self._match_identity(experiment)
        a, b = (JobInputs(game).player(self._resolved(each)) for each in experiment.players)
        batch = match_batch(game, experiment.games, MATCH_SEED, experiment.opening_plies)
        self._folder.mkdir(parents=True, exist_ok=True)
        with match_pool(workers, watcher, (a, b)) as pool:
            result = summarise(game, play_records(game, a, b, batch, pool), 0)
        saved = {"identity": identity, "result": result.json_fields()}
        write_text(self._match_file(name), to_json(saved, indent=1) + "\n")


def _is_finished(plan: Plan, folder: RunFolder) -> bool:
    is_done = folder.holds_run() and read_status(folder).status == "finished"
    return is_done and not changed_settings(stored_job(folder), plan.job)
