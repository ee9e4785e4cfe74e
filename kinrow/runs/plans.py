"""Turns a job's name and its overrides into the runs that they ask for."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from kinrow.arena.entrants import Entrant, files_read_by
from kinrow.arena.recording import RecordsFile
from kinrow.arena.referee import check_openings
from kinrow.arena.tournament import MAX_GAMES, MAX_PLAYERS
from kinrow.arena.wildcards import has_wildcards
from kinrow.common.errors import InputError, SettingError, quoted
from kinrow.common.machine import available_memory
from kinrow.common.user_code import add_module_folders, names_code
from kinrow.common.watcher import Watcher
from kinrow.config.document import Document
from kinrow.config.inputs import JobInputs
from kinrow.config.job import Job, read_heading, read_job
from kinrow.config.job_files import find_job, read_job_file, stored_job
from kinrow.config.learner_checks import check_learner
from kinrow.config.overrides import sweep_members, with_overrides
from kinrow.games.names import find_game
from kinrow.games.openings import opening_state
from kinrow.learners.base import Learner
from kinrow.learners.user import UserLearner
from kinrow.native.play import Batch
from kinrow.players.names import model_player, with_search_options
from kinrow.players.options import lookup_settings, search_settings
from kinrow.players.player import Player
from kinrow.runs.revisions import earlier_revision, keys_left_out, with_begun_defaults
from kinrow.store.run_folder import RunFolder
from kinrow.training.inputs import DEFAULT_CORES

_OPENINGS_TRIED = 100


def _check_can_play(entrant: Entrant, openings: Batch) -> None:
    """Some games have an exact solver only for their last moves."""
    if not (isinstance(entrant, Player) and entrant.settings.method == "perfect"):
        return
    for number in range(0, 2 * _OPENINGS_TRIED, 2):
        if not opening_state(entrant.game, openings, number)[0].position.is_small():
            raise InputError(
                f"{quoted(entrant.name)} cannot play these games, since they start too early for "
                f"the exact solver of {entrant.game}; raise opening_plies, or name another player"
            )


@dataclass(frozen=True)
class Plan:
    """Holds one run that is to be made, and checks its job against the game and this machine."""

    job: Job
    folder: Path
    document: Document
    sweep: dict[str, Any] | None  # that it is a run of
    defaults: list[str]  # the keys that the job leaves out
    newer: Document | None = None  # the job file, where the run keeps to an earlier revision

    @contextmanager
    def _blaming(self, *key: str | int) -> Iterator[None]:
        try:
            yield
        except SettingError as error:
            raise self.document.error((*key, *error.key.split(".")), error.problem) from None
        except InputError as error:
            raise self.document.error(key, error) from None

    def learner(self, inputs: JobInputs, fresh: bool, watcher: Watcher) -> Learner[Any]:
        """Returns the job's learner, once it is known to suit the game and this machine."""
        with self._blaming("learner"):
            learner = self.job.new_learner(inputs)
            needed, available = learner.memory(), available_memory()
            if needed > available:
                wide = self.job.cores > DEFAULT_CORES
                smaller = f"lower cores from {self.job.cores:,}, or " * wide
                raise InputError(
                    f"these settings need about {needed / 2**30:,.1f} GB of memory, and the limit "
                    f"here is {available / 2**30:,.1f} GB; {smaller}make the model, the "
                    "rounds or the replay buffer smaller"
                )
        if not fresh:
            return learner
        for warning in check_learner(learner, self.job, self.document, self.sweep):
            watcher.warn(warning)
        if self.job.start_from:
            with self._blaming("start_from"):
                learner.start_from(inputs.model(self.job.start_from))
        with self._blaming("learner"):
            learner.prepare()
        return learner

    def _check_options(self, learner: Learner[Any], options: str) -> None:
        if isinstance(learner, UserLearner):
            model_player(learner.model(), options, learner=self.job.kind)
        else:
            searching = partial(search_settings, default=self.job.player_defaults)
            read = searching if learner.searches else lookup_settings
            read(learner.game, options, "the player")

    def opponents(self, learner: Learner[Any], inputs: JobInputs) -> list[Entrant]:
        """Checks all of `evaluate`, and returns the run's opponents."""
        evaluation, game, opponents = self.job.evaluate, learner.game, []
        if self.job.player_defaults:
            with self._blaming("player_defaults"):
                if isinstance(learner, UserLearner) or not learner.searches:
                    raise InputError(f"a {self.job.kind} model carries no search; leave it out")
                self._check_options(learner, "")
        with self._blaming("evaluate", "player"):
            self._check_options(learner, evaluation.player)
        with self._blaming("evaluate", "elo", "player"):
            self._check_options(learner, evaluation.elo.player)
        with self._blaming("evaluate"):
            openings = evaluation.conditions().batch(game, 0, 0)
        with self._blaming("evaluate", "opening_plies"):
            opening_state(game, openings, 0)
        for key in ("against", "report"):
            for number, name in enumerate(getattr(evaluation, key)):
                with self._blaming("evaluate", key, number):
                    opponents.append(evaluation.conditions().entrant(name, game))
                    _check_can_play(opponents[-1], openings)
                inputs.note_player(opponents[-1])
        return opponents

    def prerequisite(self) -> "Plan | None":
        """Returns the run that trains a tournament's model."""
        if not (self.job.tournament and self.job.tournament.train_first):
            return None
        with self._blaming("tournament", "train_first"):
            first, *others = plan_runs(self.job.tournament.train_first, resuming=True)
            if others or first.job.tournament:
                raise InputError("it must be a job that trains one model")
        return first

    def entrants(
        self, inputs: JobInputs, watcher: Watcher, untrained: Path | None = None
    ) -> tuple[list[Entrant], Batch]:
        """Checks and returns a tournament's players and games. A model that is still to be
        trained in the folder `untrained` has only its options checked."""
        rules, game, entrants = self.job.tournament, find_game(self.job.game), []
        assert rules
        with self._blaming("tournament", "players"):
            unmatched = list(filter(has_wildcards, rules.players))
            if unmatched and not untrained:
                raise InputError(f"no model file or run matches {quoted(unmatched[0])}")
            if not 2 <= len(rules.players) + len(unmatched) <= MAX_PLAYERS:
                raise InputError(f"list 2 to {MAX_PLAYERS} players, not {len(rules.players)}")
        with self._blaming("tournament", "games"):
            if rules.games * len(rules.pairings()) > MAX_GAMES:
                raise InputError(f"the limit is {MAX_GAMES:,} games in all")
        with self._blaming("tournament", "options"):
            search_settings(game, rules.options, "the players")
        for number, name in enumerate(rules.players):
            with self._blaming("tournament", "players", number):
                if name in rules.players[:number]:
                    raise InputError(f"{quoted(name)} is listed twice")
                full = with_search_options(name, rules.options)
                if untrained and Path(full.partition(":")[0]).is_relative_to(untrained):
                    full = "heuristic:" + full.partition(":")[2]
                entrants.append(rules.entrant(full, game))
            inputs.note_player(entrants[-1])
        if rules.openings:
            inputs.note_file(rules.openings)
        with self._blaming("tournament"):
            openings = rules.batch(game, rules.games, 0, rules.book(game, watcher, strict=True))
        with self._blaming("tournament", "swap2" if rules.swap2 else "openings"):
            check_openings(entrants, openings)
        for number, entrant in enumerate(entrants):
            with self._blaming("tournament", "players", number):
                _check_can_play(entrant, openings)
        return entrants, openings

    def records_file(self, entrants: list[Entrant]) -> RecordsFile | None:
        """Each run of a sweep has its own, with its number in the name."""
        rules = self.job.tournament
        if not (rules and rules.records):
            return None
        path = Path(rules.records).expanduser()
        inputs = files_read_by(*entrants)
        with self._blaming("tournament", "records"):
            if self.sweep and path.name:
                path = path.with_stem(f"{path.stem}-{self.folder.name}")
            games = rules.games * len(rules.pairings())
            inputs += filter(None, [rules.openings])
            return RecordsFile(path, entrants[0].game, games, inputs, make_folder=True)

    def with_trained_models(self) -> "Plan":
        """After `train_first`, a tournament's patterns may match more files."""
        return replace(self, job=read_job(self.document))

    def check_slurm(self) -> None:
        if self.job.slurm:
            with self._blaming("slurm"):
                self.job.slurm.check()

    def check(self, watcher: Watcher, fresh: bool = True) -> None:
        inputs = JobInputs(find_game(self.job.game))
        if not self.job.tournament:
            self.opponents(self.learner(inputs, fresh, watcher), inputs)
        elif first := self.prerequisite():
            first.check(watcher, not first.folder.exists())
            self.records_file(self.entrants(inputs, watcher, first.folder)[0])
        else:
            self.records_file(self.entrants(inputs, watcher)[0])


def _begun_job(folder: RunFolder) -> Job | None:
    with suppress(InputError, OSError):  # the resume check will give the reason
        return stored_job(folder) if folder.holds_run() else None
    return None


def _plan(
    document: Document,
    written: Document,
    heading: Job,
    folder: Path,
    sweep: dict[str, Any] | None,
    resuming: bool,
) -> Plan:
    run = RunFolder(folder)
    if not (resuming and (begun := _begun_job(run))):
        job = read_job(document)
        return Plan(job, folder, document, sweep, keys_left_out(job, document))
    if stored := earlier_revision(run, begun, heading, document):
        return Plan(read_job(stored), folder, stored, sweep, [], newer=written)
    document, defaults = with_begun_defaults(run, begun, read_job(document), document)
    return Plan(read_job(document), folder, document, sweep, defaults)


def plan_runs(
    job: str | os.PathLike[str],
    overrides: Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    index: int | None = None,
    resuming: bool = False,
) -> list[Plan]:
    """Returns the job's one run, or a sweep's runs in numbered folders, or the one at `index`. When
    `resuming`, a run that has begun keeps an earlier revision's settings, and earlier defaults."""
    path = find_job(job)
    written = read_job_file(path)
    document = with_overrides(written, overrides)
    if names_code(str(document.data)):
        add_module_folders(document.folders())
    sweep = document.data.get("sweep")
    sweep = sweep if isinstance(sweep, dict) else None  # the schema refuses anything else
    plans = []
    for number, member in enumerate(sweep_members(document, sweep) if sweep else [document]):
        heading = read_heading(member) or read_job(member)
        folder = Path("runs", heading.name or path.stem) if out is None else Path(out)
        folder = folder / str(number) if sweep else folder
        plans.append(_plan(member, written, heading, folder, sweep, resuming))
    if index is None:
        return plans
    if not sweep:
        raise InputError(f"--index picks a run of a sweep, and {path} has no sweep")
    if not 0 <= index < len(plans):
        raise InputError(f"--index {index} is past the sweep of {path}; use 0 to {len(plans) - 1}")
    return [plans[index]]
