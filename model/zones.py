"""Turns the zones and the power-swing blinders into the comparator's areas."""

import math

import numpy as np

from .adapter import LOAD_RANGE_BITS
from .comparator import Area, ComparatorDesign
from .errors import InputError
from .formats import LARGEST
from .outline import outline
from .settings import Settings
from .shapes import Region, blinder, bounded_by, region, side

_SWING_MARGIN = 1.1
_CORE_SHARE = 0.1
"""Of the inner blinders. A swing passes through so narrow a band quickly, and a three-phase fault stays in it."""
_FAR_LINES = 100
_FINEST_SCALE_BITS = 10


def zone_regions(settings: Settings, *, ground: bool) -> list[Region]:
    """In primary ohms."""
    own = []
    for number, zone in enumerate(settings.zone, 1):
        try:
            own.append(region(zone, settings.line, settings.adaptive.bound_percent, ground=ground))
        except InputError as error:
            raise InputError(f"[[zone]] {number} {error}") from None
    return [
        each & own[zone.within_zone - 1] if zone.within_zone else each
        for each, zone in zip(own, settings.zone, strict=True)
    ]


def swing_zones(settings: Settings) -> list[int]:
    """The zones that a swing blocks, from 0."""
    return [number - 1 for number in settings.power_swing.zones or range(1, len(settings.zone) + 1)]


def swing_regions(settings: Settings) -> list[Region]:
    """SWING_AREAS, in primary ohms: boxes that lean with the line."""
    line, chosen, far = settings.line, settings.power_swing, _FAR_LINES * abs(settings.line.z1)
    if not chosen.enabled:
        return []
    regions = [
        zone_regions(settings, ground=ground)[zone] for ground in (True, False) for zone in swing_zones(settings)
    ]
    points = np.concatenate([outline(each, far) for each in regions])
    points = points[np.isfinite(points)]
    if not len(points) or np.abs(points).max() > far / 2:
        raise InputError("[power_swing] cannot surround a zone that has no end; list the others in its zones")
    widest = np.abs(points.real - points.imag * line.r1_ohm / line.x1_ohm).max()
    if (chosen.inner_ohm or math.inf) < widest:
        raise InputError(f"[power_swing] inner_ohm should be outside the zones that it blocks: at least {widest:.4g}")
    inner = chosen.inner_ohm or _SWING_MARGIN * widest
    margin = (_SWING_MARGIN - 1) * np.ptp(points.imag)

    def box(half_width: float, beyond: float) -> Region:
        top, bottom = points.imag.max() + margin + beyond, points.imag.min() - margin - beyond
        right = blinder(half_width, line, grows="adaptive" in settings.elements)
        return bounded_by(right, blinder(-half_width, line), side(1j * top, 1j), side(1j * bottom, -1j))

    outer = inner * chosen.outer_percent / 100
    core = bounded_by(*(blinder(way * _CORE_SHARE * inner, line) for way in (-1, 1)))
    return [box(outer, outer - inner), box(inner, 0), core]


def right_sides_ohm(settings: Settings) -> list[float]:
    """Of the zones that adapt."""
    return [zone.resistance(ground=ground) for zone in settings.zone if zone.adaptive for ground in (True, False)]


def design_comparator(settings: Settings, ohms_per_count: float) -> ComparatorDesign:
    def counted(each: Region) -> Region:
        return each.times(1 / ohms_per_count)

    line_counts = abs(settings.line.z1) / ohms_per_count
    kinds = zip(settings.zone, *(zone_regions(settings, ground=ground) for ground in (True, False)), strict=True)
    zones = [
        Area(
            f"[[zone]] {number}",
            (counted(ground), counted(phase)),
            line_counts * (zone.reach(ground=False) or 1),
            (zone.loops != "phase", zone.loops != "ground"),
        )
        for number, (zone, ground, phase) in enumerate(kinds, 1)
    ]
    swing = [Area("[power_swing]", (counted(each), counted(each)), line_counts) for each in swing_regions(settings)]
    growing = [
        abs(comparator.terms[0].ki)
        for area in zones + swing
        for each in area.regions
        for clause in each.clauses
        for comparator in clause
        if comparator.grows
    ]
    if not growing:
        return ComparatorDesign(zones, swing)
    bits = math.floor(math.log2(LARGEST / (2 * max(growing))))
    if bits < LOAD_RANGE_BITS:
        raise InputError("an adaptive zone's right side is too large for its register; check [system] current_a")
    return ComparatorDesign(zones, swing, 2 ** min(bits, _FINEST_SCALE_BITS))
