"""Parses a COMTRADE configuration (the .cfg text) of 1991, 1999 or 2013, as vendors write it."""

import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta

from ...model.errors import InputError
from .record import MAX_CHANNELS, MAX_SAMPLES, check_size

DATA_TYPES = ("ASCII", "BINARY", "BINARY32", "FLOAT32")
_MAX_RATES = 10_000
_MAX_SKEW_S = 0.01


@dataclass(frozen=True)
class AnalogHeader:
    name: str
    phase: str
    circuit: str
    unit: str
    gain: float
    offset: float
    skew_s: float
    lowest: float
    highest: float
    to_primary: float
    rated_primary: float | None


@dataclass(frozen=True)
class Header:
    station: str
    device: str
    revision: int
    analog: list[AnalogHeader]
    digital: list[str]
    frequency_hz: float | None
    rates: list[tuple[float, int]]
    """Each rate in hertz with the number of its last sample. A rate of 0 leaves the time to the timestamps."""
    start: datetime | None
    start_rest_s: float
    trigger_s: float | None
    data_type: str
    stamp_unit_s: float

    @property
    def samples(self) -> int:
        return self.rates[-1][1]


class _Lines:
    """Hands out the header's rows as fields, and words its errors with the line's number."""

    def __init__(self, text: str, source: str) -> None:
        rows = enumerate((line.strip(" \t\x00\x1a") for line in text.split("\n")), 1)
        self._rows = [(number, line) for number, line in rows if line][::-1]
        self._source = source
        self._number = 0

    def take(self, what: str) -> list[str]:
        if not self._rows:
            raise InputError(f"{self._source} ends before {what}; it is cut short or is not a COMTRADE header")
        self._number, line = self._rows.pop()
        return [part.strip() for part in line.split(",")]

    def take_if_any(self) -> list[str]:
        return self.take("") if self._rows else [""]

    def error(self, problem: str) -> InputError:
        return InputError(f"{self._source}, line {self._number}: {problem}")

    def number(self, text: str, what: str, blank: float | None = None) -> float:
        if not text and blank is not None:
            return blank
        try:
            value = float(text.replace("D", "E").replace("d", "e"))  # Fortran writes 1.0D-3
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(f"{what} should be a number, not {text[:40]!r}")
        return value

    def count(self, text: str, what: str, limit: int, blank: float | None = None) -> int:
        value = self.number(text, what, blank)
        if value < 0 or value != int(value):
            raise self.error(f"{what} should be a whole number, not {text[:40]!r}")
        if value > limit:
            raise self.error(f"{what} is {value:,.0f}, above the limit of {limit:,}")
        return int(value)


def parse_header(text: str, source: str, warnings: list[str]) -> Header:
    lines = _Lines(text, source)
    station, device, year = [*lines.take("the station's name"), "", ""][:3]
    revision = _revision(year, warnings)
    analog_count, digital_count = _channel_counts(lines, warnings)
    analog = [_analog(lines, number, warnings) for number in range(1, analog_count + 1)]
    digital = [[*lines.take(f"digital channel {number}"), ""][1] for number in range(1, digital_count + 1)]
    frequency_hz = _frequency(lines)
    rates = _rates(lines, warnings)
    check_size(source, analog_count + digital_count / 8, rates[-1][1])
    start_fields, trigger_fields = lines.take("the start time"), lines.take("the trigger time")
    start, trigger = (_moment(fields, month_first=revision == 1991) for fields in (start_fields, trigger_fields))
    if start is None:
        warnings.append(f"The start time {','.join(start_fields)[:40]!r} is not a possible date; it is left out.")
    data_type = lines.take("the data type")[0].upper()
    if data_type not in DATA_TYPES:
        raise lines.error(f"the data type should be one of {', '.join(DATA_TYPES)}, not {data_type[:40]!r}")
    multiplier = lines.number(lines.take_if_any()[0], "the time multiplier", blank=1)
    if multiplier <= 0:
        warnings.append(f"The time multiplier is {multiplier:g}; 1 is used.")
        multiplier = 1
    # From 2013, timestamps count nanoseconds if the header's times are written to the nanosecond.
    nanoseconds = revision == 2013 and re.search(r"\.\d{7}", start_fields[-1]) is not None
    return Header(
        station=station,
        device=device,
        revision=revision,
        analog=analog,
        digital=digital,
        frequency_hz=frequency_hz,
        rates=rates,
        start=start,
        start_rest_s=_rest_s(start_fields, start),
        trigger_s=(trigger - start).total_seconds() if start and trigger and trigger >= start else None,
        data_type=data_type,
        stamp_unit_s=multiplier * (1e-9 if nanoseconds else 1e-6),
    )


def _revision(year: str, warnings: list[str]) -> int:
    if year in ("", "1991", "1999", "2013"):
        return int(year or 1991)
    stated = int(year) if re.fullmatch("[0-9]{4}", year) else 1999
    revision = 1991 if stated < 1997 else 1999 if stated < 2013 else 2013
    if stated != 2001:  # the IEC's edition of the 1999 standard
        warnings.append(f"{year[:40]!r} is not a COMTRADE revision; the file is read as {revision}.")
    return revision


def _channel_counts(lines: _Lines, warnings: list[str]) -> tuple[int, int]:
    fields = [part.upper() for part in lines.take("the channel counts")]
    kinds = {part[-1]: part[:-1].strip() for part in fields[1:] if part.endswith(("A", "D"))}
    if not kinds:
        raise lines.error("the channel counts should look like 8,6A,2D; this does not seem to be a COMTRADE header")
    analog = lines.count(kinds.get("A", ""), "the number of analog channels", MAX_CHANNELS, blank=0)
    digital = lines.count(kinds.get("D", ""), "the number of digital channels", MAX_CHANNELS, blank=0)
    if analog + digital == 0:
        raise lines.error("the record has no channels")
    if lines.number(fields[0], "the number of channels", blank=analog + digital) != analog + digital:
        warnings.append(f"The header counts {fields[0]} channels but lists {analog} analog and {digital} digital.")
    return analog, digital


def _analog(lines: _Lines, number: int, warnings: list[str]) -> AnalogHeader:
    what = f"analog channel {number}"
    fields = lines.take(what)
    while len(fields) > 13 and not fields[-1]:
        fields.pop()
    if len(fields) < 7:
        raise lines.error(f"{what} has {len(fields)} fields, not 10 or 13; check the channel counts on the second line")
    if len(fields) > 13:
        # A comma in a name and a decimal comma both shift the gain into another field, and cannot be told apart.
        raise lines.error(f"{what} has {len(fields)} fields, not 13; take the commas out of its name and its numbers")
    _, name, phase, circuit, unit, gain, offset, skew, lowest, highest, primary, secondary, side = fields + [""] * (
        13 - len(fields)
    )
    if side.upper()[:1] not in ("", "P", "S"):
        raise lines.error(f"{what} should end in P or S, not {side[:40]!r}; is there a comma in its name or numbers?")
    to_primary = 1.0
    if side.upper().startswith("S"):
        windings = [lines.number(value, f"the ratio of {what}", blank=0) for value in (primary, secondary)]
        if min(windings) > 0:
            to_primary = windings[0] / windings[1]
        else:
            warnings.append(f"Channel {number} ({name}) is secondary but gives no ratio; 1 is used.")
    skew_s = lines.number(skew, f"the skew of {what}", blank=0) * 1e-6
    if abs(skew_s) > _MAX_SKEW_S:
        warnings.append(f"Channel {number} ({name}) claims a skew of {skew_s * 1e3:g} ms; it is ignored.")
        skew_s = 0.0
    return AnalogHeader(
        name=name,
        phase=phase,
        circuit=circuit,
        unit=unit,
        gain=lines.number(gain, f"the gain of {what}"),
        offset=lines.number(offset, f"the offset of {what}", blank=0),
        skew_s=skew_s,
        lowest=lines.number(lowest, f"the minimum of {what}", blank=0),
        highest=lines.number(highest, f"the maximum of {what}", blank=0),
        to_primary=to_primary,
        rated_primary=_rating(primary, secondary),
    )


def _rating(primary: str, secondary: str) -> float | None:
    try:
        return float(primary) if 0 < float(secondary) < float(primary) < 1e7 else None
    except ValueError:
        return None


def _frequency(lines: _Lines) -> float | None:
    fields = lines.take("the line frequency")
    if any(fields[1:]):
        raise lines.error("the line frequency should stand alone here; check the channel counts on the second line")
    return lines.number(fields[0], "the line frequency", blank=0) or None


def _rates(lines: _Lines, warnings: list[str]) -> list[tuple[float, int]]:
    count = lines.count(lines.take("the number of rates")[0], "the number of rates", _MAX_RATES)
    rates = []
    for _ in range(max(count, 1)):
        rate, last = [*lines.take("the sampling rates"), ""][:2]
        rate_hz = lines.number(rate, "the sampling rate", blank=0)
        if rate_hz and not 1e-6 <= rate_hz <= 1e10:
            raise lines.error(f"{rate_hz:g} Hz is not a possible sampling rate")
        rates.append((rate_hz, lines.count(last, "the number of samples", MAX_SAMPLES)))
    ends = [last for _, last in rates]
    if ends != sorted(ends):
        warnings.append("The header gives each rate's number of samples, not its last sample; they are added up.")
        rates = [(rate_hz, sum(ends[: index + 1])) for index, (rate_hz, _) in enumerate(rates)]
    return rates


def _moment(fields: list[str], month_first: bool) -> datetime | None:
    pattern = r"(\d{1,4})[/.-](\d{1,2})[/.-](\d{1,4}),(\d{1,2}):(\d{1,2})(?::(\d{1,2}(?:\.\d*)?))?"
    found = re.fullmatch(pattern, ",".join(fields[:2]).replace(" ", ""))
    if not found:
        return None
    day, month, year, hour, minute = map(int, found.groups()[:5])
    if day > 31:
        day, year = year, day
    elif (month_first and day <= 12) or month > 12:
        day, month = month, day
    if year < 100:
        year += 1900 if year >= 70 else 2000
    try:
        return datetime(year, month, day, hour, minute) + timedelta(seconds=float(found[6] or 0))
    except (ValueError, OverflowError):
        return None


def _rest_s(fields: list[str], moment: datetime | None) -> float:
    """What was rounded away, to fit a time into whole microseconds."""
    digits = re.search(r"\.\d{7,}$", ",".join(fields[:2]).replace(" ", ""))
    return (float(digits[0]) - moment.microsecond / 1e6 + 0.5) % 1 - 0.5 if digits and moment else 0.0
