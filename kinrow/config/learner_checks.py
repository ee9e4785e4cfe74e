"""Checks, before a run's first round, that its learner will obey everything that the job says."""

from collections.abc import Collection
from typing import Any

from kinrow.config.document import Document, Key
from kinrow.config.job import Job
from kinrow.learners.base import Learner
from kinrow.training.checks import changed_keys


def _enclosing(dotted: str) -> list[Key]:
    """The key and the sections around it, innermost first."""
    key = tuple(dotted.split("."))
    return [key[:length] for length in range(len(key), 0, -1)]


def _is_from_set(dotted: str, document: Document) -> bool:
    places = (document.places[key] for key in _enclosing(dotted) if key in document.places)
    return next(places, "").startswith("--set")


def _is_swept(dotted: str, swept: Collection[str]) -> bool:
    names = {".".join(map(str, key)) for key in _enclosing(dotted)}
    return not names.isdisjoint(swept)


def _check_settings(learner: Learner[Any], document: Document, swept: Collection[str]) -> list[str]:
    """A setting that cannot act is refused. But --set or a sweep may switch a job to another
    method, and the file's settings for the first method then only earn a warning."""
    warnings = []
    for unused in learner.unused_settings():
        problem, switch = f"it has no effect {unused.condition}", f"learner.{unused.switch}"
        for name in changed_keys(learner.settings, unused.key):
            key = ("learner", *name.split("."))
            by_set = _is_from_set(switch, document) and not _is_from_set(".".join(key), document)
            if not (unused.switch and (by_set or _is_swept(switch, swept))):
                raise document.error(key, f"{problem}; leave it out")
            warnings.append(str(document.error(key, problem)))
    return warnings


def _check_budget(learner: Learner[Any], job: Job, document: Document) -> list[str]:
    budget, key = job.budget, ("budget", "games")
    if not budget.games or (total := learner.total_games(budget.games)) == budget.games:
        return []
    if total > budget.games:
        problem = f"this learner cannot cut a round that short, so it plays up to {total:,} games"
    else:
        problem = f"it is never reached, because this learner plays only {total:,} games in all"
        if not (budget.rounds or budget.time):
            raise document.error(key, f"{problem}; give budget.rounds or budget.time")
    return [str(document.error(key, problem))]


def check_learner(
    learner: Learner[Any], job: Job, document: Document, sweep: Collection[str] | None
) -> list[str]:
    """Gives warnings, and raises InputError. A run that is carried on is not checked again."""
    return _check_settings(learner, document, sweep or ()) + _check_budget(learner, job, document)
