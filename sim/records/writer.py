"""Writes a record as COMTRADE."""

import io
import math
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from ...model.text import printable
from .record import AnalogChannel, Record
from .rows import binary_row

# The largest count, and the marker of a missing sample.
_COUNTS = {"ASCII": (99998, 99999), "BINARY": (2**15 - 1, -(2**15)), "BINARY32": (2**31 - 1, -(2**31))}
_LARGEST_STAMP = 2**31 - 1
_UNKNOWN_START = datetime(2000, 1, 1)


def comtrade_pair(record: Record, data_type: str = "BINARY") -> tuple[bytes, bytes]:
    """The .cfg and the .dat. ASCII and BINARY are written as 1999, which every viewer reads; the others need 2013."""
    return _pair(record, data_type, 1999 if data_type in ("ASCII", "BINARY") else 2013)


def comtrade_combined(record: Record, data_type: str = "FLOAT32") -> bytes:
    """A .cff."""
    config, data = _pair(record, data_type, 2013)
    heading = "DAT ASCII" if data_type == "ASCII" else f"DAT {data_type}: {len(data)}"
    sections = (("CFG", config), ("INF", b"\r\n"), ("HDR", b"\r\n"), (heading, data))
    return b"".join(f"--- file type: {name} ---\r\n".encode() + content for name, content in sections)


def _pair(record: Record, data_type: str, revision: int) -> tuple[bytes, bytes]:
    rates = _rates(record.time_s)
    multiplier = _multiplier(record.time_s, is_binding=not rates)
    scaled = [_scaled(channel, data_type) for channel in record.analog]
    start = record.start or _UNKNOWN_START
    lines = [
        f"{_field(record.station)},{_field(record.device)},{revision}",
        f"{len(record.analog) + len(record.digital)},{len(record.analog)}A,{len(record.digital)}D",
        *(f"{number},{description}" for number, (description, _) in enumerate(scaled, 1)),
        *(f"{number},{_field(channel.name)},,,0" for number, channel in enumerate(record.digital, 1)),
        f"{record.frequency_hz or 0:g}",
        str(len(rates)),
        *(f"{rate_hz:.12g},{last}" for rate_hz, last in rates or [(0, len(record.time_s))]),
        *(f"{start + timedelta(seconds=after):%d/%m/%Y,%H:%M:%S.%f}" for after in (0, record.trigger_s or 0)),
        data_type,
        f"{multiplier:g}",
        *(["+0h00,+0h00", "F,0"] if revision == 2013 else []),  # F: nothing is known of the clock's quality
    ]
    stamps = np.rint(record.time_s * 1e6 / multiplier)
    return "".join(f"{line}\r\n" for line in lines).encode(), _rows(
        record, stamps, [raw for _, raw in scaled], data_type
    )


def _field(text: str) -> str:
    """The format has no way to quote a comma or a line end."""
    return printable(text).replace(",", ";").strip()


def _rates(time_s: NDArray[np.float64]) -> list[tuple[float, int]]:
    """The one rate that gives these times, or none, which leaves them to the timestamps. Readers misplace the rest."""
    if len(time_s) == 1:
        return [(1.0, 1)]
    step_s = time_s[-1] / (len(time_s) - 1)
    is_even = np.abs(time_s - step_s * np.arange(len(time_s))).max() < 1e-3 * step_s
    return [(1 / step_s, len(time_s))] if is_even else []


def _multiplier(time_s: NDArray[np.float64], is_binding: bool) -> float:
    """The timestamps' unit in microseconds: as fine as fits where they are binding or the steps are short."""
    if len(time_s) == 1:
        return 1
    finest = 10.0 ** math.ceil(math.log10(time_s[-1] * 1e6 / _LARGEST_STAMP))
    return max(finest, 1e-3 if is_binding or np.diff(time_s).min() < 1e-5 else 1)


def _scaled(channel: AnalogChannel, data_type: str) -> tuple[str, NDArray]:
    """The channel's line in the header, less its number, and what the data file holds for it."""
    known = channel.values[np.isfinite(channel.values)]
    lowest, highest = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    gain, offset, raw = 1.0, 0.0, channel.values
    if data_type in _COUNTS:
        largest, marker = _COUNTS[data_type]
        # A waveform keeps zero at zero counts, so a dead channel stays exactly dead.
        offset = 0.0 if lowest <= 0 <= highest else (lowest + highest) / 2
        gain = max(highest - offset, offset - lowest) / largest or 1.0
        raw = np.nan_to_num(np.clip(np.rint((channel.values - offset) / gain), -largest, largest), nan=marker)
        lowest, highest = -largest, largest
    fields = [_field(text) for text in (channel.name, channel.phase, channel.circuit, channel.unit)]
    fields += [repr(gain), repr(offset), f"{channel.skew_s * 1e6:.9g}", f"{lowest:.10g}", f"{highest:.10g}"]
    return ",".join([*fields, f"{channel.to_primary:.12g}", "1", "P" if channel.to_primary == 1 else "S"]), raw


def _rows(record: Record, stamps: NDArray, analog: list[NDArray], data_type: str) -> bytes:
    numbers, digital = np.arange(1, len(stamps) + 1), [channel.values for channel in record.digital]
    if data_type == "ASCII":
        text = io.BytesIO()
        np.savetxt(text, np.column_stack([numbers, stamps, *analog, *digital]), fmt="%d", delimiter=",", newline="\r\n")
        return text.getvalue()
    rows = np.zeros(len(stamps), binary_row(data_type, len(analog), len(digital)))
    rows["number"], rows["stamp"] = numbers, stamps
    for index, raw in enumerate(analog):
        rows["analog"][:, index] = raw
    if digital:
        packed = np.packbits(np.array(digital), axis=0, bitorder="little").T
        rows["digital"][:, : packed.shape[1]] = packed
    return rows.tobytes()
