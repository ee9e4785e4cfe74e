"""Progress on standard error: a live display on a terminal, and sparse plain lines elsewhere."""

import contextlib
import sys
import time
from statistics import fmean
from typing import Any, Self

from kinrow.common.text import spoken_duration
from kinrow.report.words import own_elo, percent, work_done
from kinrow.runs.observer import Observer
from kinrow.runs.status import RunStatus

_PLAIN_SECONDS = 30.0  # between lines that bring no new score
_SCORED_SECONDS = 5.0
_REFRESH_SECONDS = 0.1


class Display(Observer):
    """Prints only problems."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        pass

    def _print(self, line: str) -> None:
        with contextlib.suppress(OSError):  # a closed terminal or a full log must not end a run
            print(line, file=sys.stderr, flush=True)

    def warn(self, message: str) -> None:
        self._print(f"kinrow: warning: {message}")

    def show(self, share: float, text: str) -> None:
        """The share of the work that is done, and a line about it. Only a terminal shows them."""


class PlainDisplay(Display):
    def __init__(self) -> None:
        self._last_line: float | None = None
        self._last_scores: object = None  # a round that is only rated leaves the old ones

    def note(self, message: str) -> None:
        self._print(message)

    def update(self, status: RunStatus, scored: bool) -> None:
        now = time.monotonic()
        if self._last_line is None:
            since = f"Carrying on after round {status.rounds}" if status.rounds else "Starting"
            self._print(f"{since} in {status.dir}")
        elif now - self._last_line >= (_SCORED_SECONDS if scored else _PLAIN_SECONDS):
            self._print(_line(status, scored and status.scores != self._last_scores))
        else:
            return
        self._last_line, self._last_scores = now, status.scores


def _line(status: RunStatus, scored: bool) -> str:
    parts = [work_done(status)]
    if rating := own_elo(status):
        parts.insert(0, f"Elo {rating}")
    if scored:
        parts += [f"{percent(got['score'])} against {name}" for name, got in status.scores.items()]
    if status.seconds_left:
        parts.append(f"about {spoken_duration(status.seconds_left)} left")
    return "; ".join(parts)


class LiveDisplay(PlainDisplay):
    """A bar of a run's budget, or of a match's games. It draws when called, with no thread."""

    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn

        super().__init__()
        self._bar: Any = Progress(
            SpinnerColumn(),
            BarColumn(bar_width=20),
            TaskProgressColumn(),
            TextColumn("{task.description}", markup=False),
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self._bar.add_task("", total=1)
        self._drawn = time.monotonic()
        self._counts_tasks = True  # until the caller gives a share of its own

    def __exit__(self, *exception: object) -> None:
        with contextlib.suppress(OSError):
            self._bar.stop()

    def _print(self, line: str) -> None:
        with contextlib.suppress(OSError):
            self._bar.console.print(
                line, markup=False, highlight=False, emoji=False, soft_wrap=True
            )

    def _redraw(self) -> None:
        if time.monotonic() - self._drawn > _REFRESH_SECONDS:
            self._drawn = time.monotonic()
            with contextlib.suppress(OSError):
                self._bar.start()
                self._bar.refresh()

    def tick(self, done: int, total: int) -> None:
        if self._counts_tasks:
            self._bar.update(self._task, completed=done / max(total, 1))
        self._redraw()

    def show(self, share: float, text: str) -> None:
        self._counts_tasks = False
        self._bar.update(self._task, completed=share, description=text)
        self._redraw()

    def update(self, status: RunStatus, scored: bool) -> None:
        if scored or self._last_line is None:
            super().update(status, scored)
        self.show(status.progress, _line(status, False))


class MemberDisplay(PlainDisplay):
    """For one of a sweep's runs that go at once. `shares` has each one's progress, by folder."""

    def __init__(self, whole: Display, folder: str, shares: dict[str, float]) -> None:
        super().__init__()
        self._whole, self._folder, self._shares = whole, folder, shares

    def _print(self, line: str) -> None:
        self._whole.note(self._named(line))

    def _named(self, line: str) -> str:
        return line if self._folder in line else f"{self._folder}: {line}"

    def warn(self, message: str) -> None:
        self._whole.warn(self._named(message))

    def update(self, status: RunStatus, scored: bool) -> None:
        super().update(status, scored)
        self._shares[self._folder] = status.progress
        self._whole.show(fmean(self._shares.values()), self._named(_line(status, False)))


def display(quiet: bool) -> Display:
    if quiet:
        return Display()
    return LiveDisplay() if sys.stderr.isatty() else PlainDisplay()
