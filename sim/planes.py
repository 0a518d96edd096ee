"""Zones drawn in the impedance plane, and a comparator in its own plane, W = E1/E2."""

from dataclasses import dataclass, field

import numpy as np

from ..model.formats import Complexes
from ..model.outline import outline
from ..model.settings import Settings
from ..model.shapes import Region, limit_deg, signals
from ..model.zones import swing_regions, zone_regions
from .chart import COLOURS, GREY, Chart, Series

_FAR_LINES = 40
_SHADING_POINTS = 41
_W_RANGE = (-2.5, 2.5)


@dataclass(frozen=True)
class Plane:
    series: list[Series]
    centre: complex
    half: float
    regions: list[Region] = field(default_factory=list)

    def chart(self, name: str, title: str, more: list[Series]) -> Chart:
        x_range, y_range = ((part - self.half, part + self.half) for part in (self.centre.real, self.centre.imag))
        labels = "R (primary ohms)", "X (primary ohms)"
        return Chart(name, title, *labels, self.series + more, x_range, y_range, is_plane=True)


def impedance_plane(settings: Settings, *, ground: bool, growth_ohm: float = 0, tilt: complex = 1) -> Plane:
    """The line and the zones at rest. An adaptive zone is drawn again as the growth and the tilt make it."""
    line, far = settings.line, _FAR_LINES * abs(settings.line.z1)
    series = [Series("Line", [0, line.r1_ohm], [0, line.x1_ohm], "#000000", "heavy")]
    regions, extent = zone_regions(settings, ground=ground), [np.array([0, line.z1])]

    def draw(name: str, points: Complexes, colour: str) -> Complexes:
        series.append(Series(name, np.real(points), np.imag(points), colour, "dashed"))
        return points[np.abs(points) < 0.9 * far]

    for number, (zone, region) in enumerate(zip(settings.zone, regions, strict=True), 1):
        if zone.loops == ("phase" if ground else "ground"):
            continue
        extent.append(near := draw("Zones", outline(region, far), GREY))
        if len(near):
            corner = near[np.argmax(np.imag(near) - np.real(near))]
            series.append(Series("Zones", [corner.real], [corner.imag], GREY, "text", [f"Z{number}"]))
        else:
            extent.append(np.array([1.5, -0.5]) * (zone.reach_ohm(line) or line.z1))
        if zone.adaptive:
            extent.append(draw("Adapted", outline(region, far, growth_ohm, tilt), COLOURS[5]))
    for box in swing_regions(settings)[:2]:
        extent.append(draw("Swing blinders", outline(box, far, growth_ohm), COLOURS[4]))
    if (load := settings.load_encroachment).enabled:
        arc = (load.load_ohm or 0) * np.exp(1j * np.radians(load.angle_deg) * np.linspace(-1, 1, 25))
        wedge = np.concatenate([arc[:1] * _FAR_LINES, arc, arc[-1:] * _FAR_LINES, [np.nan]])
        draw("Load", np.concatenate([wedge, -wedge]), COLOURS[3])
    points = np.concatenate(extent)
    (left, right), (bottom, top) = ((part.min(), part.max()) for part in (np.real(points), np.imag(points)))
    return Plane(series, complex(left + right, bottom + top) / 2, 0.7 * float(max(right - left, top - bottom)), regions)


def _grid(centre: complex, half: float) -> Complexes:
    steps = np.linspace(-half, half, _SHADING_POINTS)
    return (centre + steps[:, None] + 1j * steps).ravel()


def _shading(name: str, points: Complexes, colour: str) -> Series:
    return Series(name, np.real(points), np.imag(points), colour, "shading")


def shaded_plane(settings: Settings, *, ground: bool) -> Chart:
    """Dots mark where each zone operates, since an edge alone does not say which side that is."""
    plane, kind = impedance_plane(settings, ground=ground), "ground" if ground else "phase"
    points, shading = _grid(plane.centre, plane.half), []
    for number, (zone, region, colour) in enumerate(zip(settings.zone, plane.regions, COLOURS, strict=False), 1):
        if zone.loops in ("all", kind):
            inside = region.holds_at_rest(points)
            shading.append(_shading(f"Zone {number}", points[inside], colour))
            points = points[~inside]
    return plane.chart(f"z-{kind}", f"Z plane, {kind} loops", shading)


def comparison_plane(settings: Settings, number: int, paths: dict[str, np.ndarray], *, ground: bool) -> Chart | None:
    """None for a shape that is not a comparison of two signals. `paths` are impedances to show there."""
    zone = settings.zone[number - 1]
    if (pair := signals(zone, settings.line, ground=ground)) is None:
        return None
    points, limit = _grid(0, _W_RANGE[1]), np.radians(limit_deg(zone))
    if zone.comparator == "amplitude":
        edge, operates = np.exp(2j * np.pi * np.linspace(0, 1, 181)), np.abs(points) > 1
    else:
        edge, operates = 10 * np.array([np.exp(1j * limit), 0, np.exp(-1j * limit)]), np.abs(np.angle(points)) < limit
    series = [
        _shading("Operates", points[operates], COLOURS[4]),
        Series("Edge", np.real(edge), np.imag(edge), GREY, "dashed"),
    ]
    (k1, k2), (k3, k4) = pair
    for (name, ohm), colour in zip(paths.items(), COLOURS, strict=False):
        seen = ohm if zone.direction == "forward" else -ohm
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = (k1 * seen + k2) / (k3 * seen + k4)
        ratio[~(np.abs(ratio) < 4 * _W_RANGE[1])] = complex(np.nan, np.nan)
        series.append(Series(name, np.real(ratio), np.imag(ratio), colour))
    title = f"W plane of zone {number}: {zone.comparator} comparator"
    return Chart(f"w-zone-{number}", title, "Re E1/E2", "Im E1/E2", series, _W_RANGE, _W_RANGE, is_plane=True)
