"""Prints a command's results on standard output, as words or as JSON."""

from argparse import Namespace
from collections.abc import Callable, Generator, Iterable, Mapping
from pathlib import Path
from typing import Any, Self, TypeVar

from kinrow.cli.display import Display
from kinrow.cli.parser import flag_name
from kinrow.common.errors import InputError
from kinrow.common.json_text import to_json
from kinrow.common.outputs import is_standard_output
from kinrow.common.results import Result

R = TypeVar("R", bound=Result)


def _wants_standard_output(path: object) -> bool:
    return isinstance(path, str) and bool(path) and (path == "-" or is_standard_output(Path(path)))


class Output:
    """Prints results. Its `watcher` shows progress and warnings on standard error."""

    def __init__(self, arguments: Namespace) -> None:
        """Raises InputError if two of the outputs want standard output."""
        claims = [n for n in arguments.outputs if _wants_standard_output(getattr(arguments, n))]
        if len(names := [*map(flag_name, claims), *["--json"] * arguments.json]) > 1:
            raise InputError(
                f"{names[0]} and {names[1]} both want standard output; give {names[0]} a FILE"
            )
        self.watcher = Display(arguments.quiet)
        self.is_taken = bool(claims)  # by a table or by records, with which words must not mix
        self.json = arguments.json
        self._quiet = arguments.quiet

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: Any) -> None:
        self.watcher.__exit__(*exception)

    @property
    def wants_words(self) -> bool:
        return not (self.json or self.is_taken or self._quiet)

    def say(self, lines: Iterable[str], even_if_quiet: bool = False) -> None:
        """Prints words where they are wanted, in one write, which `head -1` cannot cut short."""
        if self.wants_words or (even_if_quiet and not self.json):
            self.watcher.clear()
            print("".join(f"{line}\n" for line in lines), end="", flush=True)

    def emit(self, result: Result | Mapping[str, Any], lines: Iterable[str] = ()) -> None:
        """Prints a result as its line of JSON, or else as these words."""
        if self.json:
            self.watcher.clear()
            print(
                to_json(result.json_fields() if isinstance(result, Result) else result), flush=True
            )
        if lines:
            self.say(lines)

    def emit_each(self, results: Iterable[R], describe: Callable[[R], Iterable[str]]) -> None:
        """Prints each result as it comes. If printing fails, the work still closes its files."""
        try:
            for result in results:
                self.emit(result, describe(result))
        finally:
            if isinstance(results, Generator):
                results.close()
