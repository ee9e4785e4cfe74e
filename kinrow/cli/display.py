"""Shows progress and warnings on standard error: with a bar on a terminal, and else as lines."""

import contextlib
import sys
import time
from typing import Any

from kinrow.cli.interrupts import Interrupts
from kinrow.common.watcher import Watcher

_REFRESH_SECONDS = 0.1


def _new_bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn

    bar = Progress(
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
    bar.add_task("", total=1)
    return bar


class Display(Watcher):
    """The bar is drawn when the work calls, with no thread. A closed terminal or a full log must
    not end the work, so a failure to write is ignored."""

    def __init__(self, quiet: bool = False) -> None:
        self.has_bar = not quiet and sys.stderr.isatty()
        self._quiet = quiet
        self._bar: Any = None  # while it is on the screen
        self._drawn = time.monotonic()
        self._shown: tuple[float, str] | None = None  # until then, the bar counts tasks
        self._interrupts: Interrupts | None = None

    def __exit__(self, *exception: Any) -> None:
        self.clear()
        if self._interrupts:
            self._interrupts.__exit__(*exception)

    def clear(self) -> None:
        """Takes the bar off the screen, so that something else can be printed."""
        bar, self._bar = self._bar, None
        with contextlib.suppress(OSError):
            if bar:
                bar.stop()

    def _print(self, line: str) -> None:
        self.clear()
        with contextlib.suppress(OSError):
            print(line, file=sys.stderr, flush=True)

    def _draw(self, share: float, text: str) -> None:
        if self.has_bar and time.monotonic() - self._drawn > _REFRESH_SECONDS:
            self._bar, self._drawn = self._bar or _new_bar(), time.monotonic()
            self._bar.update(self._bar.task_ids[0], completed=share, description=text)
            with contextlib.suppress(OSError):
                self._bar.start()
                self._bar.refresh()

    def tick(self, done: int, total: int) -> None:
        self._draw(*self._shown or (done / total if total else 0, ""))

    def show(self, share: float, text: str) -> None:
        self._shown = share, text
        self._draw(share, text)

    def note(self, message: str) -> None:
        if not self._quiet:
            self._print(message)

    def warn(self, message: str) -> None:
        self._print(f"kinrow: warning: {message}")

    def interruptible(self, allowed: bool = True) -> contextlib.AbstractContextManager[None]:
        if allowed and not self._interrupts:
            self._interrupts = Interrupts().__enter__()
        return self._interrupts.allowed(allowed) if self._interrupts else contextlib.nullcontext()
