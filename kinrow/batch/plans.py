"""From a job's name and the command line to the runs that they ask for."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from kinrow.arena.match import match_batch, opening_length
from kinrow.arena.tournament import MAX_GAMES, MAX_PLAYERS
from kinrow.batch.document import Document, parse, read_document
from kinrow.batch.job import Job, read_job
from kinrow.core.errors import InputError, quoted, unknown
from kinrow.core.fields import SettingError
from kinrow.core.machine import available_memory
from kinrow.core.play import Batch
from kinrow.formats.openings import read_openings
from kinrow.games.names import find_game
from kinrow.learners.base import Learner
from kinrow.models.files import load_model
from kinrow.players.names import Entrant, find_entrant, with_options
from kinrow.players.options import lookup_settings, search_settings

MAX_SWEEP = 1000


def shipped_jobs() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    folder = package / "jobs" if (package / "jobs").is_dir() else package.parent / "jobs"
    paths = sorted(folder.glob("*.yaml")) + sorted(folder.glob("*/*.yaml"))
    return {path.relative_to(folder).with_suffix("").as_posix(): path for path in paths}


def find_job(name: str | os.PathLike[str]) -> Path:
    path, shipped = Path(os.path.expanduser(name)), shipped_jobs()  # noqa: PTH111 (never raises)
    if os.path.exists(path) and not path.is_dir():  # noqa: PTH110
        return path
    short = str(name).lower().removeprefix("jobs/").removesuffix(".yaml")
    if short in shipped:
        return shipped[short]
    raise InputError(
        f"there is no job file {quoted(name)}, and it is an {unknown('job', short, shipped)}"
    )


@dataclass(frozen=True)
class Plan:
    """One run to make."""

    job: Job
    folder: Path
    document: Document
    sweep: dict[str, Any] | None  # that it is a run of

    @contextmanager
    def _about(self, *key: str | int) -> Iterator[None]:
        try:
            yield
        except SettingError as error:
            raise self.document.error((*key, *error.key.split(".")), error) from None
        except InputError as error:
            raise self.document.error(key, error) from None

    def learner(self, fresh: bool) -> Learner[Any]:
        """The job's learner, once its settings are known to suit the game and this machine."""
        with self._about("learner"):
            learner = self.job.new_learner()
            needed, available = learner.memory(), available_memory()
            if needed > available:
                raise InputError(
                    f"these settings need about {needed / 2**30:,.1f} GB of memory, and the limit "
                    f"here is {available / 2**30:,.1f} GB; make the model or the rounds smaller"
                )
        if fresh and self.job.start_from:
            with self._about("start_from"):
                start = Path(os.path.expanduser(self.job.start_from))  # noqa: PTH111
                learner.start_from(load_model(start, learner.game))
        if fresh:
            with self._about("learner"):
                learner.prepare()
        return learner

    def opponents(self, learner: Learner[Any]) -> list[Entrant]:
        """The players that the run is scored against, once all of `evaluate` is checked."""
        evaluation, opponents = self.job.evaluate, []
        with self._about("evaluate", "player"):
            read = search_settings if learner.searches else lookup_settings
            read(learner.game, evaluation.player, "the player")
        with self._about("evaluate", "opening_plies"):
            opening_length(learner.game, evaluation.opening_plies)
        for key in ("against", "report"):
            for number, name in enumerate(getattr(evaluation, key)):
                with self._about("evaluate", key, number):
                    opponents.append(find_entrant(name, learner.game, evaluation.move_time, True))
        return opponents

    def prerequisite(self) -> "Plan | None":
        """The run that trains a tournament's model."""
        if not (self.job.tournament and self.job.tournament.train_first):
            return None
        with self._about("tournament", "train_first"):
            first, *others = plan_runs(self.job.tournament.train_first)
            if others or first.job.tournament:
                raise InputError("it must be a job that trains one model")
        return first

    def entrants(self, untrained: Path | None = None) -> tuple[list[Entrant], Batch]:
        """A tournament's players and openings, once all are checked. A model that is still to be
        trained in the folder `untrained` has only its options checked."""
        rules, game, entrants = self.job.tournament, find_game(self.job.game), []
        assert rules
        with self._about("tournament", "players"):
            if not 2 <= len(rules.players) <= MAX_PLAYERS:
                raise InputError(f"list 2 to {MAX_PLAYERS} players")
        with self._about("tournament", "games"):
            if rules.games * len(rules.meetings()) > MAX_GAMES:
                raise InputError(f"the limit is {MAX_GAMES:,} games in all")
        with self._about("tournament", "options"):
            search_settings(game, rules.options, "the players")
        for number, name in enumerate(rules.players):
            with self._about("tournament", "players", number):
                if name in rules.players[:number]:
                    raise InputError(f"{quoted(name)} is listed twice")
                full = with_options(name, rules.options)
                if untrained and Path(full.partition(":")[0]) == untrained:
                    full = "heuristic:" + full.partition(":")[2]
                entrants.append(find_entrant(full, game, rules.move_time, strictly=True))
        book = None
        if rules.openings:
            with self._about("tournament", "openings"):
                book, faults = read_openings(Path(rules.openings).expanduser(), game)
                if faults:
                    raise InputError(faults[0])
        with self._about("tournament", "opening_plies"):
            return entrants, match_batch(game, 0, 0, rules.opening_plies, book)

    def check(self, fresh: bool = True) -> None:
        if not self.job.tournament:
            self.opponents(self.learner(fresh))
        elif first := self.prerequisite():
            first.check(not first.folder.exists())
            self.entrants(first.folder)
        else:
            self.entrants()


def _with_overrides(document: Document, overrides: Sequence[str]) -> Document:
    for override in overrides:
        key, equals, value = override.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {quoted(override)}: write key=value, as in budget.rounds=80")
        place = f"--set {key.strip()}"
        document = document.with_value(key, parse(value, place, numbered=False).data, place)
    return document


def _sweep_members(document: Document, sweep: dict[str, Any]) -> list[Document]:
    """Every combination; the last key changes fastest."""
    for key, values in sweep.items():
        if not isinstance(values, list) or not values:
            problem = "a sweep maps each dotted key to a list, as in 'learner.woods: [4, 8]'"
            raise document.error(("sweep", key), problem)
        if key.partition(".")[0] in ("sweep", "name"):
            raise document.error(("sweep", key), "this key cannot be swept")
    if (runs := math.prod(map(len, sweep.values()))) > MAX_SWEEP:
        raise document.error(("sweep",), f"it makes {runs:,} runs; the limit is {MAX_SWEEP:,}")
    base, members = document.with_value("sweep", None, document.source), []
    for values in product(*sweep.values()):
        member = base
        for key, value in zip(sweep, values, strict=True):
            place = document.places.get(("sweep", key), document.source)
            member = member.with_value(key, value, place)
        members.append(member)
    return members


def plan_runs(
    job: str | os.PathLike[str],
    overrides: Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    index: int | None = None,
) -> list[Plan]:
    """The job's one run, or a sweep's runs in numbered folders, or the one at `index`."""
    path = find_job(job)
    document = read_document(path)
    if isinstance(document.data, dict):
        document = _with_overrides(document, overrides)
    sweep = document.data.get("sweep") if isinstance(document.data, dict) else None
    sweep = sweep if isinstance(sweep, dict) else None  # the schema refuses anything else
    members = _sweep_members(document, sweep) if sweep else [document]
    plans = []
    for number, member in enumerate(members):
        resolved = read_job(member)
        folder = Path("runs", resolved.name or path.stem) if out is None else Path(out)
        plans.append(Plan(resolved, folder / str(number) if sweep else folder, member, sweep))
    if index is None:
        return plans
    if not sweep:
        raise InputError(f"--index picks a run of a sweep, and {path} has no sweep")
    if not 0 <= index < len(plans):
        raise InputError(f"--index {index} is past the sweep of {path}; use 0 to {len(plans) - 1}")
    return [plans[index]]
