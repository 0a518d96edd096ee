"""Pictures of a transformer's currents, its characteristic, its harmonics and its flags."""

from typing import Any

import numpy as np

from ...model.transformer.design import design_transformer, transformer_table
from ...model.transformer.element import characteristic
from ...model.transformer.words import CHANNELS, PER_UNIT, WHOLE
from ..chart import COLOURS, GREY, Chart, Series
from .replaying import TransformerReplay

CHART_NAMES = ("currents", "characteristic", "harmonics", "timeline")
_TIME = "Seconds"
_LABELS = {
    **{f"pickup_{phase}": f"Pickup {phase.upper()}" for phase in "abc"},
    "second_restraint": "2nd harmonic",
    "fifth_restraint": "5th harmonic",
    "gap": "Gap",
    "flux_restraint": "Flux restraint",
    "through_fault": "Through-fault",
    "inrush_alarm": "Inrush alarm",
    "percentage_trip": "Percentage trip",
    "flux_trip": "Flux trip",
    "unrestrained_trip": "Unrestrained trip",
    "trip": "Trip",
}


def replay_charts(result: TransformerReplay) -> list[Chart]:
    marks = {} if result.trip_s is None else {"trip": result.trip_s}
    over_time: dict[str, Any] = {"marks": marks, "x_range": (float(result.time_s[0]), float(result.time_s[-1]))}
    currents = [
        Series(name, result.time_s, values, COLOURS[place % 3], "line" if place < 3 else "dashed")
        for place, (name, values) in enumerate(zip(CHANNELS[3:], result.currents_pu.T, strict=True))
    ]
    return [
        Chart("currents", "Currents into the transformer", _TIME, "Over the rated peak", currents, **over_time),
        _characteristic(result),
        Chart(
            "harmonics", "Harmonics, while picked up", _TIME, "% of the differential", _harmonics(result), **over_time
        ),
        Chart("timeline", "What the relay found", _TIME, "", _bands(result), rows=[*_LABELS.values()], **over_time),
    ]


def _characteristic(result: TransformerReplay) -> Chart:
    words, rows = design_transformer(result.settings, with_weights=False).words, result.flags["measuring"]
    paths = [[result.readings[f"{name}_{phase}_pu"][rows] for name in ("restraint", "differential")] for phase in "abc"]
    widest, highest = np.max(paths, axis=(0, 2))
    restraint = np.linspace(0, 1.1 * max(widest, 1.5 * words.breakpoint / PER_UNIT), 200)
    limit = characteristic(restraint * PER_UNIT, words) / (PER_UNIT * WHOLE)
    series = [Series("Pickup", restraint, limit, GREY, "heavy")]
    if highest > 0.5 * (level := words.unrestrained / PER_UNIT):
        series.append(Series("Unrestrained", restraint[[0, -1]], [level] * 2, GREY, "dashed"))
    series += [
        Series(phase, x, y, colour, time_s=result.time_s[rows])
        for phase, (x, y), colour in zip("ABC", paths, COLOURS, strict=False)
    ]
    return Chart("characteristic", "Differential against restraint", "Restraint (pu)", "Differential (pu)", series)


def _harmonics(result: TransformerReplay) -> list[Series]:
    table, series = transformer_table(result.settings), []
    picked = np.any([result.flags[f"pickup_{phase}"] for phase in "abc"], axis=0)
    for label, name, colour in (("2nd", "second", COLOURS[2]), ("5th", "fifth", COLOURS[3])):
        key = f"{name}_harmonic_percent"
        series.append(Series(label, result.time_s, np.where(picked, result.readings[key], np.nan), colour))
        series.append(Series(f"{label}, setting", result.time_s[[0, -1]], [getattr(table, key)] * 2, colour, "dashed"))
    return series


def _bands(result: TransformerReplay) -> list[Series]:
    """Each flag holds until the next sample."""
    series, step_s = [], 1 / result.settings.rate_hz
    for row, name in enumerate(_LABELS):
        starts, stops = np.flatnonzero(np.diff(result.flags[name], prepend=False, append=False)).reshape(-1, 2).T
        x = np.column_stack([result.time_s[starts], result.time_s[stops - 1] + step_s, starts * np.nan]).ravel()
        series.append(Series("", x, np.where(np.isnan(x), np.nan, row), COLOURS[0 if "trip" in name else 2], "band"))
    return series
