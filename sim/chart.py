"""A chart as plain data, so that one description gives both a live page and a figure for print."""

from dataclasses import dataclass, field
from typing import Literal

from numpy.typing import ArrayLike

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#d55e00", "#009e73", "#0072b2", "#e69f00", "#56b4e9", "#cc79a7", "#000000", "#8c8c8c")
GREY = "#666666"


@dataclass(frozen=True)
class Series:
    name: str
    """For the legend. Series with one name are shown and hidden together; one with none is left out of it."""
    x: ArrayLike
    y: ArrayLike
    """NaN breaks the line."""
    colour: str
    style: Literal["line", "dashed", "heavy", "band", "points", "shading", "text"] = "line"
    labels: list[str] | None = None
    """Written beside the points."""
    time_s: ArrayLike | None = None
    """Shown when the pointer rests on a point."""


@dataclass(frozen=True)
class Chart:
    name: str
    """For its file."""
    title: str
    x_label: str
    y_label: str
    series: list[Series]
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    is_plane: bool = False
    """Both axes have the same scale."""
    log_y: bool = False
    rows: list[str] = field(default_factory=list)
    """Names for y = 0, 1, 2 and so on, from the top down."""
    marks: dict[str, float] = field(default_factory=dict)
    """Named vertical lines."""
