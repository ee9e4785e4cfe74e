"""Line charts, as SVG."""

import io
import logging
import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

_MAX_POINTS = 400  # of a line; a longer one is subsampled
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "kinrow",
    "text.parse_math": False,  # a dollar in a name is just that
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
}


class Line(NamedTuple):
    name: str
    points: Sequence[Sequence[float]]  # x and y, and perhaps the ends of an interval


class Chart(NamedTuple):
    title: str
    x_label: str
    lines: list[Line]
    scale: str = "linear"  # or log, or percent

    def svg(self) -> str:
        logging.getLogger("matplotlib").setLevel(logging.ERROR)  # cron would mail its remarks
        import matplotlib
        from matplotlib import ticker
        from matplotlib.figure import Figure

        with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):  # type: ignore[arg-type]
            figure = Figure(figsize=(4.6, 2.8))
            axes, handles = figure.add_axes((0.13, 0.16, 0.84, 0.8)), []
            for _, points in self.lines:
                stride = math.ceil(len(points) / _MAX_POINTS)
                x, y, *band = zip(*points[::-stride], strict=True)
                handles += axes.plot(x, y, marker="o" if len(x) < 30 else "", markersize=3)
                if band and len(x) == 1:
                    axes.vlines(x, *band, color=handles[-1].get_color())
                elif band:
                    low, high = band
                    axes.fill_between(x, low, high, color=handles[-1].get_color(), alpha=0.2, lw=0)
            axes.set_xlabel(self.x_label)
            axes.xaxis.set_major_formatter(ticker.EngFormatter(sep=""))
            axes.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, min_n_ticks=1))
            if self.scale == "log":
                axes.set_yscale("log")
                axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
                axes.minorticks_off()
            elif self.scale == "percent":
                axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
            drawn = io.StringIO()
            figure.savefig(
                drawn, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
            )
        return drawn.getvalue()[drawn.getvalue().index("<svg") :]

    def legend(self) -> list[tuple[str, str]]:
        """Names and colours. The page writes them, so that long names wrap."""
        from matplotlib.colors import to_hex

        return [(line.name, to_hex(f"C{n}")) for n, line in enumerate(self.lines)]
