"""Reads a record from CSV or column text, as spreadsheets, oscilloscopes and simulators save it."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from ...model.text import decode, marked_encoding, read_bytes
from .column_time import guess_unit_s, past_midnight, steady_times
from .grid import Grid, find_grid
from .headings import Heading, find_headings, is_time_name
from .phases import quantity_of
from .record import MAX_FILE_BYTES, AnalogChannel, DigitalChannel, Record
from .units import parse_time_unit

_COUNTER_NAME = re.compile(
    r"(?i)|#|n|k|x|no\.?|nr\.?|№|idx|index|row|step|sample|sample[ _]?(no\.?|number|index)|unnamed: 0"
)
_SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}


def read_grid(path: Path, encoding: str | None, warnings: list[str]) -> Grid:
    data = read_bytes(path, MAX_FILE_BYTES)
    if not (encoding or marked_encoding(data)) and b"\x00" in data[:4096].rstrip(b"\x00\x1a"):
        raise InputError(f"{path} is not a record that mho reads; export it as COMTRADE or CSV")
    text, guessed = decode(data, str(path), encoding)
    if guessed:
        warnings.append(f"The file is not UTF-8 and is read as {guessed}. If names look wrong, use --encoding.")
    return find_grid(text, str(path), warnings)


def read_columns(path: Path, encoding: str | None = None, rate_hz: float | None = None) -> Record:
    warnings: list[str] = []
    grid, source = read_grid(path, encoding, warnings), str(path)
    headings, step_s = find_headings(grid, source)
    texts = [
        f"Column {place + 1} holds text such as {cell[:30]!r} and is left out." for place, cell in grid.texts.items()
    ]
    warnings += texts[:4]
    if not headings:
        warnings.append("The columns have no headings, so choose the channels by number.")
    columns = {
        place: values for place, values in grid.columns.items() if not _is_counter(headings.get(place), values, place)
    }
    time_place = _time_place(grid, columns, headings)
    written = columns.pop(time_place) if time_place is not None else None
    if not columns:
        raise InputError(f"{source} has no column besides the time")

    if rate_hz is not None or (step_s and written is None):
        time_s = np.arange(len(next(iter(columns.values()))), dtype=np.float64) / (rate_hz or 1 / (step_s or 1))
        if written is not None:
            warnings.append(f"The file's own time column is set aside for --rate {rate_hz:g}.")
    elif written is None or time_place is None:
        remedy = "Give the samples per second with --rate, or head a column 'time (s)'."
        raise InputError(" ".join([f"{source} has no time column.", *texts[:4], remedy]))
    elif time_place in grid.clocks:
        time_s = steady_times(past_midnight(written), source, warnings)
    else:
        heading, times = headings.get(time_place, Heading("")), steady_times(written, source, warnings)
        unit_s = parse_time_unit(heading.unit or heading.name)
        if unit_s is None and heading.unit:
            raise InputError(f"{source}: the time is in {heading.unit!r}; give it in s, ms or us, or give --rate")
        time_s = times * (unit_s or guess_unit_s(times, list(columns.values()), warnings))
    return column_record(
        source, time_s, columns, headings, f"text, separated by {_SEPARATOR_NAMES[grid.separator]}", warnings
    )


def column_record(
    source: str,
    time_s: NDArray,
    columns: dict[int, NDArray],
    headings: dict[int, Heading],
    kind: str,
    warnings: list[str],
) -> Record:
    analog, digital = [], []
    for place, values in columns.items():
        heading = headings.get(place, Heading(""))
        # Oscilloscopes write 9.9E37 for a sample off the screen.
        channel = AnalogChannel(
            heading.name or f"Column {place + 1}", heading.unit, np.where(np.abs(values) < 1e30, values, np.nan)
        )
        is_binary = values.any() and np.isin(values, (0, 1)).all()
        if heading.name and not heading.unit and is_binary and quantity_of(channel) is None:
            digital.append(DigitalChannel(channel.name, values == 1))
        else:
            analog.append(channel)
    if not (np.diff(time_s) > 0).all():
        raise InputError(f"{source}: its times are too close together to tell apart")
    return Record(source, time_s, analog, digital, format=kind, warnings=warnings)


def _is_counter(heading: Heading | None, values: NDArray, place: int) -> bool:
    is_named_so = heading is None or (_COUNTER_NAME.fullmatch(heading.name) and not parse_time_unit(heading.unit))
    return place == 0 and bool(is_named_so) and len(values) > 2 and bool((np.diff(values) == 1).all())


def _time_place(grid: Grid, columns: dict[int, NDArray], headings: dict[int, Heading]) -> int | None:
    named = [
        place
        for place, heading in headings.items()
        if place in columns and (is_time_name(heading.name) or parse_time_unit(heading.unit or heading.name))
    ]
    # A time of day is often written only to the second, beside a finer column.
    for place in sorted([*named, *grid.clocks], key=lambda place: (place in grid.clocks, place)):
        return place
    first = min(columns, default=None)
    if first is None or (first in headings and headings[first].unit):
        return None
    steps = np.diff(columns[first])
    return first if len(steps) > 1 and (steps >= 0).all() and steps.any() else None
