"""Pictures of the waves, of a front's window, and of the plane of its components."""

import numpy as np

from ...model.wave.design import trained_planes
from ...model.wave.formats import FRACTION, WINDOW, Planes
from ..chart import COLOURS, GREY, Chart, Series
from .replaying import WaveReplay

WAVE_NAMES = ("S1, mode 1", "S1, mode 2", "S2, mode 1", "S2, mode 2")
CHART_NAMES = ("waves", "front", "plane")
PLANE_AXES = ("First component", "Second component")
_SHOWN_BEFORE, _SHOWN_AFTER = 200, 2000


def border(planes: Planes, point: int, name: str = "Border") -> Series:
    *normal, offset = planes.borders[point] / (1 << FRACTION)
    x, y = (-offset * np.array(normal) + np.outer([-0.6, 0.6], [-normal[1], normal[0]])).T
    return Series(name, x, y, GREY, "dashed")


def replay_charts(result: WaveReplay) -> list[Chart]:
    """Around the first internal front, or else the first."""
    front = min(result.fronts, key=lambda each: each.kind != "internal", default=None)
    row = (
        int(np.searchsorted(result.time_s, front.time_s))
        if front
        else int(np.abs(result.waves_pu).max(axis=1).argmax())
    )
    limit, origin_s = result.settings.wave.threshold_percent / 100, result.time_s[row]

    def waves(name: str, title: str, before: int, after: int, marks: dict[str, float]) -> Chart:
        rows = slice(max(row - before, 0), row + after)
        micros = (result.time_s[rows] - origin_s) * 1e6
        series = [
            Series(*each) for each in zip(WAVE_NAMES, [micros] * 4, result.waves_pu[rows].T, COLOURS, strict=False)
        ]
        series += [Series("Threshold", micros[[0, -1]], [level] * 2, GREY, "dashed") for level in (limit, -limit)]
        return Chart(name, title, f"Microseconds after {origin_s:.6f} s", "Per unit", series, marks=marks)

    points = []
    if front and front.place and front.point is not None:
        planes = trained_planes(result.settings)
        x, y = front.place
        normal = planes.borders[front.point, :2] / (1 << FRACTION)
        sides = np.array(front.place) - (front.margin or 0) * normal + np.outer([-0.3, 0.3], normal)
        points = [
            border(planes, front.point),
            Series("", sides[:, 0], sides[:, 1], GREY, "text", ["internal", "external"]),
            Series("This front", [x], [y], COLOURS[0], "points"),
        ]
    marks = {"window": 1 - WINDOW, "decision": 0} if points else {}
    return [
        waves("waves", "Changes in the arriving wave S1 and the leaving wave S2", _SHOWN_BEFORE, _SHOWN_AFTER, {}),
        waves("front", "The first front", WINDOW + 5, 12, dict(marks)),
        Chart("plane", "The plane of the components" + ": no front" * (not points), *PLANE_AXES, points, is_plane=True),
    ]
