"""Finds and calls users' own Python. Only a command line, a job or a caller names any."""

import hashlib
import os
import re
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any, TypeVar

from kinrow.common.errors import InputError, KinrowError, quoted

T = TypeVar("T")

PREFIX = "python:"
FAILURES = (Exception, SystemExit)  # or sys.exit(0) would pass for a command's success
_prints_diverted = ContextVar("prints_diverted", default=False)
LEARNER_GROUP, GAME_GROUP = "kinrow.learners", "kinrow.games"  # of entry points

_folders: list[str] = []
_appended: set[str] = set()  # the folders that kinrow itself has added to sys.path
_named: set[str] = set()
_job_folders: dict[Path, list[str]] = {}  # the latest job's, by the current folder at that time


def module_folders() -> list[str]:
    """Returns the folders where this process has looked for users' modules, for its workers."""
    return _folders


def add_module_folders(folders: Iterable[str]) -> None:
    for folder in folders:
        if folder not in sys.path:
            sys.path.append(folder)  # last, so that no file there can stand in for a library
            _appended.add(folder)
        if folder not in _folders:
            _folders.append(folder)


def use_job_folders(folders: list[str]) -> None:
    """Says where the modules of the job that is now being read may lie."""
    _job_folders[Path.cwd()] = folders
    add_module_folders(folders)


def forget_module_folders() -> None:
    """Undoes `add_module_folders`, for a worker that turns to another job."""
    sys.path[:] = [folder for folder in sys.path if folder not in _appended]
    _appended.clear()
    _folders.clear()


def named_packages() -> set[str]:
    """Returns the top-level module or package of each name that this process has loaded."""
    return _named


def module_digest(name: str) -> str | None:
    """Hashes the file of an imported module, and not what that file imports."""
    if file := getattr(sys.modules.get(name), "__file__", None):
        with suppress(OSError):
            return hashlib.sha256(Path(file).read_bytes()).hexdigest()
    return None


def names_code(text: str) -> bool:
    """Tells whether a player's name, or a job's text, names a user's module or C file."""
    return bool(re.search(rf"{PREFIX}|[:,]\s*learner\s*=|\.c\b", text, re.IGNORECASE))


@contextmanager
def diverted_prints() -> Iterator[None]:
    """Sends what users' code prints to standard error, here and in workers forked meanwhile. A
    command's standard output is for its results, which may be JSON, CSV or records."""
    token = _prints_diverted.set(True)
    try:
        yield
    finally:
        _prints_diverted.reset(token)


def call_diverted(function: Callable[..., T], *arguments: Any) -> T:
    """Calls a user's code, with its prints diverted if a command has asked for that."""
    if not _prints_diverted.get():
        return function(*arguments)
    stdout, sys.stdout = sys.stdout, sys.stderr  # redirect_stdout would cost more than a move
    try:
        return function(*arguments)
    finally:
        sys.stdout = stdout


def failure_text(what: str, error: BaseException) -> str:
    """Describes a failure with its traceback, since only text comes back from a worker."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__name__", "").startswith(
        ("kinrow.", "importlib")
    ):
        frames = frames.tb_next
    lines = traceback.format_exception(type(error), error, frames)
    return f"{what} failed:\n{''.join(lines).rstrip()}"


def call_user(
    what: str, function: Callable[..., T], *arguments: Any, may_refuse: bool = False
) -> T:
    """Calls a user's code, and turns a failure into a KinrowError with its traceback. With
    `may_refuse`, an InputError is the code's answer to bad input, and passes through."""
    try:
        return call_diverted(function, *arguments)
    except FAILURES as error:
        if may_refuse and isinstance(error, InputError):
            raise
        raise KinrowError(failure_text(what, error)) from error


def _check_origin(package: str) -> None:
    """Refuses a module that an earlier job's folder gave in place of this job's own."""
    imported = getattr(sys.modules.get(package), "__spec__", None)
    own = PathFinder.find_spec(package, [*_job_folders.get(Path.cwd(), []), str(Path.cwd())])
    if not (imported and imported.has_location and own and own.origin):
        return
    theirs = Path(imported.origin)
    folder = theirs.parents[1 if imported.submodule_search_locations else 0]
    if folder in map(Path, _appended) and theirs.resolve() != Path(own.origin).resolve():
        raise InputError(
            f"this process already has a module {package}, from {theirs}, so it cannot import "
            f"{own.origin}; rename one, or use a new process"
        )


def find_users_file(name: str) -> Path:
    """Looks for a file beside the job that is being read, and in the current folder."""
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (never raises)
    places = [*(Path(folder, path) for folder in _job_folders.get(Path.cwd(), [])), path]
    found = [each for each in places if os.path.isfile(each)]  # noqa: PTH113
    if not found:
        raise InputError(f"there is no file {quoted(name)}")
    if not found[0].samefile(found[-1]):
        raise InputError(f"{quoted(name)} could be {found[0]} or ./{found[-1]}; give its full path")
    return found[-1]


def load_named(name: str) -> Any:
    """Imports MODULE.NAME. The module is installed, on PYTHONPATH or in the current folder."""
    if not re.fullmatch(r"[^\W\d]\w*(\.[^\W\d]\w*)+", name):
        raise InputError(f"{quoted(name)} is not MODULE.NAME, as in {PREFIX}my_ideas.MyClass")
    module_name, _, attribute = name.rpartition(".")
    add_module_folders([str(Path.cwd())])
    try:
        module = call_diverted(import_module, module_name)
    except FAILURES as error:
        if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
            raise InputError(
                f"there is no module {quoted(error.name)}; install it, or run from its folder"
            ) from None
        raise InputError(failure_text(f"importing {module_name}", error)) from error
    _check_origin(package := name.partition(".")[0])
    _named.add(package)
    if not hasattr(module, attribute):
        origin = getattr(module, "__file__", None) or module_name
        raise InputError(f"{origin} defines no {quoted(attribute)}")
    return getattr(module, attribute)


def registered(group: str) -> dict[str, list[str]]:
    """Returns each MODULE.NAME that installed packages register, by name. Nothing is imported.

    The current folder and the job's are left out, since what lies there may be someone else's.
    """
    return _registered(group, tuple(folder for folder in sys.path if folder not in _appended))


@lru_cache(maxsize=2)
def _registered(group: str, search_path: tuple[str, ...]) -> dict[str, list[str]]:
    from importlib import metadata  # late, since it is slow to import

    found: dict[str, set[str]] = {}
    for package in metadata.distributions(path=list(search_path)):
        for entry in package.entry_points.select(group=group):
            found.setdefault(entry.name.lower(), set()).add(f"{entry.module}.{entry.attr}")
    return {name: sorted(found[name]) for name in sorted(found)}


def registered_name(kind: str) -> str | None:
    """Returns the name that a package has registered for a job's `learner.kind`, or None."""
    learners = registered(LEARNER_GROUP)
    if kind in learners:
        return kind
    return next((n for n, named in learners.items() if named == [kind[len(PREFIX) :]]), None)


def registered_target(group: str, name: str) -> str:
    """Returns the one MODULE.NAME that a registered name stands for."""
    named, what = registered(group).get(name, []), "game" if group == GAME_GROUP else "learner"
    if not named:
        raise InputError(f"no installed package registers the {what} {quoted(name)}")
    if len(named) > 1:
        choices = " or ".join(PREFIX + each for each in named)
        raise InputError(f"several packages register the {what} {quoted(name)}; write {choices}")
    return named[0]


def load_learner(kind: str) -> Any:
    """Imports the learner that `python:MODULE.NAME` or a registered name stands for."""
    if kind.startswith(PREFIX):
        return load_named(kind.removeprefix(PREFIX))
    return load_named(registered_target(LEARNER_GROUP, kind))
