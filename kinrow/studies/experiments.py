"""Runs a study's experiments, each in a folder of its own, and reads their results."""

import contextlib
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from kinrow.arena.entrants import Entrant
from kinrow.arena.match_folder import MatchFolder, match_manifest
from kinrow.arena.spec import MatchOptions
from kinrow.arena.standalone import play_standalone
from kinrow.common.errors import InputError
from kinrow.common.watcher import Watcher
from kinrow.config.job_files import stored_job
from kinrow.games.names import find_game
from kinrow.native.play import Batch
from kinrow.runs.plans import Plan, plan_runs
from kinrow.runs.pools import open_pool
from kinrow.runs.resuming import changed_settings
from kinrow.runs.runner import Runner
from kinrow.runs.stopping import Stopper, StoppingWatcher
from kinrow.store import migrate
from kinrow.store.manifest import Manifest, require_same_work
from kinrow.store.run_folder import RunFolder
from kinrow.store.status import read_status
from kinrow.studies.claims import REFERENCE, JobExperiment, MatchExperiment, Study

MATCH_SEED = 2012  # no job trains or picks its best model with it

# The runs of a job, or the fields of a match's result.
ExperimentResult = list[RunFolder] | dict[str, Any]


class _StudyMatch(NamedTuple):
    options: MatchOptions
    players: tuple[Entrant, Entrant]
    batch: Batch
    manifest: Manifest
    folder: MatchFolder


class Experiments:
    """Keeps a study's experiments in one folder, where each carries on after a stop."""

    def __init__(self, study: Study, folder: Path) -> None:
        self.study = study
        self._folder = folder

    def _resolved(self, text: str) -> str:
        return REFERENCE.sub(lambda found: str(self._folder / found[1]), text)

    def _plans(self, name: str) -> list[Plan]:
        """Returns the experiment's runs. A match has none."""
        experiment = self.study.experiments[name]
        if not isinstance(experiment, JobExperiment):
            return []
        overrides = [self._quoted(each) if "$" in each else each for each in experiment.set]
        return plan_runs(experiment.job, overrides, self._folder / name)

    def _quoted(self, override: str) -> str:
        """Resolves an override's value and quotes it for YAML, since a path may hold anything."""
        key, _, value = override.partition("=")
        return key + "='" + self._resolved(value).replace("'", "''") + "'"

    def _match(self, name: str, experiment: MatchExperiment) -> _StudyMatch:
        """Sets up a match. Raises InputError if a model is missing."""
        game = find_game(experiment.game)
        options = MatchOptions(opening_plies=experiment.opening_plies)
        a, b = (options.entrant(self._resolved(each), game) for each in experiment.players)
        batch = options.batch(game, experiment.games, MATCH_SEED)
        # The names stay as the study has them, so that its folder may be moved.
        a.name, b.name = experiment.players
        manifest = match_manifest(options, a, b, batch)
        return _StudyMatch(
            options, (a, b), batch, manifest, MatchFolder(self._folder / name, manifest)
        )

    def check(self) -> None:
        """Raises InputError if a run was made with other settings."""
        for name in self.study.experiments:
            for plan in self._plans(name):
                changed, advice = _changes(plan), "Move it away, or give another --out"
                require_same_work(plan.folder, "a run with other settings", changed, [], advice)

    def share_done(self, name: str) -> float:
        experiment = self.study.experiments[name]
        if isinstance(experiment, MatchExperiment):
            return float(self.result(name) is not None)
        folders = [RunFolder(plan.folder) for plan in self._plans(name)]
        return sum(min(read_status(each).progress, 1) for each in folders) / len(folders)

    def result(self, name: str) -> ExperimentResult | None:
        """Returns None unless the experiment has been finished, as the study now describes it."""
        experiment = self.study.experiments[name]
        if isinstance(experiment, JobExperiment):
            plans = self._plans(name)
            folders = [RunFolder(plan.folder) for plan in plans]
            is_done = all(f.holds_run() and read_status(f).status == "finished" for f in folders)
            return folders if is_done and not any(map(_changes, plans)) else None
        with contextlib.suppress(InputError):
            *_, manifest, folder = self._match(name, experiment)
            folder.check()
            saved = folder.saved_result() or migrate.study_result(
                self._folder / name, experiment.model_dump(), MATCH_SEED, manifest.inputs
            )
            return saved if saved and saved.get("games") == experiment.games else None
        return None

    def run(self, name: str, workers: int | None, stopper: Stopper, watcher: Watcher) -> None:
        """Runs or resumes an experiment. Raises Stopped if the stopper cuts it short."""
        experiment = self.study.experiments[name]
        if isinstance(experiment, MatchExperiment):
            self._play(name, experiment, workers, StoppingWatcher(stopper, watcher))
            return
        for plan in self._plans(name):
            stopper.check()
            Runner(plan, stopper, watcher).run(partial(open_pool, plan, workers, None))
            if stopper.stopped:
                raise stopper.stopped

    def _play(
        self, name: str, experiment: MatchExperiment, workers: int | None, watcher: Watcher
    ) -> None:
        options, players, batch, _, folder = self._match(name, experiment)
        folder.clear_if_outdated()
        options = options.model_copy(update={"workers": workers})
        for _ in play_standalone(options, players, batch, watcher, out=str(self._folder / name)):
            pass  # the folder has the result


def _changes(plan: Plan) -> dict[str, Any]:
    """Returns the settings in which the plan differs from any run in its folder."""
    folder = RunFolder(plan.folder)
    return changed_settings(stored_job(folder), plan.job) if folder.holds_run() else {}
