"""Draws a chart with Matplotlib, for print."""

import io
import warnings

from ...model.text import printable
from ...sim.chart import GREY, Chart, Series
from ..extras import needs_extra

with needs_extra("figures"):
    import matplotlib
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

import numpy as np

_STYLE = {
    "text.parse_math": False,  # a $ in a channel's name is only a $
    "axes.formatter.use_mathtext": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "mho",
    "font.size": 9,
    "axes.grid": True,
    "grid.color": "#e4e4e4",
    "axes.axisbelow": True,
}
_LINES = {
    "line": {"linewidth": 1.1},
    "dashed": {"linewidth": 0.9, "linestyle": "--"},
    "heavy": {"linewidth": 2.2},
    "band": {"linewidth": 7, "solid_capstyle": "butt"},
    "points": {"linestyle": "none", "marker": "o", "markersize": 3.5},
    "shading": {"linestyle": "none", "marker": "o", "markersize": 1},
    "text": {"linestyle": "none"},
}


def picture(chart: Chart, kind: str) -> bytes:
    """`kind` is png or svg."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # pyright: ignore[reportArgumentType]
        # An SVG leaves its text to the viewer's fonts, and a PNG shows a box for a letter that it lacks.
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        size = (4.8, 4.6) if chart.is_plane else (7, 1.2 + 0.2 * len(chart.rows) if chart.rows else 3)
        figure = Figure(figsize=size, layout="constrained")
        _draw(figure.add_subplot(), chart)
        content = io.BytesIO()
        figure.savefig(content, format=kind, dpi=300, metadata={"Date": None} if kind == "svg" else None)
    return content.getvalue()


def _draw(axes: Axes, chart: Chart) -> None:
    legend = {}
    for series in chart.series:
        (line,) = axes.plot(np.asarray(series.x), np.asarray(series.y), color=series.colour, **_LINES[series.style])
        legend.setdefault(printable(series.name), line)
        _label(axes, series)
    legend.pop("", None)
    axes.set(title=printable(chart.title), xlabel=chart.x_label, ylabel=chart.y_label)
    if chart.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.tick_params(axis="y", which="minor", labelleft=False)
    if chart.x_range:
        axes.set_xlim(chart.x_range)
    if chart.y_range:
        axes.set_ylim(chart.y_range)
    if chart.is_plane:
        axes.set_aspect("equal")
    if chart.rows:
        axes.set_yticks(range(len(chart.rows)), [printable(name)[:40] for name in chart.rows])
        axes.set_ylim(len(chart.rows) - 0.5, -0.5)
    for index, (name, x) in enumerate(chart.marks.items()):
        axes.axvline(x, color=GREY, linewidth=0.8, linestyle=":")
        place = {"xycoords": ("data", "axes fraction"), "ha": "left" if index else "right", "va": "top"}
        axes.annotate(f" {name} ", (x, 1), **place)
    if legend:
        axes.legend(legend.values(), legend.keys(), loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def _label(axes: Axes, series: Series) -> None:
    side = -1 if series.style == "text" else 1
    for text, x, y in zip(series.labels or [], np.asarray(series.x), np.asarray(series.y), strict=False):
        if text and np.isfinite(x + y):
            place = {"xytext": (3 * side, 3), "textcoords": "offset points", "ha": "left" if side > 0 else "right"}
            axes.annotate(printable(text), (x, y), color=series.colour, **place)
