"""Defines the failures that users are told about, each with its exit status."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class KinrowError(Exception):
    """The work failed while running."""

    exit_status = 1


class InputError(KinrowError, ValueError):
    """Something that the user gave is wrong. The message names it and says what would be right."""

    exit_status = 2


class SettingError(InputError):
    """A job's key, a command's flag or a function's argument is wrong. `key` names it."""

    def __init__(self, key: str, problem: object) -> None:
        super().__init__(key, str(problem))
        self.key = key
        self.problem = str(problem)

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}"


class RulesError(KinrowError):
    """A user's game has raised an exception, or has broken what every game must keep to."""


class BusyError(KinrowError):
    """Another process has the run."""

    exit_status = 75


@contextmanager
def blaming(key: str) -> Iterator[None]:
    """Turns any bad input found inside into an error of this key. Nested keys are dotted."""
    try:
        yield
    except SettingError as error:
        raise SettingError(f"{key}.{error.key}", error.problem) from None
    except InputError as error:
        raise SettingError(key, error) from None


def quoted(text: object) -> str:
    """Quotes a user's text, shortened and safe to print."""
    shown = str(text)
    return repr(shown if len(shown) <= 200 else shown[:200] + "...")


def unknown(what: str, name: str, choices: Iterable[str]) -> str:
    """Returns the message for a name that is not among the choices."""
    names = list(choices)
    nearest = get_close_matches(name.lower()[:100], names, n=1)
    hint = f"did you mean '{nearest[0]}'? Choose" if nearest else "choose"
    if not names:
        return f"unknown {what} {quoted(name)}; there are none to choose from"
    return f"unknown {what} {quoted(name)}; {hint} from: {', '.join(names)}"
