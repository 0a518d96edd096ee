"""The ancillary elements' part of a replay's result, in words and in JSON."""

from typing import Any

import numpy as np

from ..model.formats import CHANNELS, Flags
from ..sim.replaying import Replay

_HEADINGS = ("Channel", "True RMS", "Fundamental", "From VA", "2nd", "5th")


def facts(result: Replay) -> list[tuple[str, str]]:
    ancillary, rows = result.trace.ancillary, []
    if ancillary is None:
        return rows
    for stage, times in zip(ancillary.stages, stages(result), strict=True):
        verb = ("picks up", "pick up") if stage.number else ("raises its alarm", "raise its alarm")
        text = f"does not {verb[1]}" if times["pickup_s"] is None else f"{verb[0]} at {times['pickup_s']:.4f} s"
        text += "" if times["trip_s"] is None else f", trips at {times['trip_s']:.4f} s"
        rows.append((stage.label, f"{text} ({stage.summary})"))
    if result.settings.ct_restoration.enabled:
        times = {name: _first_s(result, ancillary.flags[f"{name.lower()}_ct_saturated"]) for name in CHANNELS[3:]}
        found = [f"{name} from {time_s:.4f} s" for name, time_s in times.items() if time_s is not None]
        rows.append(("CT saturation", ", ".join(found) or "none found"))
    return [*rows, ("Frequency", _frequency(ancillary.readings["frequency_hz"], ancillary.readings["rate_hz_s"]))]


def _frequency(hz: np.ndarray, rate: np.ndarray) -> str:
    if np.isnan(hz).all():
        return "invalid throughout: it needs six cycles of steady voltage"
    low, high = (f"{each:.3f}" for each in (np.nanmin(hz), np.nanmax(hz)))
    text = f"{low} Hz" if low == high else f"{low} to {high} Hz"
    text += "" if np.isnan(rate).all() else f", changing by up to {np.nanmax(np.abs(rate)):.2f} Hz/s"
    return text + f"; valid for {np.isfinite(hz).mean():.0%} of the record"


def stages(result: Replay) -> list[dict[str, Any]]:
    ancillary = result.trace.ancillary
    return [
        {"element": stage.element, "stage": stage.number}
        | {f"{state}_s": _first_s(result, ancillary.flags[f"{stage.key}_{state}"]) for state in ("pickup", "trip")}
        for stage in (ancillary.stages if ancillary else [])
        if ancillary
    ]


def measurements(result: Replay, at_s: float) -> dict[str, float | None]:
    """The readings of the relay's latest sample at this time."""
    row = max(int(np.searchsorted(result.trace.time_s, at_s + 1e-9)) - 1, 0)
    readings = result.trace.ancillary.readings if result.trace.ancillary else {}
    values = {"time_s": result.trace.time_s[row]} | {key: values[row] for key, values in readings.items()}
    return {key: float(value) if np.isfinite(value) else None for key, value in values.items()}


def measurement_table(result: Replay, at_s: float) -> list[tuple[str, ...]]:
    """Headings, and a row for each channel. It is empty unless the settings ask for measurements."""
    if not result.settings.measurements.enabled:
        return []
    read, rows = measurements(result, at_s), []
    for channel in CHANNELS:
        name, (unit, shown, size) = channel.lower(), ("v", "kV", 1000) if channel[0] == "V" else ("a", "A", 1)
        rms, first, *harmonics = (
            read[f"{name}_{each}_{unit}"] for each in ("true_rms", "fundamental", "second", "fifth")
        )
        angle = read[f"{name}_from_va_deg"]
        sizes = ["" if each is None else f"{each / size:,.{2 if unit == 'v' else 1}f} {shown}" for each in (rms, first)]
        shares = [
            f"{each / first:.1%}" if first and each is not None and angle is not None else "" for each in harmonics
        ]
        rows.append((channel, *sizes, "" if angle is None else f"{angle:z.1f}°", *shares))
    return [(f"At {read['time_s']:.4f} s", *_HEADINGS[1:]), *rows]


def _first_s(result: Replay, flags: Flags) -> float | None:
    return float(result.trace.time_s[flags.argmax()]) if flags.any() else None
