"""Draws line charts, as SVG for a page or as a figure for a paper."""

import io
import logging
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

FIGURE_FORMATS = ("pdf", "svg", "png")
_MAX_POINTS = 400  # a line with more points is subsampled
_COLOURS = ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd"]
_COLOURS += ["#8c564b", "#e377c2", "#7f7f7f", "#bcbd22", "#17becf"]
_DASHES = ("solid", "dashed", "dotted")  # once the colours run out; CSS has the same names
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "kinrow",
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "text.parse_math": False,  # a dollar in a name is just that
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
}
_NO_DATES = {"svg": ("Date", "Creator", "Format", "Type"), "pdf": ("CreationDate",), "png": ()}


class Line(NamedTuple):
    name: str
    points: Sequence[Sequence[float]]  # x and y, and perhaps the ends of an interval
    style: int | None = None  # picks the colour and dashes; by default, its place in the chart
    faint: bool = False  # thin, and not in the legend


@contextmanager
def _figure(**options: Any) -> Iterator[Any]:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # cron would mail its remarks
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):  # type: ignore[arg-type]
        yield Figure(**options)


def _saved(figure: Any, form: str) -> bytes:
    drawn = io.BytesIO()
    figure.savefig(drawn, format=form, dpi=200, metadata=dict.fromkeys(_NO_DATES[form]))
    return drawn.getvalue()


def _draw_line(axes: Any, line: Line, colour: str, dashes: str) -> Any:
    stride = math.ceil(len(line.points) / _MAX_POINTS)
    x, y, *band = zip(*line.points[::-stride], strict=True)
    if line.faint:
        return axes.plot(x, y, color=colour, lw=0.6, alpha=0.5, marker="." * (len(x) == 1))[0]
    if band and len(x) == 1:
        axes.vlines(x, *band, color=colour)
    elif band:
        axes.fill_between(x, *band, color=colour, alpha=0.15, lw=0)
    marker = "o" if len(x) < 30 else ""
    return axes.plot(x, y, color=colour, linestyle=dashes, marker=marker, markersize=3)[0]


class Chart(NamedTuple):
    title: str
    x_label: str
    lines: list[Line]
    scale: str = "linear"  # or log, or percent
    note: str = ""  # one sentence on what the chart shows
    key: str = ""  # explains the bands and the thin lines

    def _styled(self) -> Iterator[tuple[Line, str, str]]:
        for place, line in enumerate(self.lines):
            turn, colour = divmod(place if line.style is None else line.style, len(_COLOURS))
            yield line, _COLOURS[colour], _DASHES[turn % len(_DASHES)]

    def _draw(self, axes: Any) -> list[Any]:
        """Draws the chart, and returns the lines that belong in its legend."""
        from matplotlib import ticker

        drawn = [(styled[0], _draw_line(axes, *styled)) for styled in self._styled()]
        axes.set_xlabel(self.x_label)
        axes.xaxis.set_major_formatter(ticker.EngFormatter(sep=""))
        if max(point[0] for line in self.lines for point in line.points) < 1000:
            axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        is_whole = all(point[0] % 1 == 0 for line in self.lines for point in line.points)
        axes.xaxis.set_major_locator(
            ticker.MaxNLocator(6, steps=[1, 2, 5, 10], integer=is_whole, min_n_ticks=1)
        )
        if self.scale == "log":
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
            axes.minorticks_off()
        elif self.scale == "percent":
            axes.yaxis.set_major_formatter(lambda share, _: f"{round(100 * share, 3):g}%")
        return [handle for line, handle in drawn if not line.faint]

    def svg(self) -> str:
        with _figure(figsize=(4.6, 2.8)) as figure:
            self._draw(figure.add_axes((0.14, 0.16, 0.83, 0.8)))
            drawn = _saved(figure, "svg").decode(errors="replace")
        return drawn[drawn.index("<svg") :]

    def legend(self) -> list[tuple[str, str, str]]:
        """Returns each line's name, colour and dashes. A page writes them, so long names wrap."""
        return [(ln.name, colour, dashes) for ln, colour, dashes in self._styled() if not ln.faint]

    def figure(self, form: str) -> bytes:
        """Returns a file of the chart, as wide as the text of a page, with the legend below."""
        names = [textwrap.fill(name, 80) for name, *_ in self.legend()]
        columns = max(1, min(len(names), 80 // (max(map(len, names)) + 8)))
        rows = math.ceil(sum(name.count("\n") + 1 for name in names) / columns)
        with _figure(figsize=(6, 3.4 + 0.19 * rows), layout="constrained") as figure:
            axes = figure.add_subplot()
            handles = self._draw(axes)
            axes.set_ylabel(textwrap.fill(self.title, 45))
            axes.set_title(textwrap.fill(self.key, 100), fontsize=7, color="#555", loc="left")
            legend = figure.legend(
                handles,
                ["-"] * len(names),
                loc="outside lower center",
                ncols=columns,
                frameon=False,
            )
            for label, name in zip(legend.get_texts(), names, strict=True):
                label.set_text(name)  # given as a label, a name that begins with _ would be dropped
            return _saved(figure, form)
