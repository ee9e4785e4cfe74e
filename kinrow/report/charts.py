"""Draws line charts, as SVG for a page or as a figure for a paper."""

import io
import logging
import math
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from kinrow.common.errors import SettingError

FIGURE_FORMATS = ("pdf", "svg", "png")
_TEXT_INCHES = 4.75  # just under the width of the text in a LaTeX article
_LETTERS_AN_INCH = 14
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


def _wrapped(text: str, letters: int) -> str:
    """Wraps a label. Options that are too long for a line break after their commas and colons."""
    if max(map(len, text.split(" "))) > letters:
        text = re.sub(r"(?<=[,:])(?=\S)", " ", text)
    return textwrap.fill(text, letters)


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

    def _draw(self, axes: Any, ticks: int = 6) -> list[Any]:
        """Draws the chart, and returns the lines that belong in its legend."""
        from matplotlib import ticker

        drawn = [(styled[0], _draw_line(axes, *styled)) for styled in self._styled()]
        axes.set_xlabel(self.x_label)
        axes.xaxis.set_major_formatter(ticker.EngFormatter(sep=""))
        if max(point[0] for line in self.lines for point in line.points) < 1000:
            axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        is_whole = all(point[0] % 1 == 0 for line in self.lines for point in line.points)
        axes.xaxis.set_major_locator(
            ticker.MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=is_whole, min_n_ticks=1)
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

    def figure(self, form: str, size: tuple[float, float] | None = None) -> bytes:
        """Returns a file of the chart, with the legend below and no caption. `size` is in inches.
        By default it is as wide as the text of a page, and as high as its legend needs."""
        width = size[0] if size else _TEXT_INCHES
        letters = int(width * _LETTERS_AN_INCH)
        names = [_wrapped(name, letters - 6) for name, *_ in self.legend()]
        columns = max(1, min(len(names), letters // (max(map(len, names)) + 8)))
        legend_height = 0.18 * math.ceil(sum(name.count("\n") + 1 for name in names) / columns)
        height = size[1] if size else 2.9 + legend_height
        if (axes_height := height - legend_height - 0.6) < 0.5:
            raise SettingError(
                "size",
                f"the legend leaves no room for the curves; make the figure at least "
                f"{legend_height + 1.2:.1f} inches high, or give shorter names with --label",
            )
        with _figure(figsize=(width, height), layout="constrained") as figure:
            axes = figure.add_subplot()
            handles = self._draw(axes, ticks=min(int(1.5 * width), 6))
            axes.set_ylabel(_wrapped(self.title, int(axes_height * _LETTERS_AN_INCH) + 2))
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
