"""A replay's result in words and in JSON."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ..model.formats import LOOPS
from ..model.timers import on_delay
from ..sim.channels import Input
from ..sim.replaying import Replay
from ..sim.status import status_signals
from ..sim.trace import StageTrip, Trip, spans_s
from . import ancillary_verdict

_CAUSES = {"switch-onto-fault": " on closing onto a fault", "teleprotection": " by teleprotection"}
ENGINES = {
    "rtl": "rtl (the hardware, simulated)",
    "fixed": "fixed (the bit-true model)",
    "float": "float (the reference model)",
}


def source(trip: Trip) -> str:
    """What tripped, as in "zone 2" or "overcurrent stage 1"."""
    if isinstance(trip, StageTrip):
        return f"{trip.cause} stage {trip.stage}" if trip.stage else f"the {trip.cause} detector"
    return f"zone {trip.zone}"


def headline(result: Replay) -> str:
    if result.trip is None:
        return "No trip"
    text = f"Trip {'in' if result.trip.zone else 'by'} {source(result.trip)} at {result.trip.time_s:.4f} s"
    if result.trip.poles != "ABC":
        text = f"Trip of pole {result.trip.poles}{text.removeprefix('Trip')}"
    text += _CAUSES.get(result.trip.cause, "")
    if (operate_s := operate_time_s(result)) is not None:
        cycles = operate_s * result.settings.system.frequency_hz
        text += f", {operate_s * 1000:.1f} ms ({cycles:.2f} cycles) after the fault began"
    return text


def operate_time_s(result: Replay) -> float | None:
    trip, began_s = result.trip, result.fault and result.fault.inception_s
    if trip and began_s is not None and (trip.zone or (trip.cause != "frequency" and began_s <= trip.time_s)):
        return trip.time_s - began_s
    return None


def facts(result: Replay) -> list[tuple[str, str]]:
    rows, fault = [], result.fault
    if fault is None:
        rows.append(("Fault", "none found"))
    else:
        began = "before the waveform began" if fault.inception_s is None else f"at {fault.inception_s:.4f} s"
        spreads = f"; it then spreads to {fault.evolves_to}" if fault.evolves_to else ""
        rows += [("Fault", f"{fault.type} {began}, {fault.current_a:,.0f} A{spreads}"), ("Distance", distance(result))]
        impedance = result.trace.impedance[
            np.searchsorted(result.trace.time_s, fault.measured_s), LOOPS.index(fault.loop)
        ]
        if np.isfinite(impedance):
            rows.append(
                ("Impedance", f"{complex_text(impedance)} ohm in the {fault.loop} loop at {fault.measured_s:.4f} s")
            )
    for zone in zones(result):
        picks_up = "does not pick up" if zone["pickup_s"] is None else f"picks up at {zone['pickup_s']:.4f} s"
        trips = "" if zone["trip_s"] is None else f", trips at {zone['trip_s']:.4f} s"
        fast_s = result.trace.time_s[result.trace.status.fast_trip][:1].tolist()
        if zone["zone"] == 1 and fast_s == [zone["trip_s"]]:
            picks_up, trips = f"trips at {fast_s[0]:.4f} s by the fast zone; the phasor element {picks_up}", ""
        rows.append((f"Zone {zone['zone']}", picks_up + trips))
    rows += ancillary_verdict.facts(result)
    for signal in status_signals(result.trace, result.settings):
        # A brief block is only the filters on their way from one state to the next.
        lasting = on_delay(signal.flags, result.settings.sampling.samples_per_cycle // 2)
        is_routine = signal.key in ("loaded", "transfer") and result.trip is not None
        if signal.kind == "Block" and lasting.any() and not is_routine:
            spans = [
                span
                for span in spans_s(result.trace.time_s, signal.flags)
                if span[1] >= result.trace.time_s[lasting][0]
            ]
            rows.append(
                (
                    "Held back",
                    f"{signal.label}, {spans[0][0]:.4f} to {spans[0][1]:.4f} s" + ", and again" * bool(spans[1:]),
                )
            )
    if later := result.trace.trips()[1:]:
        listed = ", ".join(f"{source(each)} at {each.time_s:.4f} s" for each in later[:5])
        rows.append(("Trips again", listed + f", and {len(later) - 5} more times" * (len(later) > 5)))
    return [*rows, ("Channels", channel_text(result.inputs)), ("Engine", ENGINES[result.engine])]


def distance(result: Replay) -> str:
    fault = result.fault
    if fault is None or fault.distance_km is None:
        return "behind the relay" if fault and fault.direction == "reverse" else "not measured"
    percent = 100 * fault.distance_km / result.settings.line.length_km
    if percent > 100:
        return f"appears beyond the far end, at {fault.distance_km:.1f} km ({percent:.0f}% of the line)"
    return f"{fault.distance_km:.1f} km ({percent:.1f}% of the line)"


def complex_text(value: complex) -> str:
    """Five figures in the larger part, and as many decimals in the other."""
    decimals = max(4 - int(np.floor(np.log10(max(abs(value.real), abs(value.imag)) or 1))), 0)
    return (
        f"{value.real:z.{decimals}f} {'-' if round(value.imag, decimals) < 0 else '+'} j{abs(value.imag):.{decimals}f}"
    )


def channel_text(inputs: list[Input]) -> str:
    return ", ".join(f"{each.key} = {each.number} ({each.channel.name})" for each in inputs)


def zones(result: Replay) -> list[dict[str, Any]]:
    def first_s(flags: np.ndarray) -> float | None:
        return float(result.trace.time_s[flags.argmax()]) if flags.any() else None

    columns = zip(result.trace.pickup.T, result.trace.trip.T, strict=True)
    return [
        {"zone": number, "pickup_s": first_s(pickup), "trip_s": first_s(trip)}
        for number, (pickup, trip) in enumerate(columns, 1)
    ]


def default_time_s(result: Replay) -> float:
    """When phasors and measurements are shown."""
    if isinstance(result.trip, StageTrip) and not result.fault:
        return result.trip.time_s
    return result.fault.measured_s if result.fault else float(result.trace.time_s[-1])


def as_json(result: Replay, at_s: float | None = None) -> dict[str, Any]:
    measured = ancillary_verdict.measurements(result, default_time_s(result) if at_s is None else at_s)
    ancillary = {"stages": ancillary_verdict.stages(result), "measurements": measured}
    return {
        "record": result.record.source,
        "engine": result.engine,
        "trip": result.trip and asdict(result.trip),
        "fault": result.fault and asdict(result.fault),
        "trips": list(map(asdict, result.trace.trips())),
        "zones": zones(result),
        **(ancillary if result.trace.ancillary else {}),
        "signals": {
            each.key: spans_s(result.trace.time_s, each.flags) for each in status_signals(result.trace, result.settings)
        },
        "channels": {each.key: each.number for each in result.inputs},
        "warnings": result.warnings,
    }
