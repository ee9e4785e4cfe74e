"""The failures that users are told about, each with its exit status."""

from collections.abc import Iterable
from difflib import get_close_matches


class KinrowError(Exception):
    """The work failed while running."""

    exit_status = 1


class InputError(KinrowError, ValueError):
    """Something that the user gave is wrong. The message names it and says what would be right."""

    exit_status = 2


class BusyError(KinrowError):
    """Another process has the run."""

    exit_status = 75


def quoted(text: object) -> str:
    """A user's text, made short and safe to print."""
    shown = str(text)
    return repr(shown if len(shown) <= 200 else shown[:200] + "...")


def unknown(what: str, name: str, choices: Iterable[str]) -> str:
    """The message for a name that is not among the choices."""
    names = list(choices)
    nearest = get_close_matches(name.lower()[:100], names, n=1)
    hint = f"did you mean '{nearest[0]}'? Choose" if nearest else "choose"
    if not names:
        return f"unknown {what} {quoted(name)}; there are none to choose from"
    return f"unknown {what} {quoted(name)}; {hint} from: {', '.join(names)}"
