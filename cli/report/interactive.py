"""Draws a chart with Plotly."""

import html
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...sim.chart import GREY, Chart, Series
from ..console import display_width

CONFIG: Any = {
    "displaylogo": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["lasso2d", "select2d", "sendChartToCloud"],
    "showSendToCloud": False,
}
_WIDTHS = {"line": 1.5, "dashed": 1.2, "heavy": 3.5, "band": 11, "points": 0, "shading": 0, "text": 0}
_ROW_NAME_WIDTH = 30


def figure(chart: Chart) -> dict[str, Any]:
    """Plain data, ready for Plotly.newPlot."""
    named: set[str] = set()
    traces = []
    for series in chart.series:
        traces.append(_trace(series) | {"showlegend": bool(series.name) and series.name not in named})
        named.add(series.name)
    return {"data": traces, "layout": _layout(chart)}


def _text(text: str) -> str:
    """Plotly reads a few HTML tags in any label."""
    return html.escape(text, quote=False)


def _numbers(values: ArrayLike) -> list[float | None]:
    return [float(f"{value:.8g}") if np.isfinite(value) else None for value in np.asarray(values, dtype=float).tolist()]


def _trace(series: Series) -> dict[str, Any]:
    trace = {
        "type": "scatter",
        "name": _text(series.name),
        "legendgroup": series.name,
        "x": _numbers(series.x),
        "y": _numbers(series.y),
        "mode": "text"
        if series.style == "text"
        else ("markers" if series.style in ("points", "shading") else "lines") + "+text" * bool(series.labels),
        "line": {
            "color": series.colour,
            "simplify": False,  # it would draw a slope where a current is flat
            "width": _WIDTHS[series.style],
            "dash": "dash" if series.style == "dashed" else "solid",
        },
        "marker": {"color": series.colour, "size": 3 if series.style == "shading" else 7},
        "hoverlabel": {"namelength": -1},
    }
    if series.labels:
        trace |= {
            "text": list(map(_text, series.labels)),
            "textposition": "top left" if series.style == "text" else "top right",
            "textfont": {"color": series.colour},
        }
    if series.time_s is not None:
        trace |= {"customdata": _numbers(series.time_s), "hovertemplate": "(%{x:.4g}, %{y:.4g}) at %{customdata:.4f} s"}
    if series.style == "band":
        trace["hovertemplate"] = "%{x:.4f} s"
    return trace


def _shortened(name: str) -> str:
    """Loses its middle, to fit a margin that the charts above share."""
    head, tail = name[: len(name) // 2], name[len(name) // 2 :]
    while display_width(head + tail) > _ROW_NAME_WIDTH:
        head, tail = (head[:-1], tail) if 2 * len(head) > len(tail) else (head, tail[1:])
    return name if head + tail == name else f"{head}…{tail}"


def _layout(chart: Chart) -> dict[str, Any]:
    axis = {"gridcolor": "#e8e8e8", "zerolinecolor": "#bbbbbb", "constrain": "domain"}
    x_axis = axis | {"title": {"text": _text(chart.x_label), "standoff": 6}, "range": chart.x_range}
    y_axis = axis | {"title": {"text": _text(chart.y_label), "standoff": 6}, "range": chart.y_range}
    height, left = 300, 200
    if chart.is_plane:
        y_axis["scaleanchor"], height, left = "x", 500, 60
    if chart.log_y:
        y_axis |= {
            "type": "log",
            "exponentformat": "power",
            "range": chart.y_range and np.log10(chart.y_range).tolist(),
        }
    if chart.rows:
        names = [_text(_shortened(name)) for name in chart.rows]
        y_axis |= {"tickvals": list(range(len(names))), "ticktext": names, "range": [len(names) - 0.5, -0.5]}
        y_axis |= {"zeroline": False, "fixedrange": True, "tickfont": {"size": 11}}
        height = 120 + 19 * len(names)
    on_x = {"xref": "x", "yref": "paper"}
    return {
        "title": {
            "text": _text(chart.title),
            "x": 0.01,
            "y": 1,
            "yanchor": "top",
            "pad": {"t": 10},
            "font": {"size": 15},
        },
        "font": {"family": "system-ui, sans-serif", "color": "#1c1c1c"},
        "height": height,
        "margin": {"l": left, "r": 20, "t": 72, "b": 48},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1 + 16 / (height - 120), "yanchor": "bottom"},
        "xaxis": {key: value for key, value in x_axis.items() if value is not None},
        "yaxis": {key: value for key, value in y_axis.items() if value is not None},
        "shapes": [
            on_x
            | {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "line": {"color": GREY, "width": 1, "dash": "dot"}}
            for x in chart.marks.values()
        ],
        "annotations": [
            on_x
            | {
                "text": _text(name),
                "x": x,
                "y": 1,
                "yanchor": "bottom",
                "xanchor": "left" if index else "right",
                "showarrow": False,
            }
            for index, (name, x) in enumerate(chart.marks.items())
        ],
    }
