"""Shows a run in a notebook: what `status` says of it, and its curves."""

from base64 import b64encode
from contextlib import suppress
from dataclasses import dataclass
from html import escape
from pathlib import Path

from kinrow.common.errors import KinrowError
from kinrow.comparison.groups import Group, StoredRun
from kinrow.report.curves import Curves
from kinrow.report.words import status_lines
from kinrow.store.run_folder import RunFolder
from kinrow.store.status import RunStatus


@dataclass(frozen=True)
class Run(RunStatus):
    """A run's status, as the Python API returns it."""

    @classmethod
    def of(cls, status: RunStatus) -> "Run":
        return cls(**vars(status))

    def _figures(self) -> list[bytes]:
        """Draws the Elo curve, and the scores against the hardest opponent if they make a curve."""
        run = StoredRun(RunFolder(Path(self.dir)))
        curves = Curves([(Group(0, {}, [run]), self.dir)], over_seeds=False)
        hardest = min(self.scores, key=lambda name: self.scores[name]["score"], default="")
        charts = [curves.chart("elo"), curves.chart("score", opponent=hardest)]
        drawn = (each for each in charts if any(line.points[1:] for line in each.lines))
        return [chart.figure("svg") for chart in drawn]

    def _repr_html_(self) -> str:
        words = escape("\n".join(status_lines(self))).encode(errors="replace").decode()
        figures = []
        with suppress(KinrowError, OSError):  # the folder has been moved since
            figures = self._figures()
        sources = (f"data:image/svg+xml;base64,{b64encode(each).decode()}" for each in figures)
        return f"<pre>{words}</pre>" + "".join(
            f'<img src="{each}" alt="curve">' for each in sources
        )
