"""The charts that show a replay."""

import re
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...model.formats import CHANNELS, LOOPS
from ...model.settings import Settings
from ...sim.chart import COLOURS, Chart, Series
from ...sim.planes import comparison_plane, impedance_plane
from ...sim.records.record import DigitalChannel
from ...sim.replaying import Replay
from ...sim.status import status_signals
from ..verdict import default_time_s
from .ancillary_charts import ancillary_chart_names, ancillary_charts

CHART_NAMES = ("voltages", "currents", "timeline", "ground-loops", "phase-loops", "voltage-phasors", "current-phasors")
_MOST_POINTS = 4000
_MOST_DIGITAL_ROWS = 40
_MOST_MARKED_CYCLES = 8
_TIME = "Time from the first sample (s)"


def chart_names(settings: Settings) -> tuple[str, ...]:
    return (*CHART_NAMES, *ancillary_chart_names(settings))


def all_charts(result: Replay, at_s: float) -> list[Chart]:
    usual = [*waveforms(result), timeline(result), *impedance_planes(result), *phasor_diagrams(result, at_s)]
    return usual + ancillary_charts(result, focus_s(result), _marks(result))


def focus_s(result: Replay) -> tuple[float, float]:
    """The times around the event, or all of them if there is none."""
    time_s, cycle_s = result.trace.time_s, 1 / result.settings.system.frequency_hz
    if result.fault is None or (result.trip and result.trip.cause == "frequency"):
        return float(time_s[0]), float(time_s[-1])
    began_s = result.fault.inception_s or result.fault.measured_s - 2 * cycle_s
    last_s = max(result.fault.measured_s, result.trip.time_s if result.trip else 0)
    return max(began_s - 3 * cycle_s, float(time_s[0])), min(last_s + 6 * cycle_s, float(time_s[-1]))


def _marks(result: Replay) -> dict[str, float]:
    marks = {"fault": result.fault and result.fault.inception_s, "trip": result.trip and result.trip.time_s}
    return {name: time_s for name, time_s in marks.items() if time_s is not None}


def waveforms(result: Replay) -> list[Chart]:
    time_s, focus = result.record.time_s, focus_s(result)
    # Only what the relay was given is drawn: magnitudes beside a waveform would read as an event.
    is_used = result.relay_rows(time_s) >= 0
    edges = [0, *np.searchsorted(time_s, focus).tolist(), len(time_s)]
    charts = []
    for name, unit, inputs in (("voltages", "kV", result.inputs[:3]), ("currents", "kA", result.inputs[3:])):
        series = []
        for each, colour in zip(inputs, COLOURS, strict=False):
            values = np.where(is_used, each.channel.values * each.factor / 1000, np.nan)
            rows = np.concatenate([start + _extremes(values[start:stop]) for start, stop in pairwise(edges)])
            label = each.key.upper() + f" ({each.channel.name})" * (each.channel.name.lower() != each.key)
            series.append(Series(label, time_s[rows] + each.channel.skew_s, values[rows], colour))
        charts.append(Chart(name, name.capitalize(), _TIME, f"Primary {unit}", series, focus, marks=_marks(result)))
    return charts


def _extremes(values: NDArray) -> NDArray[np.int64]:
    """Few enough rows to draw, with every peak kept."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    size = -(-2 * len(values) // _MOST_POINTS)
    blocks = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    ends = np.sort([blocks.argmin(axis=1), blocks.argmax(axis=1)], axis=0) + size * np.arange(len(blocks))
    return np.minimum(ends.T.ravel(), len(values) - 1)


def timeline(result: Replay) -> Chart:
    """The relay's pickups and trips, above those of the record's own digital channels that change."""
    trace, record = result.trace, result.record
    rows = []
    for number, (pickup, trip) in enumerate(zip(trace.pickup.T, trace.trip.T, strict=True), 1):
        rows += [(f"Zone {number} pickup", "Pickup", pickup), (f"Zone {number} trip", "Trip", trip)]
    rows += [(each.label, each.kind, each.flags) for each in status_signals(trace, result.settings) if each.flags.any()]
    changing = [channel for channel in record.digital if channel.values.any() and not channel.values.all()]
    rows += [(channel.name, "Recorded", channel.values) for channel in _most_telling(result, changing)]
    colours = {
        "Pickup": COLOURS[3],
        "Trip": COLOURS[0],
        "Recorded": COLOURS[2],
        "Block": COLOURS[5],
        "State": COLOURS[4],
    }
    series = []
    for place, (_, kind, flags) in enumerate(rows):
        time_s = record.time_s if kind == "Recorded" else trace.time_s
        spans = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
        ends = time_s[np.minimum(spans, len(time_s) - 1)]
        if kind != "Recorded":  # the relay does not run across a break in the waveform
            ends[:, 1] = np.minimum(ends[:, 1], time_s[spans[:, 1] - 1] + 1 / result.settings.rate_hz)
        x = np.column_stack([ends, np.full(len(spans), np.nan)]).ravel()
        if len(x):
            series.append(Series(kind, x, np.where(np.isnan(x), np.nan, place), colours[kind], "band"))
    title = "Pickups and trips" + ", and the record's digital channels that change" * bool(changing)
    title += f" ({_MOST_DIGITAL_ROWS} of {len(changing)})" * (len(changing) > _MOST_DIGITAL_ROWS)
    return Chart(
        "timeline", title, _TIME, "", series, focus_s(result), rows=[row[0] for row in rows], marks=_marks(result)
    )


def _most_telling(result: Replay, changing: list[DigitalChannel]) -> list[DigitalChannel]:
    """Trip contacts, then whatever changes soonest in the event; in the record's own order."""
    start = int(np.searchsorted(result.record.time_s, focus_s(result)[0]))

    def rank(index: int) -> tuple[bool, float]:
        changes = np.flatnonzero(np.diff(changing[index].values[start:]))
        return not re.search("(?i)trip|跳|откл|dispar", changing[index].name), changes[0] if len(changes) else np.inf

    return [changing[index] for index in sorted(sorted(range(len(changing)), key=rank)[:_MOST_DIGITAL_ROWS])]


def impedance_planes(result: Replay) -> list[Chart]:
    settings, trace = result.settings, result.trace
    row = int(np.searchsorted(trace.time_s, default_time_s(result)))
    faulted = LOOPS.index(result.fault.loop) if result.fault else 3
    start, stop = np.searchsorted(trace.time_s, focus_s(result))
    rows = np.arange(start, stop, -(-(stop - start) // _MOST_POINTS) or 1)
    began_s = _marks(result).get("fault", float(trace.time_s[start]))
    cycles_s = began_s + np.arange(_MOST_MARKED_CYCLES + 1) / settings.system.frequency_hz
    marked = np.searchsorted(trace.time_s, cycles_s[cycles_s < trace.time_s[stop - 1]])
    charts = []
    for kind, loops in (("ground", range(3)), ("phase", range(3, 6))):
        tilt = result.tilt(faulted, row) if faulted in loops else 1
        plane = impedance_plane(settings, ground=kind == "ground", growth_ohm=float(trace.growth_ohm[row]), tilt=tilt)
        series, half = [], plane.half
        for loop, colour in zip(loops, COLOURS, strict=False):
            path, dots = trace.impedance[rows, loop], trace.impedance[marked, loop]
            series.append(Series(LOOPS[loop], path.real, path.imag, colour, time_s=trace.time_s[rows]))
            labels = _cycle_labels(dots, apart=half / 12)
            series.append(Series(LOOPS[loop], dots.real, dots.imag, colour, "points", labels, trace.time_s[marked]))
        shown = trace.impedance[rows][:, loops] - plane.centre
        is_seen = (np.maximum(np.abs(shown.real), np.abs(shown.imag)) < half).any()
        title = f"{kind.capitalize()} loops" + ": none comes this near" * (not is_seen)
        charts.append(plane.chart(f"{kind}-loops", title, series))
    return charts


def comparison_planes(result: Replay) -> list[Chart]:
    """The faulted loop's way through each custom zone's W plane."""
    loop, rows = (
        result.fault.loop if result.fault else LOOPS[0],
        slice(*np.searchsorted(result.trace.time_s, focus_s(result))),
    )
    path = {loop: result.trace.impedance[rows, LOOPS.index(loop)][:_MOST_POINTS]}
    numbers = [number for number, zone in enumerate(result.settings.zone, 1) if zone.shape == "custom"]
    return [
        chart for number in numbers if (chart := comparison_plane(result.settings, number, path, ground="G" in loop))
    ]


def _cycle_labels(dots: NDArray, apart: float) -> list[str]:
    """A dot that has hardly moved gets no number, which would only print over the last."""
    moved = np.append(True, ~(np.abs(np.diff(dots)) < apart))
    return [str(cycle) * bool(is_new) for cycle, is_new in enumerate(moved[: len(dots)])]


def phasors_at(result: Replay, at_s: float | NDArray) -> NDArray[np.complex128]:
    """In kV and kA, with angles counted from VA before the event."""
    trace = result.trace
    reference = trace.phasors[~trace.filling & (trace.time_s >= focus_s(result)[0]), 0][:1].sum()
    row = np.maximum(np.searchsorted(trace.time_s, at_s + 1e-9, side="right") - 1, 0)
    return trace.phasors[row] / 1000 * np.exp(-1j * np.angle(reference))


def phasor_diagrams(result: Replay, at_s: float) -> list[Chart]:
    phasors, trace = phasors_at(result, at_s), result.trace
    start, stop = np.searchsorted(trace.time_s, focus_s(result))
    charts = []
    for name, unit, columns in (("voltage", "kV", range(3)), ("current", "kA", range(3, 6))):
        largest = max(np.abs(trace.phasors[start : stop + 1, columns]).max() / 1000, np.abs(phasors[columns]).max())
        limits = (-1.15 * float(largest or 1), 1.15 * float(largest or 1))
        series = [
            Series(CHANNELS[column], [0, phasors[column].real], [0, phasors[column].imag], colour, "heavy")
            for column, colour in zip(columns, COLOURS, strict=False)
        ]
        title = f"{name.capitalize()} phasors at {at_s:.4f} s"
        charts.append(
            Chart(
                f"{name}-phasors",
                title,
                f"Real ({unit} RMS)",
                f"Imaginary ({unit} RMS)",
                series,
                limits,
                limits,
                is_plane=True,
            )
        )
    return charts
