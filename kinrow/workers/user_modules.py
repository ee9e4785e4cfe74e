"""Makes a Dask worker run each job's own Python, though it outlives jobs and serves several.

A worker imports users' modules anew whenever the job changes, and refuses a task if any of them
differs from the file that the run itself imported.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import invalidate_caches, metadata
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import NamedTuple

from kinrow.common.errors import InputError
from kinrow.common.user_code import (
    add_module_folders,
    forget_module_folders,
    module_digest,
    module_folders,
    named_packages,
)

_first_seen: dict[str, tuple[ModuleSpec, str | None]] = {}  # a new import has a new spec
_lock = threading.Lock()  # the modules are the whole process's
_current: "JobCode | None" = None  # on a worker, the job whose modules are imported
_switches = 0


class JobCode(NamedTuple):
    job: str  # a name that no other start of any job has
    folders: list[str]
    packages: set[str]  # those that the job names
    digests: dict[str, str]  # by the module's name


@cache
def _libraries() -> set[str]:
    return {"kinrow", "__main__", *sys.stdlib_module_names, *metadata.packages_distributions()}


def _spec(name: str) -> ModuleSpec | None:
    spec = getattr(sys.modules.get(name), "__dict__", {}).get("__spec__")
    return spec if isinstance(spec, ModuleSpec) else None


def _folders_of(package: str) -> set[Path]:
    """Returns where a top-level module or package was found. A namespace may be in several."""
    if not (spec := _spec(package)):
        return set()
    return {Path(path).parent for path in spec.submodule_search_locations or [spec.origin or ""]}


def _users_modules(folders: list[str], named: set[str]) -> dict[str, ModuleSpec]:
    """Returns the imported modules of the named packages, and all others that lie beside those or
    in these folders, except for installed libraries."""
    roots = set(map(Path, folders)).union(*map(_folders_of, named))
    names = list(sys.modules)
    others = {name for name in names if "." not in name} - _libraries()
    packages = (named | {name for name in others if _folders_of(name) & roots}) - {"kinrow"}
    return {n: spec for n in names if n.partition(".")[0] in packages and (spec := _spec(n))}


def _digests(modules: dict[str, ModuleSpec]) -> dict[str, str]:
    """Hashes each module once, since a later edit of its file does not change what it runs."""
    for name, spec in modules.items():
        if name not in _first_seen or _first_seen[name][0] is not spec:
            _first_seen[name] = spec, module_digest(name)
    return {name: digest for name in modules if (digest := _first_seen[name][1])}


def job_code(job: str) -> JobCode | None:
    """Describes the users' modules that this process has imported, if it has named any."""
    if not module_folders():
        return None
    folders, named = list(module_folders()), set(named_packages())
    return JobCode(job, folders, named, _digests(_users_modules(folders, named)))


def _switch_to(code: JobCode) -> None:
    global _current, _switches
    for each in filter(None, (_current, code)):
        for name, spec in _users_modules(each.folders, each.packages).items():
            # A compiled extension cannot be unloaded.
            if spec.origin is None or spec.origin.endswith(".py"):
                del sys.modules[name]
    forget_module_folders()
    invalidate_caches()
    _current, _switches = code, _switches + 1


@contextmanager
def running(code: JobCode, worker: str) -> Iterator[int]:
    """Lets a task import its job's modules, and raises InputError if it got any others. Yields a
    number that changes whenever the modules, and so the classes in them, are replaced."""
    with _lock:
        if _current is None or _current.job != code.job:
            _switch_to(code)
        add_module_folders(code.folders)
        try:
            yield _switches
        finally:  # other code is the likely cause of a failure too
            imported = {name: spec for name in code.digests if (spec := _spec(name))}
            for name, digest in _digests(imported).items():
                if digest != code.digests[name]:
                    raise InputError(
                        f"Dask worker {worker} has another module {name} than this run imported: "
                        f"{imported[name].origin}. Give both the same file, and start the run again"
                    )
