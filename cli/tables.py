"""CSV files."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..model.formats import CHANNELS, LOOPS
from ..model.settings import Settings
from ..sim.measuring import Reading
from ..sim.status import status_signals
from ..sim.trace import Trace
from .outputs import open_text

_ROWS_AT_ONCE = 4096


def write_rows(path: Path, headings: Sequence[str], rows: Iterable[Sequence[object]], preamble: str = "") -> None:
    with open_text(path) as file:
        file.write(preamble)
        writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_MINIMAL)
        writer.writerow(map(_cell, headings))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "" if value != value else f"{value:.12g}"
    if isinstance(value, str):
        # A spreadsheet would run a text that starts like a formula.
        return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + value.replace("\r", " ")
    return value


def write_columns(path: Path, columns: Mapping[str, NDArray], preamble: str = "") -> None:
    """NaN is written as an empty cell."""
    table = np.column_stack(list(columns.values())).astype(np.float64)
    blocks = (table[start : start + _ROWS_AT_ONCE].tolist() for start in range(0, len(table), _ROWS_AT_ONCE))
    write_rows(path, list(columns), (row for block in blocks for row in block), preamble)


def relay_columns(trace: Trace, settings: Settings) -> dict[str, NDArray]:
    columns = {"time_s": trace.time_s, "filling": trace.filling, "clipped": trace.clipped}
    for name, phasor in zip(map(str.lower, CHANNELS), trace.phasors.T, strict=True):
        columns |= _phasor_columns(name, phasor)
    for name, impedance, selected in zip(map(str.lower, LOOPS), trace.impedance.T, trace.selected.T, strict=True):
        columns |= {f"{name}_r_ohm": impedance.real, f"{name}_x_ohm": impedance.imag, f"{name}_selected": selected}
    for number, (pickup, trip) in enumerate(zip(trace.pickup.T, trace.trip.T, strict=True), 1):
        columns |= {f"zone{number}_pickup": pickup, f"zone{number}_trip": trip}
    columns |= {each.key: each.flags for each in status_signals(trace, settings)}
    columns |= trace.ancillary.readings if trace.ancillary else {}
    return columns | ({"growth_ohm": trace.growth_ohm} if "adaptive" in settings.elements else {})


def meter_columns(reading: Reading) -> dict[str, NDArray]:
    return {
        "time_s": reading.time_s,
        "filling": reading.filling,
        "clipped": reading.clipped,
        **_phasor_columns("v", reading.phasors[:, 0]),
        **_phasor_columns("i", reading.phasors[:, 1]),
        "r_ohm": reading.impedance.real,
        "x_ohm": reading.impedance.imag,
    }


def _phasor_columns(name: str, phasor: NDArray) -> dict[str, NDArray]:
    return {f"{name}_rms_{'v' if name[0] == 'v' else 'a'}": np.abs(phasor), f"{name}_deg": np.angle(phasor, deg=True)}
