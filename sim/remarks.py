"""What a person should know before believing a replay's result."""

from collections.abc import Iterator

import numpy as np

from ..model.formats import LOOPS, Flags
from ..model.settings import Settings
from ..model.timers import on_delay
from .analysis import Fault
from .ancillary import Ancillary
from .trace import Trace, Trip


def remarks(
    trace: Trace, trip: Trip | None, fault: Fault | None, saturated: Flags, settings: Settings
) -> Iterator[str]:
    yield from _on_measuring(trace, saturated, settings)
    if fault:
        yield from _on_the_fault(trip, fault, settings)
    yield from _on_unselected_loops(trace, settings)
    if (blown := on_delay(trace.status.fuse_blown, settings.sampling.samples_per_cycle)).any():
        first_s = trace.time_s[blown.argmax() - settings.sampling.samples_per_cycle]
        yield (
            f"From {first_s:.4f} s a voltage is lost with no change of current, as when a fuse blows, so the zones "
            "are blocked. See [loss_of_potential]."
        )
    if trace.pickup[-1].any() and not trip:
        zones = " and ".join(str(zone + 1) for zone in np.flatnonzero(trace.pickup[-1]))
        yield f"The record ends while zone {zones} is still picked up and timing."
    if trace.ancillary:
        yield from _on_ancillaries(trace, trace.ancillary, trip, settings)


def _on_ancillaries(trace: Trace, ancillary: Ancillary, trip: Trip | None, settings: Settings) -> Iterator[str]:
    flags = ancillary.flags
    timing = [each.label.lower() for each in ancillary.stages if each.number and flags[f"{each.key}_pickup"][-1]]
    if timing and not trip:
        yield f"The record ends while {' and '.join(timing)} is still picked up and timing."
    if any(each.element == "frequency" for each in ancillary.stages) and not flags["frequency_valid"].any():
        yield (
            "The frequency is never valid, so its stages cannot trip. It needs six cycles with no jump in phase, a "
            "voltage over [frequency] min_voltage_percent, and a frequency within 20% of the rated."
        )
    off = np.nan_to_num(np.abs(ancillary.readings["frequency_hz"] / settings.system.frequency_hz - 1)).max()
    if off > 0.01 and (settings.measurements.enabled or settings.overcurrent.enabled):
        yield (
            f"The frequency is up to {off:.1%} from the rated, and the filters do not follow it. Sizes then ripple by "
            f"about {off / 2:.1%}, and the fundamental shows as about {1.3 * off:.0%} of 2nd harmonic."
        )
    if flags["saturated"].any():
        yield (
            f"The ancillary elements' arithmetic saturated from {trace.time_s[flags['saturated']][0]:.4f} s; those "
            "samples give no measurement. Raise the ranges under [sampling]."
        )


def _on_measuring(trace: Trace, saturated: Flags, settings: Settings) -> Iterator[str]:
    least_a = settings.security.min_current_percent / 100 * settings.system.current_a
    most_a = np.abs(trace.phasors[~trace.filling, 3:]).max()
    remedy = "If the record holds secondary values, give [channels] current_ratio."
    if np.isnan(trace.impedance).all() and not saturated.all():
        yield f"No measurement: the current is zero, or too small beside [system] current_a. {remedy}"
    elif most_a < least_a:
        yield f"The current is at most {most_a:.3g} A, and the relay needs {least_a:.4g} A to act. {remedy}"
    if saturated.any():
        yield (
            f"The arithmetic saturated in {saturated.sum()} samples, first at {trace.time_s[saturated][0]:.4f} s; "
            "they give no measurement. Raise the ranges under [sampling]."
        )


def _on_the_fault(trip: Trip | None, fault: Fault, settings: Settings) -> Iterator[str]:
    if fault.inception_s is None:
        yield "The fault began before the filters had filled, so its type and distance are less sure."
    if fault.direction == "forward" and fault.distance_km is None:
        yield "The fault is too brief in this record to give a distance."
    if trip and trip.zone and trip.cause in ("zone", "fast-zone"):
        zone = settings.zone[trip.zone - 1]
        percent = 100 * (fault.distance_km or 0) / settings.line.length_km
        reach_percent = 100 * (zone.reach(ground=fault.loop.endswith("G")) or np.inf)
        if (zone.is_directional and zone.direction != fault.direction) or percent > 1.05 * reach_percent + 1:
            yield (
                f"Zone {trip.zone} tripped, but the fault appears to be outside it. Either the relay overreached, or "
                "the type and distance are wrong, as they are for two faults at once."
            )


def _on_unselected_loops(trace: Trace, settings: Settings) -> Iterator[str]:
    """Phase selection assumes one fault. With two in different places, it can pass over the one on the line."""
    for number, zone in enumerate(settings.zone, 1):
        if zone.delay_ms or not zone.reach_percent or zone.loops != "all" or trace.pickup[:, number - 1].any():
            continue
        share = trace.impedance / zone.reach_ohm(settings.line)
        on_the_line = (share.real > 0.02) & (share.real < 0.9) & (np.abs(share.imag) < 0.1) & ~trace.selected
        on_the_line &= ~(trace.status.fuse_blown | trace.status.swing)[:, None]
        for loop in np.flatnonzero(on_the_line.sum(axis=0) > 2 * settings.sampling.samples_per_cycle)[:1]:
            yield (
                f"The {LOOPS[loop]} loop lies inside zone {number} from {trace.time_s[on_the_line[:, loop]][0]:.4f} "
                "s, but phase selection kept it from tripping. There may be two faults at once, one of them on the "
                "line."
            )
