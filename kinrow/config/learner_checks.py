"""Checks, before a run's first round, that its learner will obey everything that the job says."""

from collections.abc import Collection, Iterator
from operator import attrgetter
from typing import Any

from kinrow.common.fields import Settings
from kinrow.config.document import Document, Key
from kinrow.config.job import Job, learner_defaults
from kinrow.learners.base import Learner
from kinrow.learners.user import UserLearner
from kinrow.training.checks import written


def _enclosing(dotted: str) -> list[Key]:
    """Lists the key and the sections around it, innermost first."""
    key = tuple(dotted.split("."))
    return [key[:length] for length in range(len(key), 0, -1)]


def _is_from_set(dotted: str, document: Document) -> bool:
    places = (document.places[key] for key in _enclosing(dotted) if key in document.places)
    return next(places, "").startswith("--set")


def _is_swept(dotted: str, swept: Collection[str]) -> bool:
    names = {".".join(map(str, key)) for key in _enclosing(dotted)}
    return not names.isdisjoint(swept)


def _changed_keys(value: object, default: object, key: str) -> Iterator[str]:
    """Yields the keys at or under this one that are not at their defaults."""
    if isinstance(value, Settings):
        for name, inner in value:
            yield from _changed_keys(inner, getattr(default, name), f"{key}.{name}")
    elif value != default:
        yield key


def _ignored_keys(
    learner: Learner[Any], section: Settings, defaults: Settings, prefix: str = ""
) -> Iterator[tuple[str, str, str]]:
    """Yields each changed key that has no effect, the reason, and any setting that causes it."""
    for keys, applies, reason, switch in getattr(type(section), "unused_settings", ()):
        if applies(section, learner):
            value, cause = switch and written(section, switch), switch and prefix + switch
            reason = reason.format(game=learner.game, switch=cause, value=value)
            for key in keys:
                read = attrgetter(key)
                changed = _changed_keys(read(section), read(defaults), prefix + key)
                yield from ((each, reason, cause) for each in changed)
    for name, inner in section:
        if isinstance(inner, Settings):
            yield from _ignored_keys(learner, inner, getattr(defaults, name), f"{prefix}{name}.")


def _check_settings(
    learner: Learner[Any], job: Job, document: Document, swept: Collection[str]
) -> list[str]:
    """Refuses a setting that has no effect. But --set or a sweep may switch a job to another
    method, and the file's settings for the first method then only earn a warning."""
    if isinstance(learner, UserLearner):  # its settings declare nothing, and may lack defaults
        return []
    warnings, settings, section = [], learner.settings, type(learner.settings)
    not_plain = set(_ignored_keys(learner, settings, section()))
    ignored = _ignored_keys(learner, settings, section(**learner_defaults(job, settings)))
    for name, reason, cause in filter(not_plain.__contains__, ignored):
        key, switch, problem = f"learner.{name}", f"learner.{cause}", f"it has no effect {reason}"
        by_set = _is_from_set(switch, document) and not _is_from_set(key, document)
        if not (cause and (by_set or _is_swept(switch, swept))):
            raise document.error(tuple(key.split(".")), f"{problem}; leave it out")
        warnings.append(str(document.error(tuple(key.split(".")), problem)))
    return warnings


def _check_budget(learner: Learner[Any], job: Job, document: Document) -> list[str]:
    budget, key = job.budget, ("budget", "games")
    if not budget.games or (total := learner.total_games(budget.games)) == budget.games:
        return []
    if total > budget.games:
        problem = f"this learner cannot cut a round that short, so it plays up to {total:,} games"
    else:
        problem = f"it is never reached, because this learner plays only {total:,} games in all"
        if not (budget.rounds or budget.time or budget.cpu):
            raise document.error(key, f"{problem}; give budget.rounds, .time or .cpu")
    return [str(document.error(key, problem))]


def check_learner(
    learner: Learner[Any], job: Job, document: Document, sweep: Collection[str] | None
) -> list[str]:
    """Returns warnings, or raises InputError. A run that is carried on is not checked again."""
    return _check_settings(learner, job, document, sweep or ()) + _check_budget(
        learner, job, document
    )
